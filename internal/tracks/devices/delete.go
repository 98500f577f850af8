package devices

import (
	"context"
	"errors"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/ingest"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/messages"
)

// DeleteRange removes a device's positions and other messages in r, and returns
// how many positions that was.
func (s *Service) DeleteRange(ctx context.Context, user, device string, r storage.Range) (int64, error) {
	done, err := s.change(ctx, []string{user}, func(ctx context.Context, tx *storage.Tx) error {
		d, err := current(ctx, tx, user, device)
		if err != nil {
			return err
		}
		return beginDelete(ctx, tx, d, r)
	})
	return done.Removed, err
}

// beginDelete ends the range at the newest thing stored, so that a job which is
// finished after a crash spares what the device has sent since.
func beginDelete(ctx context.Context, tx *storage.Tx, d storage.Device, r storage.Range) error {
	newest, err := messages.Newest(ctx, tx, d.ID, r)
	if err != nil {
		return err
	}
	r.To = min(r.To, max(d.Last, newest)+1)
	return tx.AddJob(ctx, storage.Job{User: d.User, Kind: deleteRange, DeviceID: d.ID, From: r.From, To: r.To})
}

// DeletePosition removes one position, and returns 1 if it was there.
func (s *Service) DeletePosition(ctx context.Context, user, device string, key track.Key) (deleted int64, err error) {
	_, err = s.change(ctx, []string{user}, func(ctx context.Context, tx *storage.Tx) error {
		d, err := current(ctx, tx, user, device)
		if err != nil {
			return err
		}
		if deleted, err = tx.DeletePosition(ctx, &d, key); err != nil || deleted == 0 {
			return err
		}
		return beginDelete(ctx, tx, d, storage.Range{}) // for the cleaning up
	})
	return deleted, err
}

// DeleteBefore removes what a device has from before the cutoff, with the files
// of the imports that hold nothing newer. It returns how many positions went.
func (s *Service) DeleteBefore(ctx context.Context, d storage.Device, cutoff int64) (int64, error) {
	if old, err := s.db().HasBefore(ctx, d, cutoff); !old || err != nil {
		return 0, err
	}
	done, err := s.change(ctx, []string{d.User}, func(ctx context.Context, tx *storage.Tx) error {
		d, err := current(ctx, tx, d.User, d.Name)
		if err != nil {
			return err
		}
		err = forgetImports(ctx, tx, d.User, d.Name, func(row *storage.Import) bool {
			return row.Status >= storage.Done && row.Last != 0 && row.Last < cutoff
		})
		if err != nil {
			return err
		}
		return beginDelete(ctx, tx, d, storage.Range{To: cutoff})
	})
	return done.Removed, err
}

// Delete removes a device with all that it has: positions, imports and their
// files, tokens, grants and links. It returns how many positions that was.
func (s *Service) Delete(ctx context.Context, user, device string) (int64, error) {
	done, err := s.change(ctx, []string{user}, func(ctx context.Context, tx *storage.Tx) error {
		d, err := current(ctx, tx, user, device)
		if errors.Is(err, fault.NotFound) {
			// An upload that stored nothing has made no device.
			if rows, _ := tx.ImportsOf(ctx, user, device); len(rows) > 0 {
				d, err = storage.Device{User: user, Name: device}, nil
			}
		}
		if err != nil {
			return err
		}
		return s.handOver(ctx, tx, storage.Handover{From: user, To: user, Devices: map[string]storage.Move{device: {Old: d}}})
	})
	return done.Removed, err
}

// beginDrop frees the device's name at once, so that a phone which goes on
// posting starts a new device.
func beginDrop(ctx context.Context, tx *storage.Tx, d storage.Device) error {
	if err := forgetImports(ctx, tx, d.User, d.Name, func(*storage.Import) bool { return true }); err != nil {
		return err
	}
	if err := tx.HideDevice(ctx, d, storage.Device{}); err != nil {
		return err
	}
	if err := tx.ForgetEvents(ctx, d.User, d.Name); err != nil {
		return err
	}
	tx.Emit(ingest.ChangedEvent(d))
	return tx.AddJob(ctx, storage.Job{User: d.User, Kind: dropDevice, DeviceID: d.ID})
}

// forgetImports deletes the imports that match, of one device or with "" of
// all, and leaves their positions.
func forgetImports(ctx context.Context, tx *storage.Tx, user, device string, match func(*storage.Import) bool) error {
	rows, err := tx.ImportsOf(ctx, user, device)
	if err != nil {
		return err
	}
	for _, row := range rows {
		if !match(row) {
			continue
		}
		if err := tx.DeleteImport(ctx, row); err != nil {
			return err
		}
	}
	return nil
}

// Undo stops an import, removes the positions that nothing else claims, and
// forgets it and its file.
func (s *Service) Undo(ctx context.Context, of *storage.Import) (Outcome, error) {
	return s.change(ctx, []string{of.User}, func(ctx context.Context, tx *storage.Tx) error {
		row, d, err := importAndDevice(ctx, tx, of)
		if err != nil {
			return err
		}
		row.Status, row.Expires = storage.Undoing, 0
		if err := tx.SaveImport(ctx, row); err != nil {
			return err
		}
		return tx.AddJob(ctx, storage.Job{User: row.User, Kind: undoImport, DeviceID: d.ID, ImportID: row.ID})
	})
}

// importAndDevice reads an import again. Its device has the ID 0 if the import has stored nothing.
func importAndDevice(ctx context.Context, tx *storage.Tx, of *storage.Import) (*storage.Import, storage.Device, error) {
	row, err := tx.Import(ctx, of.ID)
	if err != nil {
		return nil, storage.Device{}, err
	}
	if row.User != of.User {
		return nil, storage.Device{}, fault.New(fault.Conflict, "import %d has just gone to another user", of.ID)
	}
	d, err := tx.Device(ctx, row.User, row.Device)
	if errors.Is(err, fault.NotFound) {
		err = nil
	}
	return row, d, err
}
