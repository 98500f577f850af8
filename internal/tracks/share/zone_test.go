package share

import (
	"math/rand/v2"
	"testing"

	"github.com/wavetrail/wavetrail/internal/tracks/annotate"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

func TestAZoneCoversItsPlaceAnywhereOnEarth(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 20_000 {
		p := annotate.Place{Lat: random.Float64()*180 - 90, Lon: random.Float64()*360 - 180, Radius: []float64{10, 150, 2000, 50_000}[i%4]}
		z := zoneOf(p)
		if track.Distance(z.centre, p.Centre())+p.Radius > z.radius || z.radius > p.Radius+1.5*max(p.Radius, minCell) {
			t.Fatalf("%+v has the zone %+v", p, z)
		}
	}
}

func TestManyCentresHaveOneZone(t *testing.T) {
	home := annotate.Place{Lat: 47.1662, Lon: 8.5155, Radius: annotate.DefaultRadius}
	var same track.Box
	for north := -100; north <= 100; north++ {
		for east := -100; east <= 100; east++ {
			p := annotate.Place{Lat: home.Lat + float64(north)/1e4, Lon: home.Lon + float64(east)/1e4, Radius: home.Radius}
			if zoneOf(p) == zoneOf(home) {
				same = same.Union(track.BoxOf(p.Centre(), p.Centre()))
			}
		}
	}
	height := float64(same.North-same.South) * track.MetersPerLat
	width := float64(same.East-same.West) * track.MetersPerLon(home.Centre().Lat)
	if min(height, width) < minCell {
		t.Errorf("the zone gives the centre away to within %.0f by %.0f m", width, height)
	}
}

func TestALineAcrossTheDateLineTouchesAZoneOnIt(t *testing.T) {
	z := zoneOf(annotate.Place{Lat: -16.8, Lon: 179.9999, Radius: 150})
	for lat, want := range map[int32]bool{-16.8e7: true, -16.81e7: false} {
		if got := z.touches(track.Vertex{Lat: lat, Lon: -179.9e7}, track.Vertex{Lat: lat, Lon: 179.9e7}); got != want {
			t.Errorf("at latitude %d it is %v", lat, got)
		}
	}
}
