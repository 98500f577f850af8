package annotate

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

// The radius of a place, in metres.
const (
	MinRadius     = 10
	DefaultRadius = 150
	MaxRadius     = 50_000
)

// Place is a circle that a person has named.
type Place struct {
	ID      int64   `json:"id"`
	Name    string  `json:"name"`
	Lat     float64 `json:"lat"`
	Lon     float64 `json:"lon"`
	Radius  float64 `json:"radius_m"`
	Private bool    `json:"private"` // share links show nothing within it
}

// Places are the stored places.
var Places = Kind[Place]{
	name: "place", max: 5000, ID: func(p *Place) *int64 { return &p.ID }, check: (*Place).check,
	subject: func(p *Place) string { return fmt.Sprint(p.Name, p.Centre()) },
}

func (p *Place) check() (storage.Range, error) {
	p.Radius = cmp.Or(p.Radius, DefaultRadius)
	if p.Radius < MinRadius || p.Radius > MaxRadius {
		return storage.Range{}, fmt.Errorf("the radius is %v m; it must be from %d to %d", p.Radius, MinRadius, MaxRadius)
	}
	return storage.AllTime, cmp.Or(tidyName(&p.Name), checkCoordinates(p.Lat, p.Lon))
}

func checkCoordinates(lat, lon float64) error {
	if lat == 0 && lon == 0 {
		return errors.New("lat and lon are missing")
	}
	_, _, err := track.Coordinates(lat, lon)
	return err
}

func vertexAt(lat, lon float64) track.Vertex {
	return track.Vertex{Lat: int32(math.Round(lat * 1e7)), Lon: int32(math.Round(lon * 1e7))}
}

// Centre returns the middle of the circle.
func (p *Place) Centre() track.Vertex { return vertexAt(p.Lat, p.Lon) }

// Contains reports whether v lies in the circle.
func (p *Place) Contains(v track.Vertex) bool {
	northward := (float64(v.Lat) - p.Lat*1e7) * track.MetersPerLat
	return math.Abs(northward) <= p.Radius && track.Distance(p.Centre(), v) <= p.Radius
}

// PlaceAt returns the smallest of the places that contain v, or nil.
func PlaceAt(places []Place, v track.Vertex) (smallest *Place) {
	for i := range places {
		if p := &places[i]; p.Contains(v) && (smallest == nil || p.Radius < smallest.Radius) {
			smallest = p
		}
	}
	return smallest
}
