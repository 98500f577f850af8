package track_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

func TestMeasure(t *testing.T) {
	for _, c := range []struct {
		m     track.Measure
		known bool
		milli int64
		text  string
	}{
		{0, false, 0, ""},
		{track.Whole(0), true, 0, "0"},
		{track.Whole(-120), true, -120_000, "-120"},
		{track.Milli(-5), true, -5, "-0.005"},
		{track.Measured(35.37), true, 35_370, "35.37"},
		{track.Measured(0.9996), true, 1000, "1"},
		{track.Measured(1e12), true, 1e15, "1000000000000"},
		{track.Measured(1.1e12), false, 0, ""},
		{track.Measured(math.NaN()), false, 0, ""},
		{track.Measured(math.Inf(-1)), false, 0, ""},
	} {
		if c.m.Known() != c.known || c.m.Milli() != c.milli || c.m.Float() != float64(c.milli)/1000 || c.m.String() != c.text {
			t.Errorf("got known %v, %d thousandths, %q; want %+v", c.m.Known(), c.m.Milli(), c.m, c)
		}
	}
}

func TestAppendDecimal(t *testing.T) {
	for want, got := range map[string][]byte{
		"47.285330":             track.AppendDecimal(nil, 472853300, 7, 6),
		"47.2853301":            track.AppendDecimal(nil, 472853301, 7, 6),
		"-0.0000001":            track.AppendDecimal(nil, -1, 7, 0),
		"x0.00":                 track.AppendDecimal([]byte("x"), 0, 3, 2),
		"-9223372036854775.808": track.AppendDecimal(nil, math.MinInt64, 3, 0),
	} {
		if string(got) != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestCoordinates(t *testing.T) {
	if lat, lon, err := track.Coordinates(-33.85678396, 180); lat != -338567840 || lon != 180e7 || err != nil {
		t.Errorf("got %d, %d, %v", lat, lon, err)
	}
	for _, bad := range [][2]float64{{90.0000001, 0}, {0, -180.0000001}, {math.NaN(), 0}, {0, math.Inf(1)}} {
		if _, _, err := track.Coordinates(bad[0], bad[1]); err == nil {
			t.Errorf("%v was accepted", bad)
		}
	}
}

func TestValidate(t *testing.T) {
	const now = 1_750_000_000_000
	for _, c := range []struct {
		p     track.Position
		cause string
	}{
		{track.Position{Time: track.MinTime, Lat: -90e7, Lon: 180e7}, ""},
		{track.Position{Time: track.MaxTime - 1, Lon: 1, TrackerID: strings.Repeat("é", track.MaxTrackerID/2)}, ""},
		{track.Position{Time: track.MinTime - 1, Lat: 1}, "1980-01-05"},
		{track.Position{Time: track.MaxTime, Lat: 1}, "2100-01-01"},
		{track.Position{Time: now, Lat: 90e7 + 1}, "latitude"},
		{track.Position{Time: now, Lon: -180e7 - 1}, "longitude"},
		{track.Position{Time: now, Lat: 1, TrackerID: strings.Repeat("x", track.MaxTrackerID+1)}, "tracker id"},
		{track.Position{Time: now, Lat: 1, TrackerID: "\xff"}, "tracker id"},
		{track.Position{Time: now, Lat: 1, Extra: strings.Repeat("x", track.MaxExtra+1)}, "extra"},
	} {
		if err := c.p.Validate(); (err == nil) != (c.cause == "") || err != nil && !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%+v: got %v, want %q", c.p.Key(), err, c.cause)
		}
	}
	if err := (&track.Position{Time: now}).Validate(); !errors.Is(err, track.ErrNullIsland) {
		t.Errorf("0,0 gave %v", err)
	}
}
