package storage_test

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"testing"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/formats"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

// fieldsOutsideTheTable are the fields of a Position that are not readings.
var fieldsOutsideTheTable = []string{"Time", "Lat", "Lon", "TrackerID", "Extra"}

// onePositionPerField returns a position for each optional field, with that
// field alone set, and then one with all of them set to different values.
func onePositionPerField() []track.Position {
	var positions []track.Position
	full := at(0, 0)
	add := func(set func(*track.Position)) {
		p := at(len(positions)+1, 0)
		set(&p)
		set(&full)
		positions = append(positions, p)
	}
	for i, r := range track.Readings {
		value := track.Milli(int64(i+1)*1000 + 125)
		if r.Whole {
			value = track.Whole(int64(i + 1))
		} else if r.Signed {
			value = track.Milli(-value.Milli())
		}
		add(func(p *track.Position) { *r.Of(p) = value })
	}
	add(func(p *track.Position) { p.TrackerID = "=a;-b" })
	add(func(p *track.Position) { p.Extra = `{"note":"x"}` })
	full.Time = at(len(positions)+1, 0).Time
	return append(positions, full)
}

func TestEveryFieldOfAPositionIsInTheTable(t *testing.T) {
	var p track.Position
	readings := 0
	for field, value := range reflect.ValueOf(&p).Elem().Fields() {
		if slices.Contains(fieldsOutsideTheTable, field.Name) {
			continue
		}
		readings++
		isField := func(r *track.Reading) bool { return value.Addr().Interface() == any(r.Of(&p)) }
		if !slices.ContainsFunc(track.Readings[:], isField) {
			t.Errorf("Position.%s has no row in track.Readings", field.Name)
		}
	}
	if readings != len(track.Readings) {
		t.Errorf("track.Readings has %d rows for %d fields", len(track.Readings), readings)
	}
}

// Each position is a batch of its own, since a batch decides which columns are bound.
func TestEveryFieldIsStored(t *testing.T) {
	db := storagetest.Open(t)
	want := onePositionPerField()
	for _, p := range want {
		add(t, db, 0, p)
	}
	var device storage.Device
	write(t, db, func(tx *storage.Tx) (err error) {
		device, err = tx.EnsureDevice(t.Context(), "me", "car")
		return err
	})
	var got []track.Position
	for p, err := range db.Positions(t.Context(), device.ID, storage.AllTime) {
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, p)
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestEveryFieldComesBackFromEveryWriter(t *testing.T) {
	csvColumns := []string{"time", "lat", "lon", "tracker_id"}
	for _, r := range track.Readings {
		csvColumns = append(csvColumns, r.Name)
	}
	for _, format := range formats.Writable() {
		for _, p := range onePositionPerField() {
			want := p
			var fields []string
			switch format.Name {
			case "linestring":
				want = track.Position{Time: p.Time, Lat: p.Lat, Lon: p.Lon}
			case "csv":
				fields = csvColumns
				want.Extra = ""
			}
			if got := writeAndRead(t, format, fields, p); got != want {
				t.Errorf("%s:\ngot  %v\nwant %v", format.Name, got, want)
			}
		}
	}
}

func writeAndRead(t *testing.T, format trackfile.Format, fields []string, p track.Position) (got track.Position) {
	var file bytes.Buffer
	w, err := formats.NewWriter(&file, format, fields)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(w.Write(&track.Record{Position: p}), w.Close()); err != nil {
		t.Fatal(err)
	}
	err = formats.Read(trackfile.File{Reader: &file}, trackfile.Options{}, new(trackfile.Report), func(p track.Position) error {
		got = p
		return nil
	})
	if err != nil {
		t.Fatalf("%s: %v", format.Name, err)
	}
	return got
}
