package towns

import (
	"errors"
	"io"
	"io/fs"
	"testing"

	"github.com/wavetrail/wavetrail/internal/tracks/tracksim"
	"github.com/wavetrail/wavetrail/static"
)

func builtList(t testing.TB) *Index {
	open := func() (io.ReadCloser, error) { return static.FS.Open("dist/places.tsv.gz") }
	if _, err := fs.Stat(static.FS, "dist/places.tsv.gz"); errors.Is(err, fs.ErrNotExist) {
		t.Skip("the list of towns is missing; run `make assets`")
	}
	x := New(open)
	if err := x.Err(); err != nil {
		t.Fatal(err)
	}
	return x
}

func TestNamesPeopleUse(t *testing.T) {
	x := builtList(t)
	for _, c := range []struct {
		place         string
		lat, lon      float64
		town, country string
	}{
		// The city, not its district.
		{"the Brandenburg Gate", 52.5163, 13.3777, "Berlin", "DE"},
		{"Tokyo Station", 35.6812, 139.7671, "Tokyo", "JP"},
		{"Kabukichō", 35.695, 139.703, "Tokyo", "JP"},
		{"Itabashi", 35.751, 139.709, "Tokyo", "JP"},
		{"the Colosseum", 41.8902, 12.4922, "Rome", "IT"},
		{"the CN Tower", 43.6426, -79.3871, "Toronto", "CA"},
		{"the Gateway of India", 18.9220, 72.8347, "Mumbai", "IN"},
		{"Montmartre", 48.8867, 2.3431, "Paris", "FR"},
		{"Westminster", 51.5007, -0.1246, "London", "GB"},
		{"Brooklyn", 40.6602, -73.9690, "New York City", "US"},
		{"Kowloon", 22.3193, 114.1694, "Hong Kong", "HK"},
		// An airport takes the name of its city.
		{"Heathrow", 51.4723, -0.4887, "London", "GB"},
		{"Munich Airport", 48.3537, 11.7860, "Munich", "DE"},
		// A neighbour keeps its own.
		{"Potsdam", 52.3917, 13.0670, "Potsdam", "DE"},
		{"Offenbach", 50.1055, 8.7610, "Offenbach", "DE"},
		{"Dachau", 48.2600, 11.4340, "Dachau", "DE"},
		{"Yokohama", 35.4546, 139.6316, "Yokohama", "JP"},
		{"Oakland", 37.8044, -122.2712, "Oakland", "US"},
		{"Harvard", 42.3744, -71.1169, "Cambridge", "US"},
		{"Windsor Castle", 51.4839, -0.6044, "Windsor", "GB"},
		{"Guarulhos", -23.463, -46.533, "Guarulhos", "BR"},
		// The town is on this side of the border.
		{"Windsor, facing Detroit", 42.3170, -83.0390, "Windsor", "CA"},
		{"Basel, facing Weil", 47.5830, 7.5930, "Basel", "CH"},
		{"Strasbourg, facing Kehl", 48.5745, 7.7930, "Strasbourg", "FR"},
		{"Niagara Falls", 43.0790, -79.0785, "Niagara Falls", "CA"},
		{"Pristina", 42.6573, 21.1622, "Pristina", "XK"},
		{"the Sahara", 23, 3, "", "DZ"},
	} {
		p := degrees(c.lat, c.lon)
		if town, country := x.Nearest(p.lat, p.lon); town != c.town || country != c.country {
			t.Errorf("%s is %q in %q, want %q in %q", c.place, town, country, c.town, c.country)
		}
	}
}

func TestACityKeepsOneName(t *testing.T) {
	x := builtList(t)
	for city, centre := range map[string]point{
		"Berlin": degrees(52.52, 13.40),
		"London": degrees(51.51, -0.13),
		"Madrid": degrees(40.43, -3.69),
		"Seoul":  degrees(37.55, 126.99),
		"Sydney": degrees(-33.88, 151.19),
		"Tokyo":  degrees(35.68, 139.74),
	} {
		const reach, step = 0.05e7, 0.01e7
		for lat := centre.lat - reach; lat <= centre.lat+reach; lat += step {
			for lon := centre.lon - reach; lon <= centre.lon+reach; lon += step {
				if town, _ := x.Nearest(lat, lon); town != city {
					t.Errorf("%d, %d is %q, want %q", lat, lon, town, city)
				}
			}
		}
	}
}

func BenchmarkLoadList(b *testing.B) {
	for b.Loop() {
		builtList(b)
	}
}

func BenchmarkAlongATrack(b *testing.B) {
	x := builtList(b)
	var points []point
	for p := range tracksim.First(50_000, tracksim.Options{}) {
		points = append(points, point{p.Lat, p.Lon})
	}
	b.Run("Nearest", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			p := points[i%len(points)]
			x.Nearest(p.lat, p.lon)
		}
	})
	b.Run("Zone", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			p := points[i%len(points)]
			x.Zone(p.lat, p.lon)
		}
	})
}
