package storage_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

// monthEnd is a few seconds before 2025-07-01, so that tests cross a partition.
const monthEnd = 1751327995_000

func at(second, place int) track.Position {
	return track.Position{Time: monthEnd + int64(second)*1000, Lat: int32(47e7 + place), Lon: 8e7}
}

func write(t testing.TB, db *storage.DB, fn func(*storage.Tx) error) {
	t.Helper()
	if err := db.Write(t.Context(), storage.UserScope("me"), func(_ context.Context, tx *storage.Tx) error { return fn(tx) }); err != nil {
		t.Fatal(err)
	}
}

func addTo(ctx context.Context, db *storage.DB, device string, importID int64, batch ...track.Position) (added []int, err error) {
	err = db.Write(ctx, storage.UserScope("me"), func(ctx context.Context, tx *storage.Tx) error {
		d, err := tx.EnsureDevice(ctx, "me", device)
		if err == nil {
			added, err = tx.AddPositions(ctx, &d, batch, importID)
		}
		return err
	})
	return added, err
}

func add(t testing.TB, db *storage.DB, importID int64, batch ...track.Position) {
	t.Helper()
	if _, err := addTo(t.Context(), db, "car", importID, batch...); err != nil {
		t.Fatal(err)
	}
}

func collect(t testing.TB, seq iter.Seq2[track.Position, error]) (list []track.Position) {
	t.Helper()
	for p, err := range seq {
		if err != nil {
			t.Fatal(err)
		}
		list = append(list, p)
	}
	return list
}

func all(t testing.TB, db *storage.DB) []track.Position {
	t.Helper()
	d, err := db.EnsureDevice(t.Context(), "me", "car")
	if err != nil {
		t.Fatal(err)
	}
	return collect(t, db.Positions(t.Context(), d.ID, storage.AllTime))
}

func TestEveryFieldComesBackAndAbsentIsNotZero(t *testing.T) {
	db := storagetest.Open(t)
	full, zeros := at(0, 0), at(1, 0)
	full.Speed, full.Altitude, full.Course, full.HDOP = track.Milli(52300), track.Milli(-1), track.Milli(77500), track.Milli(1010)
	full.Satellites, full.FixQuality, full.Accuracy, full.Battery = track.Whole(8), track.Whole(1), track.Whole(3_000_000), track.Milli(55500)
	full.TrackerID, full.Extra = "é'?", `{"SSID":"100% 'free'?"}`
	zeros.Speed, zeros.Altitude, zeros.Satellites = track.Whole(0), track.Whole(0), track.Whole(0)
	want := []track.Position{full, zeros, at(2, 0)}
	add(t, db, 0, want...)
	if got := all(t, db); !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestPagesKeepTiesWholeAndInArrivalOrder(t *testing.T) {
	db := storagetest.Open(t)
	var want []track.Position
	for second := range 3000 {
		places := 1 + second%3
		if second == 50 {
			places = 5000 // more than a page
		}
		for place := range places {
			want = append(want, at(second, -place))
		}
	}
	add(t, db, 0, want...)
	if !slices.Equal(all(t, db), want) {
		t.Error("oldest first is out of order")
	}
	d, _ := db.Device(t.Context(), "me", "car")
	if last, _, err := db.Last(t.Context(), d.ID, track.MaxTime); err != nil || last != at(2999, 0) {
		t.Errorf("the last is %+v, %v; want the first to arrive of the newest instant", last, err)
	}
	slices.Reverse(want)
	if !slices.Equal(collect(t, db.PositionsNewestFirst(t.Context(), d.ID, storage.AllTime)), want) {
		t.Error("newest first is out of order")
	}
	if added, err := addTo(t.Context(), db, "car", 0, at(2990, 0), at(3, 0), at(50, 1)); err != nil || !slices.Equal(added, []int{2}) {
		t.Errorf("a sparse batch over dense history added %v, %v; want only its third", added, err)
	}
}

func TestTooManyPlacesAtOneInstant(t *testing.T) {
	db := storagetest.Open(t)
	var batch []track.Position
	for place := range storage.MaxPerInstant + 1 {
		batch = append(batch, at(0, place))
	}
	if _, err := addTo(t.Context(), db, "car", 0, batch...); !errors.Is(err, fault.TooLarge) || len(all(t, db)) != 0 {
		t.Errorf("got %v and %d positions", err, len(all(t, db)))
	}
}

// The model: a position stays for as long as a live post or an import holds it.
func TestAddingAndUndoingMatchAModel(t *testing.T) {
	db, ctx, run := storagetest.Open(t), t.Context(), 0
	rapid.Check(t, func(rt *rapid.T) {
		run++
		device := fmt.Sprint("car", run)
		change := func(fn func(*storage.Tx, *storage.Device) error) {
			err := db.Write(ctx, storage.UserScope("me"), func(ctx context.Context, tx *storage.Tx) error {
				d, err := tx.EnsureDevice(ctx, "me", device)
				return cmp.Or(err, fn(tx, &d))
			})
			if err != nil {
				rt.Fatal(err)
			}
		}
		var want []track.Position
		holders := map[track.Position]map[int64]bool{}
		sources := []int64{0}
		for range rapid.IntRange(1, 8).Draw(rt, "steps") {
			source := rapid.SampledFrom(append(sources, -1)).Draw(rt, "source")
			if source > 0 && rapid.Bool().Draw(rt, "undo") {
				for released := (storage.Released{More: true}); released.More; {
					change(func(tx *storage.Tx, d *storage.Device) (err error) {
						released, err = tx.ReleaseSome(ctx, d, source, nil)
						return err
					})
				}
				want = slices.DeleteFunc(want, func(p track.Position) bool {
					delete(holders[p], source)
					return len(holders[p]) == 0
				})
				continue
			}
			if source < 0 {
				job := &storage.Import{User: "me", Device: device}
				change(func(tx *storage.Tx, _ *storage.Device) error { return tx.CreateImport(ctx, job) })
				source, sources = job.ID, append(sources, job.ID)
			}
			var batch []track.Position
			for _, n := range rapid.SliceOfN(rapid.IntRange(0, 23), 1, 10).Draw(rt, "batch") {
				p := at(n/3, n%3)
				if batch = append(batch, p); len(holders[p]) == 0 {
					holders[p], want = map[int64]bool{}, append(want, p)
				}
				holders[p][source] = true
			}
			if _, err := addTo(ctx, db, device, source, batch...); err != nil {
				rt.Fatal(err)
			}
		}
		slices.SortStableFunc(want, func(a, b track.Position) int { return cmp.Compare(a.Time, b.Time) })
		d, _ := db.Device(ctx, "me", device)
		if got := collect(t, db.Positions(ctx, d.ID, storage.AllTime)); !slices.Equal(got, want) {
			rt.Fatalf("got %v, want %v", got, want)
		}
	})
	if problems, err := db.Check(ctx); len(problems) > 0 || err != nil {
		t.Errorf("the check found %q, %v", problems, err)
	}
}

func TestCheckFindsAndRecountMendsWrongFigures(t *testing.T) {
	db := storagetest.Open(t)
	add(t, db, 0, at(0, 0), at(1, 0))
	write(t, db, func(tx *storage.Tx) error {
		_, err := tx.ExecContext(t.Context(), `DELETE FROM positions WHERE time_ms = ?`, monthEnd)
		return err
	})
	if problems, err := db.Check(t.Context()); len(problems) != 1 || err != nil {
		t.Fatalf("found %q, %v; want one problem", problems, err)
	}
	if err := db.Recount(t.Context(), "me", "car"); err != nil {
		t.Fatal(err)
	}
	if problems, err := db.Check(t.Context()); len(problems) != 0 || err != nil {
		t.Errorf("still found %q, %v", problems, err)
	}
}
