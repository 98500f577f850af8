package timeline_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"io"
	"iter"
	"math"
	"testing"
	"time"

	"github.com/paulmach/orb"

	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
	"github.com/wavetrail/wavetrail/internal/tracks/towns"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

var (
	zug     = orb.Point{8.5155, 47.1662}
	chur    = orb.Point{9.5329, 46.8499}
	morning = time.Date(2025, 6, 15, 8, 0, 0, 0, time.UTC)
)

// fixture is the service over a real database, with one device.
type fixture struct {
	*timeline.Service
	t      testing.TB
	db     *storage.DB
	device storage.Device
}

func newFixture(t testing.TB) fixture {
	towns := towns.New(func() (io.ReadCloser, error) {
		var list bytes.Buffer
		w := gzip.NewWriter(&list)
		io.WriteString(w, "Zug\tCH\t47.17\t8.52\nChur\tCH\t46.85\t9.53\nZürich\tCH\t47.37\t8.54\nLisbon\tPT\t38.72\t-9.14\n")
		return io.NopCloser(&list), w.Close()
	})
	db := storagetest.Open(t)
	return fixture{Service: timeline.New(db, towns), t: t, db: db}.with("car")
}

// with returns the fixture of another device in the same database.
func (f fixture) with(name string) fixture {
	var err error
	f.device, err = f.db.EnsureDevice(f.t.Context(), "ada", name)
	f.must(err)
	return f
}

func (f fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f fixture) devices() []storage.Device { return []storage.Device{f.device} }

func (f fixture) change(do func(context.Context, *storage.Tx, *storage.Device) error) {
	f.must(f.db.Write(f.t.Context(), storage.UserScope("ada"), func(ctx context.Context, tx *storage.Tx) error {
		d, err := tx.Device(ctx, "ada", f.device.Name)
		if err != nil {
			return err
		}
		return do(ctx, tx, &d)
	}))
}

func (f fixture) add(rows ...track.Position) {
	f.change(func(ctx context.Context, tx *storage.Tx, d *storage.Device) error {
		_, err := tx.AddPositions(ctx, d, rows, 0)
		return err
	})
}

func (f fixture) clear() {
	f.change(func(ctx context.Context, tx *storage.Tx, d *storage.Device) error {
		_, err := tx.DeleteSome(ctx, d, storage.AllTime)
		return err
	})
}

func collect[T any](f fixture, items iter.Seq2[T, error]) (all []T) {
	for item, err := range items {
		f.must(err)
		all = append(all, item)
	}
	return all
}

func (f fixture) trips(r storage.Range) []timeline.Trip {
	return collect(f, f.Trips(f.t.Context(), f.devices(), r))
}

func (f fixture) stays(r storage.Range) []timeline.Stay {
	return collect(f, f.Stays(f.t.Context(), f.devices(), r))
}

func between(from, to time.Time) storage.Range {
	return storage.Range{From: from.UnixMilli(), To: to.UnixMilli()}
}

func at(when string, lat, lon float64) track.Position {
	t, err := time.Parse("2006-01-02 15:04", when)
	if err != nil {
		panic(err)
	}
	return track.Position{Time: t.UnixMilli(), Lat: int32(math.Round(lat * 1e7)), Lon: int32(math.Round(lon * 1e7))}
}
