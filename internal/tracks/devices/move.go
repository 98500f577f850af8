package devices

import (
	"context"
	"errors"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/ingest"
	"github.com/wavetrail/wavetrail/storage"
)

// Name is a device's name with its user's.
type Name struct{ User, Device string }

func (n Name) String() string { return n.User + "/" + n.Device }

// Rename gives a device a name that none has. The old one goes on working.
func (s *Service) Rename(ctx context.Context, from, to Name) error {
	_, err := s.move(ctx, from, to, func(_ storage.Device, err error) error {
		if err == nil {
			return fault.New(fault.Conflict, "%s exists already; merge the two devices instead", to)
		} else if errors.Is(err, fault.NotFound) {
			return nil
		}
		return err
	})
	return err
}

// Merge moves all of one device into another, and returns how many positions
// it had. Its name goes on working, as an old name of the other.
func (s *Service) Merge(ctx context.Context, from, into Name) (int64, error) {
	done, err := s.move(ctx, from, into, func(_ storage.Device, err error) error { return err })
	return done.Removed, err
}

// move lets check judge what looking up the target gave.
func (s *Service) move(ctx context.Context, from, to Name, check func(storage.Device, error) error) (Outcome, error) {
	if from == to {
		return Outcome{}, fault.New(fault.Invalid, "both names are %s", from)
	}
	return s.change(ctx, []string{from.User, to.User}, func(ctx context.Context, tx *storage.Tx) error {
		d, err := current(ctx, tx, from.User, from.Device)
		if err != nil {
			return err
		}
		if err := check(tx.Device(ctx, to.User, to.Device)); err != nil {
			return err
		}
		moves := map[string]storage.Move{d.Name: {Old: d, New: storage.Device{Name: to.Device}}}
		return s.handOver(ctx, tx, storage.Handover{From: from.User, To: to.User, Devices: moves})
	})
}

// beginMove renames d or, if a device has the name, begins to merge d into it.
// It returns the device that has the name now.
func beginMove(ctx context.Context, tx *storage.Tx, d storage.Device, user, name string) (storage.Device, error) {
	target, err := tx.Device(ctx, user, name)
	if err == nil {
		err = beginMerge(ctx, tx, d, &target)
	} else if errors.Is(err, fault.NotFound) {
		target, err = tx.RenameDevice(ctx, d, user, name)
	}
	if err != nil {
		return target, err
	}
	if err := tx.RefileImports(ctx, d, target); err != nil {
		return target, err
	}
	// Under the old name, a later deletion would not find them.
	if err := tx.ForgetEvents(ctx, d.User, d.Name); err != nil {
		return target, err
	}
	tx.Emit(ingest.ChangedEvent(d))
	tx.Emit(ingest.ChangedEvent(target))
	return target, nil
}

func beginMerge(ctx context.Context, tx *storage.Tx, d storage.Device, into *storage.Device) error {
	if err := tx.HideDevice(ctx, d, *into); err != nil {
		return err
	}
	if err := tx.BeginMerge(ctx, d, into); err != nil {
		return err
	}
	return tx.AddJob(ctx, storage.Job{User: into.User, Kind: mergeDevice, DeviceID: d.ID, TargetID: into.ID})
}

// Release frees an old name, so that a post to it makes a new device.
func (s *Service) Release(ctx context.Context, old Name) error {
	defer time.Sleep(storage.CounterLag) // by when every process knows
	return s.db().Write(ctx, storage.UserScope(old.User), func(ctx context.Context, tx *storage.Tx) error {
		released, err := tx.ReleaseOldNames(ctx, old.User, old.Device)
		if err == nil && released == 0 {
			return fault.New(fault.NotFound, "%s is no old name of a device", old)
		}
		return err
	})
}

// MoveImport makes an import that has ended one of another device of its user,
// which is created if need be. Positions that were deleted stay deleted.
func (s *Service) MoveImport(ctx context.Context, of *storage.Import, device string) (Outcome, error) {
	return s.change(ctx, []string{of.User}, func(ctx context.Context, tx *storage.Tx) error {
		row, d, err := importAndDevice(ctx, tx, of)
		if err != nil {
			return err
		}
		if row.Status < storage.Done {
			return fault.New(fault.Conflict, "import %d is still %s; move it once it has ended", row.ID, row.Status)
		}
		target, err := tx.EnsureDevice(ctx, row.User, device)
		if err != nil {
			return err
		}
		if target.ID == d.ID {
			return fault.New(fault.Invalid, "import %d is one of %s already", row.ID, target)
		}
		// Each step counts what is new to the target.
		row.Device = target.Name
		row.Added, row.Known = 0, row.Added+row.Known
		if err := tx.SaveImport(ctx, row); err != nil {
			return err
		}
		return tx.AddJob(ctx, storage.Job{User: row.User, Kind: moveImport, DeviceID: d.ID, TargetID: target.ID, ImportID: row.ID})
	})
}
