package imports

import (
	"context"
	"errors"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
)

// undoGrace is how long an undo is left to whoever began it.
const undoGrace = 10 * time.Minute

// Undo stops a job, removes the positions that only it holds, and forgets it
// and its file. Kept counts its positions that something else holds too.
func (s *Service) Undo(ctx context.Context, row *storage.Import) (removed, kept int64, err error) {
	_, err = s.change(ctx, s.db.Write, row, func(_ context.Context, _ *storage.Tx, job *Job) error {
		job.Status, job.Expires = storage.Undoing, time.Now().Add(undoGrace).UnixMilli()
		return nil
	})
	if err == nil {
		removed, kept, err = s.ingest.Release(ctx, row)
	}
	if err == nil {
		err = s.forget(ctx, row)
	}
	return removed, kept, err
}

// forget deletes a job and its file, and leaves its positions.
func (s *Service) forget(ctx context.Context, row *storage.Import) error {
	err := s.db.Write(ctx, storage.DeviceScope(row.User, row.Device), func(ctx context.Context, tx *storage.Tx) error {
		return tx.DeleteImport(ctx, row)
	})
	if err == nil {
		_ = s.files.Unstage(ctx, row.Key("")) // or the next collection does it
		signal(s.Freed)
	}
	return err
}

// Expire removes the uploads that were abandoned by now, and completes the
// undos that were. It returns how many jobs went.
func (s *Service) Expire(ctx context.Context, now time.Time) (int, error) {
	rows, err := s.db.ExpiredImports(ctx, now.UnixMilli())
	if err != nil {
		return 0, err
	}
	return len(rows), s.undoAll(ctx, rows)
}

func (s *Service) undoAll(ctx context.Context, rows []*storage.Import) error {
	for _, row := range rows {
		if _, _, err := s.Undo(ctx, row); err != nil && !errors.Is(err, fault.NotFound) {
			return err
		}
	}
	return nil
}

// DeleteDevice removes a device with its positions, its imports and their
// files, and returns how many positions that was.
func (s *Service) DeleteDevice(ctx context.Context, user, device string) (int64, error) {
	found, err := s.forgetWhere(ctx, user, device, func(*storage.Import) bool { return true })
	if err != nil {
		return 0, err
	}
	deleted, err := s.ingest.DeleteDevice(ctx, user, device)
	if found > 0 && errors.Is(err, fault.NotFound) {
		err = nil
	}
	signal(s.Freed)
	return deleted, err
}

// DeleteBefore removes a device's positions from before the cutoff, and the
// files of the imports that hold nothing newer. It returns how many positions went.
func (s *Service) DeleteBefore(ctx context.Context, d storage.Device, cutoff int64) (int64, error) {
	_, err := s.forgetWhere(ctx, d.User, d.Name, func(row *storage.Import) bool {
		return row.Status >= storage.Done && row.Last != 0 && row.Last < cutoff
	})
	if err != nil {
		return 0, err
	}
	return s.ingest.DeleteRange(ctx, d.User, d.Name, storage.Range{To: cutoff})
}

func (s *Service) forgetWhere(ctx context.Context, user, device string, match func(*storage.Import) bool) (n int, err error) {
	rows, err := s.db.ImportsOf(ctx, user, device)
	for _, row := range rows {
		if err == nil && match(row) {
			n, err = n+1, s.forget(ctx, row)
		}
	}
	return n, err
}
