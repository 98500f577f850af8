package imports

import (
	"context"
	"errors"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
)

// Undo stops a job, removes the positions that nothing else claims, and forgets
// it and its file, with the jobs of its other devices. Kept counts its positions that something else claims too.
func (s *Service) Undo(ctx context.Context, row *storage.Import) (removed, kept int64, err error) {
	job, err := s.Get(ctx, row.ID)
	if err != nil {
		return 0, 0, err
	}
	if err := s.removePlaces(ctx, job); err != nil {
		return 0, 0, err
	}
	for _, other := range job.Others {
		part, err := s.db.Import(ctx, other.Import)
		if errors.Is(err, fault.NotFound) || err == nil && part.User != row.User {
			continue
		} else if err != nil {
			return removed, kept, err
		}
		done, err := s.devices.Undo(ctx, part)
		removed += done.Removed
		kept += done.Kept
		if err != nil {
			return removed, kept, err
		}
	}
	done, err := s.devices.Undo(ctx, row)
	if err == nil {
		_ = s.files.Unstage(context.WithoutCancel(ctx), row.Key("")) // or the next collection does it
	}
	return removed + done.Removed, kept + done.Kept, err
}

// Expire removes the uploads that were abandoned by now, and returns how many.
func (s *Service) Expire(ctx context.Context, now time.Time) (int, error) {
	rows, err := s.db.ExpiredImports(ctx, now.UnixMilli())
	if err != nil {
		return 0, err
	}
	for _, row := range rows {
		if _, _, err := s.Undo(ctx, row); err != nil && !errors.Is(err, fault.NotFound) {
			return 0, err
		}
	}
	return len(rows), nil
}

// Follow is the storage.Follower of idempotency keys.
func Follow(ctx context.Context, tx *storage.Tx, h storage.Handover) error {
	if !h.Belongings {
		return nil
	}
	_, err := tx.DeletePointers(ctx, keyPrefix(h.From))
	return err
}
