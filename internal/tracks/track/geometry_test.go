package track_test

import (
	"math"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"
	"pgregory.net/rapid"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

var anywhere = rapid.Custom(func(t *rapid.T) track.Vertex {
	return track.Vertex{Lat: rapid.Int32Range(-90e7, 90e7).Draw(t, "lat"), Lon: rapid.Int32Range(-180e7, 180e7).Draw(t, "lon")}
})

func point(v track.Vertex) orb.Point { return orb.Point{float64(v.Lon) / 1e7, float64(v.Lat) / 1e7} }

func TestDistanceAgreesWithHaversine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := anywhere.Draw(t, "a"), anywhere.Draw(t, "b")
		if rapid.Bool().Draw(t, "near") {
			b.Lat, b.Lon = min(max(a.Lat+b.Lat/2000, -90e7), 90e7), int32(track.Eastward(b.Lon/4000, a.Lon))
		}
		got, want := track.Distance(a, b), geo.DistanceHaversine(point(a), point(b))*6371008.8/orb.EarthRadius
		if math.Abs(got-want) > 0.005+want*1e-7 {
			t.Fatalf("got %v m, want %v", got, want)
		}
	})
}

func TestBetween(t *testing.T) {
	for _, c := range [][3]track.Vertex{
		{{0, 10e7, 179.9e7}, {4, 10e7, -179.9e7}, {3, 10e7, -179.95e7}},
		{{0, 89.9e7, 10e7}, {4, 89.9e7, -170e7}, {3, 89.95e7, -170e7}},
		{{5, 1, 2}, {5, 3, 4}, {6, 3, 4}},
	} {
		if got := track.Between(c[0], c[1], c[2].Time); track.Distance(got, c[2]) > 0.05 || got.Lon < -180e7 || got.Lon > 180e7 {
			t.Errorf("got %v, want %v", got, c[2])
		}
	}
}

func TestBoxHoldsWhatItWasGiven(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		line := rapid.SliceOfN(anywhere.Filter(func(v track.Vertex) bool { return v.Lat != 0 }), 2, 6).Draw(t, "line")
		var box track.Box
		for i, v := range line[1:] {
			box = box.Union(track.BoxOf(line[i], v))
		}
		for _, v := range line {
			if !box.Intersects(track.BoxOf(v, v)) || box.East-box.West > track.Turn {
				t.Fatalf("%v does not hold %v", box, v)
			}
		}
	})
	fiji := track.Box{178e7, -18e7, 179e7, -17e7}.Union(track.Box{-179e7, -17e7, -178e7, -16e7})
	if fiji.Degrees() != [4]float64{178, -18, 182, -16} || fiji.Intersects(track.Box{-177e7, -90e7, 177e7, 90e7}) {
		t.Errorf("got %v", fiji)
	}
}
