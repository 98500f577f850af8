package ingest

import (
	"context"
	"errors"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/messages"
)

// step removes some of a device's positions, and says whether to go on.
type step func(ctx context.Context, tx *storage.Tx, d *storage.Device) (removed int64, more bool, err error)

// remove repeats a step in short transactions, so that live writes get in between.
func (s *Service) remove(ctx context.Context, user, device string, next step) (total int64, err error) {
	for more := true; more; {
		var removed int64
		err := s.DB.WriteBulk(ctx, storage.DeviceScope(user, device), func(ctx context.Context, tx *storage.Tx) error {
			d, err := tx.Device(ctx, user, device)
			if err != nil {
				return err
			}
			if removed, more, err = next(ctx, tx, &d); err != nil || removed == 0 {
				return err
			}
			tx.Emit(changedEvent(d))
			if total > 0 {
				return nil
			}
			return tx.ForgetEvents(ctx, d)
		})
		if err != nil {
			return total, err
		}
		total += removed
	}
	return total, nil
}

// DeleteRange removes a device's positions in r, and returns how many. Its
// other messages of that time go too, as they hold places as well.
func (s *Service) DeleteRange(ctx context.Context, user, device string, r storage.Range) (int64, error) {
	if _, err := messages.DeleteRange(ctx, s.DB, user, device, r); err != nil {
		return 0, err
	}
	return s.remove(ctx, user, device, func(ctx context.Context, tx *storage.Tx, d *storage.Device) (int64, bool, error) {
		n, err := tx.DeleteSome(ctx, d, r)
		return n, n > 0, err
	})
}

// DeletePosition removes one position, and returns 1 if it was there.
func (s *Service) DeletePosition(ctx context.Context, user, device string, key track.Key) (int64, error) {
	return s.remove(ctx, user, device, func(ctx context.Context, tx *storage.Tx, d *storage.Device) (int64, bool, error) {
		n, err := tx.DeletePosition(ctx, d, key)
		return n, false, err
	})
}

// DeleteDevice removes a device with all that it has, and returns how many positions that was.
func (s *Service) DeleteDevice(ctx context.Context, user, device string) (int64, error) {
	return s.remove(ctx, user, device, func(ctx context.Context, tx *storage.Tx, d *storage.Device) (int64, bool, error) {
		n, err := tx.DeleteSome(ctx, d, storage.AllTime)
		if err != nil || d.Points > 0 && n > 0 {
			return n, true, err
		}
		if n == 0 {
			tx.Emit(changedEvent(*d))
		}
		return n, false, tx.DeleteDevice(ctx, *d)
	})
}

// Release removes the positions that only this import holds. Kept counts those
// that another import or a live post holds too.
func (s *Service) Release(ctx context.Context, job *storage.Import) (removed, kept int64, err error) {
	// By transaction, as one may be run twice.
	keptBy := map[int64]int64{}
	removed, err = s.remove(ctx, job.User, job.Device, func(ctx context.Context, tx *storage.Tx, d *storage.Device) (int64, bool, error) {
		released, err := tx.ReleaseSome(ctx, d, job.ID)
		keptBy[released.Batch] = released.Kept
		return released.Removed, released.Batch != 0, err
	})
	if errors.Is(err, fault.NotFound) { // it never stored a position
		err = nil
	}
	for _, n := range keptBy {
		kept += n
	}
	return removed, kept, err
}
