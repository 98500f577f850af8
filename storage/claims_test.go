package storage_test

import (
	"context"
	"testing"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

// Version 1 deleted a position's row and left the claims on it.
func TestRepairEndsTheClaimsThatADeletionLeft(t *testing.T) {
	db := storagetest.Open(t)
	rows := make([]track.Position, 100)
	for i := range rows {
		rows[i] = track.Position{Time: track.MinTime + int64(i), Lat: 1, Lon: 1}
	}
	err := db.Write(t.Context(), storage.UserScope("me"), func(ctx context.Context, tx *storage.Tx) error {
		must := func(_ any, err error) {
			if err != nil {
				t.Error(err)
			}
		}
		d, err := tx.EnsureDevice(ctx, "me", "car")
		add := func(batch []track.Position) int64 {
			job := &storage.Import{User: "me", Device: "car"}
			must(nil, tx.CreateImport(ctx, job))
			must(tx.AddPositions(ctx, &d, batch, job.ID))
			return job.ID
		}
		add(rows)
		must(tx.AddPositions(ctx, &d, rows[:1], 0))
		must(tx.ExecContext(ctx, `DELETE FROM positions WHERE time_ms < ?`, rows[50].Time))
		before := add(rows[:20])
		for revision := int64(-1); revision != 0 && err == nil; {
			revision, err = tx.RepairClaim(ctx, d.ID, revision)
		}
		after := add(rows[20:])
		for id, want := range map[int64]storage.Released{before: {Removed: 20, More: true}, after: {Removed: 30, Kept: 50, More: true}} {
			if got, err := tx.ReleaseSome(ctx, &d, id, nil); got != want || err != nil {
				t.Errorf("undoing import %d gave %+v, %v; want %+v", id, got, err, want)
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
