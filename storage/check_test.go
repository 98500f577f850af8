package storage_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

func TestCheckFindsAndRepairEndsClaimsOnMissingPositions(t *testing.T) {
	db, ctx := storagetest.Open(t), t.Context()
	upload := &storage.Import{User: "me", Device: "car"}
	write(t, db, func(tx *storage.Tx) error { return tx.CreateImport(ctx, upload) })
	add(t, db, upload.ID, at(0, 0), at(1, 0), at(1, 1), at(2, 0))
	d, _ := db.Device(ctx, "me", "car")
	wantProblems := func(want ...string) {
		t.Helper()
		if got, err := db.Check(ctx); err != nil || !slices.Equal(got, want) {
			t.Fatalf("the check gave %q, %v; want %q", got, err, want)
		}
	}
	wantProblems()
	write(t, db, func(tx *storage.Tx) error {
		_, err := tx.ExecContext(ctx, `DELETE FROM positions WHERE lat_e7 = ? AND time_ms > ?`, at(0, 0).Lat, at(0, 0).Time)
		return errors.Join(err, tx.AddJob(ctx, storage.Job{User: "me", Kind: "repair", DeviceID: d.ID}))
	})
	if err := db.Recount(ctx, "me", "car"); err != nil {
		t.Fatal(err)
	}
	wantProblems()
	write(t, db, func(tx *storage.Tx) error { return tx.EndJob(ctx, storage.Job{ID: 1}) })
	wantProblems("device me/car has 2 claims on positions that do not exist")

	if err := db.EndFalseClaims(ctx, d); err != nil {
		t.Fatal(err)
	}
	wantProblems()
	write(t, db, func(tx *storage.Tx) error {
		released, err := tx.ReleaseSome(ctx, &d, upload.ID, nil)
		if released.Removed != 2 {
			t.Errorf("the undo gave %+v", released)
		}
		return err
	})
}
