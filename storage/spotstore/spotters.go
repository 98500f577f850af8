package spotstore

import (
	"context"
	"time"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/storage"
)

// PlaceSpotter gives a grid to those of a spotter's reports of some base calls that have none.
func (s *Store) PlaceSpotter(ctx context.Context, source spot.Source, calls []string, spotter, grid string, since time.Time) error {
	return s.db.Write(ctx, Scope, func(ctx context.Context, tx *storage.Tx) error {
		tx.Emit(storage.Event{Kind: Changed, Data: []byte(`{}`)})
		_, err := tx.ExecContext(ctx, `UPDATE spots SET spotter_grid = ? WHERE base_call IN (?) AND at_ms >= ? AND source = ? AND spotter = ? AND spotter_grid = ''`,
			grid, bun.List(calls), since.UnixMilli(), string(source), spotter)
		return err
	})
}
