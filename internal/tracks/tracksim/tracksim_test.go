package tracksim

import (
	"slices"
	"testing"
	"time"

	"github.com/paulmach/orb"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

func TestHistoryLooksLikeALogger(t *testing.T) {
	o := Options{Seed: 7, Home: orb.Point{179.95, -16.8}}
	rows := slices.Collect(First(90_000, o))
	if days := rows[len(rows)-1].At().Sub(rows[0].At()).Hours() / 24; len(rows) != 90_000 || days < 20 || days > 40 {
		t.Errorf("%d rows cover %.0f days, want about a month", len(rows), days)
	}
	for i, p := range rows[1:] {
		prev := rows[i].Fix()
		if err := p.Validate(); err != nil || p.Time%1000 != 0 || p.Lat%10 != 0 || p.Speed.Milli()%10 != 0 || p.Course.Float() >= 360 {
			t.Fatalf("row %d is %+v: %v", i+1, p, err)
		}
		if silent := p.Time-prev.Time > 1000; p.Time <= prev.Time || silent != prev.Stopped() || track.Distance(prev.Vertex, p.Fix().Vertex) > 45 {
			t.Fatalf("row %d is %+v after %+v", i+1, p, prev)
		}
	}
	if !slices.Equal(rows[:5000], slices.Collect(First(5000, o))) {
		t.Error("the same seed gave other rows")
	}
	if o.Seed++; slices.Equal(rows[:5000], slices.Collect(First(5000, o))) {
		t.Error("another seed gave the same rows")
	}
}

func TestDriveArrives(t *testing.T) {
	start := time.Date(2025, 6, 15, 8, 0, 0, 0, time.UTC)
	rows := slices.Collect(Drive(1, start, 80, orb.Point{8.5, 47.2}, orb.Point{8.7, 47}, orb.Point{9, 47.1}))
	last := rows[len(rows)-1].Fix()
	if !rows[0].At().Equal(start) || !last.Stopped() || track.Distance(last.Vertex, track.Vertex{Lat: 47.1e7, Lon: 9e7}) > 10 {
		t.Errorf("it runs from %+v to %+v", rows[0], last)
	}
}
