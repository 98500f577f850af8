package towns

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

func degrees(lat, lon float64) point { return point{int32(lat * 1e7), int32(lon * 1e7)} }

func TestCountryComesFromBorders(t *testing.T) {
	x := withoutList()
	for _, c := range []struct {
		place    string
		lat, lon float64
		country  string
	}{
		{"Windsor, facing Detroit", 42.3170, -83.0390, "CA"},
		{"San Ysidro, facing Tijuana", 32.5520, -117.0430, "US"},
		{"Basel, facing Weil", 47.5830, 7.5930, "CH"},
		{"Strasbourg, facing Kehl", 48.5745, 7.7930, "FR"},
		{"Niagara Falls", 43.0790, -79.0785, "CA"},
		{"the highlands of Iceland", 63.9830, -19.0670, "IS"},
		{"Taveuni, east of the date line", -16.7900, -179.9990, "FJ"},
		{"Taveuni, on the date line", -16.8, 180, "FJ"},
		{"the Sahara", 23, 3, "DZ"},
		{"Lesotho, a hole in South Africa", -29.5, 28.2, "LS"},
		{"Büsingen, a hole in Switzerland", 47.697, 8.69, "DE"},
		{"Hanoi, on Bangkok's time", 21.03, 105.85, "VN"},
		{"Nakhon Phanom", 17.4, 104.77, "TH"},
		{"Ciudad Juárez", 31.7, -106.45, "MX"},
		{"the South Pole", -90, 0, "AQ"},
		{"the Atlantic", 30, -35, ""},
		{"off the Earth", 200, 200, ""},
	} {
		p := degrees(c.lat, c.lon)
		if _, got := x.Nearest(p.lat, p.lon); got != c.country {
			t.Errorf("%s is in %q, want %q", c.place, got, c.country)
		}
	}
}

func TestZone(t *testing.T) {
	noon := time.Date(2025, 1, 15, 12, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		lat, lon    float64
		name, clock string
	}{
		{47.17, 8.52, "Europe/Zurich", "13:00"},
		{47.14, 9.52, "Europe/Vaduz", "13:00"},
		{-29.5, 28.2, "Africa/Maseru", "14:00"},
		{35.68, 139.77, "Asia/Tokyo", "21:00"},
		{27.7, 85.3, "Asia/Kathmandu", "17:45"},
		{37.77, -122.42, "America/Los_Angeles", "04:00"},
		{-36.85, 174.76, "Pacific/Auckland", "01:00"},
		{30, -35, "Etc/GMT+2", "10:00"},
		{-30, 80, "Etc/GMT-5", "17:00"},
		{200, 200, "UTC", "12:00"},
	} {
		p := degrees(c.lat, c.lon)
		zone := withoutList().Zone(p.lat, p.lon)
		clock := noon.In(zone).Format("15:04")
		if zone.String() != c.name || clock != c.clock {
			t.Errorf("got %s in %s, want %+v", clock, zone, c)
		}
	}
}

func TestEveryAreaHasAZoneAndOnLandACountry(t *testing.T) {
	for _, a := range areas() {
		if a.zone().String() != a.zoneName {
			t.Errorf("%s does not load", a.zoneName)
		}
		atSea := strings.HasPrefix(a.zoneName, "Etc/")
		if atSea != (a.country == "") || !atSea && CountryName(a.country) == a.country {
			t.Errorf("%s has the country %q", a.zoneName, a.country)
		}
	}
}

func TestEveryRingIsClosed(t *testing.T) {
	for _, a := range areas() {
		open := map[point]int{}
		for _, s := range a.stretches {
			open[s.from]++
			open[s.to]--
		}
		for p, count := range open {
			if count != 0 {
				t.Errorf("a ring of %s ends at %v", a.zoneName, p)
			}
		}
	}
}

func TestRememberedCellsAgreeWithTheSearchAlongBorders(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 500 {
		a := areas()[r.IntN(len(areas()))]
		vertex := a.stretches[r.IntN(len(a.stretches))].from
		for range 10 {
			p := point{vertex.lat + r.Int32N(2*cellSide) - cellSide, vertex.lon + r.Int32N(2*cellSide) - cellSide}
			got, want := areaAt(p), findArea(p)
			if got != want || got == &nowhere {
				t.Fatalf("%v is in %q, want %q", p, got.zoneName, want.zoneName)
			}
		}
	}
}

func TestCountryName(t *testing.T) {
	for code, want := range map[string]string{"CH": "Switzerland", "US": "United States", "MK": "North Macedonia", "XK": "Kosovo", "": "", "QQ": "QQ"} {
		if got := CountryName(code); got != want {
			t.Errorf("%q is %q, want %q", code, got, want)
		}
	}
}
