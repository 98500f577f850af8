package jsonfile

import (
	"math"
	"path"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/pointkeys"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// dialect is a file of another product's export, where its keys alone do not say what they mean.
type dialect int

const (
	noDialect dialect = iota
	dawarich          // points, or all of the first version's data.json
	geoPulse
	placeList // Dawarich's areas and places, or GeoPulse's favourites
)

// dialectOfName knows the members of those exports.
func dialectOfName(name string) dialect {
	switch path.Base(name) {
	case "areas.jsonl", "places.jsonl", "favorites.json":
		return placeList
	case "raw-gps-data.json":
		return geoPulse
	}
	if year := path.Dir(name); path.Base(path.Dir(year)) == "points" && strings.HasPrefix(path.Base(name), path.Base(year)+"-") {
		return dawarich
	}
	return noDialect
}

var (
	metresASecond    = []byte("ms")
	kilometresAnHour = []byte("kmh")
)

func (d dialect) speedUnit() []byte {
	switch d {
	case dawarich:
		return metresASecond
	case geoPulse:
		return kilometresAnHour
	}
	return nil
}

// exportList returns the reader of the entries of an array that only those exports have, or nil.
func (j *reader) exportList(name string) func() error {
	switch name {
	case "areas", "places":
		if name == "areas" && path.Base(j.Name) == "data.json" {
			j.dialect = dawarich
			j.NoteDawarich()
		}
		if j.dialect == noDialect {
			return nil
		}
		return func() error {
			raw, err := j.d.Value()
			if err == nil {
				j.place(raw)
			}
			return err
		}
	case "visits", "trips", "imports", "exports", "stats", "notifications": // can be too large to hold
		j.sawOther = true
		return j.skipValue
	}
	return nil
}

// place takes an entry that has a name and no time as a named place, and reports whether it was one.
func (j *reader) place(raw []byte) bool {
	var ps pointkeys.Point
	setAll(&ps, raw)
	number := func(text []byte) float64 {
		n, _ := scalar.ParseScaled(text, 7)
		return float64(n) / 1e7
	}
	under := func(key string) float64 { return number(rawjson.Unquote(rawjson.Lookup(raw, key))) }
	name := rawjson.Lookup(raw, "name")
	place := trackfile.Place{Name: scalar.ToUTF8(rawjson.Unquote(name)), Lat: number(ps.Lat), Lon: number(ps.Lon), Radius: under("radius")}
	if name == nil || ps.When != nil {
		return false
	}
	if ps.Lat == nil { // a rectangle becomes the circle around it
		northEast := orb.Point{under("northEastLongitude"), under("northEastLatitude")}
		southWest := orb.Point{under("southWestLongitude"), under("southWestLatitude")}
		centre := geo.Midpoint(northEast, southWest)
		place.Lat = math.Round(centre.Lat()*1e7) / 1e7
		place.Lon = math.Round(math.Remainder(centre.Lon(), 360)*1e7) / 1e7
		place.Radius = math.Round(geo.DistanceHaversine(northEast, southWest) / 2)
	}
	if j.dialect == placeList {
		j.setFormat("places")
	}
	if place.Name != "Suggested place" { // Dawarich's name for one that has none
		j.AddPlace(place)
	}
	return true
}
