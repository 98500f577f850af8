package imports

import (
	"context"
	"errors"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
)

// Recovery is what Recover found.
type Recovery struct {
	Confirmed  int               // jobs whose files are there
	Unfinished int               // of those, how many are still queued or running
	Lost       []*storage.Import // jobs removed because their files are gone; their positions stay
}

// Recover reconciles the jobs with the blob store: it marks every job,
// confirms those whose files it finds, and removes the rest. A job that any
// process touches meanwhile counts as confirmed. If the store cannot be
// reached, nothing is removed.
func (s *Service) Recover(ctx context.Context) (r Recovery, err error) {
	recovery, err := s.db.StartRecovery(ctx)
	if err != nil {
		return r, err
	}
	marked, err := s.db.Unconfirmed(ctx, recovery)
	if err != nil {
		return r, err
	}
	var found []int64
	for _, row := range marked {
		switch err := s.FindFiles(ctx, row); {
		case err == nil:
			found = append(found, row.ID)
			if row.Status == storage.Waiting || row.Status == storage.Running {
				r.Unfinished++
			}
		case !errors.Is(err, fault.NotFound):
			return r, err
		}
	}
	if err := s.db.Confirm(ctx, recovery, found); err != nil {
		return r, err
	}
	r.Confirmed = len(found)
	r.Lost, err = s.db.RemoveUnconfirmed(ctx, recovery)
	return r, err
}

// FindFiles gives fault.NotFound if a blob that the job needs is missing.
func (s *Service) FindFiles(ctx context.Context, row *storage.Import) error {
	keys, err := s.parts(ctx, row)
	if err != nil {
		return err
	}
	if len(keys) == 0 && row.Status != storage.Receiving {
		file, err := s.db.Pointers().Get(ctx, row.Key(fileName))
		if err != nil {
			return err
		}
		keys = append(keys, file.Blob)
	}
	for _, key := range keys {
		// A damaged blob is there: check reports it, and importing the file again mends it.
		if _, err := s.files.Blobs.Head(ctx, key); err != nil && !errors.Is(err, fault.Corrupt) {
			return err
		}
	}
	return nil
}
