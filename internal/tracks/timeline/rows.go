package timeline

import (
	"cmp"
	"context"
	"iter"
	"math"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/segment"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

// Place is a location with its town, and with the owner's name for it.
type Place struct {
	Lat         float64 `json:"lat"`
	Lon         float64 `json:"lon"`
	Name        string  `json:"place,omitempty"` // the town
	CountryCode string  `json:"country_code,omitempty"`
	Timezone    string  `json:"timezone"`
	PlaceID     int64   `json:"place_id,omitempty"` // an OwnTracks region has none
	PlaceName   string  `json:"place_name,omitempty"`
}

// Label returns the best name of the place, which may be empty.
func (p Place) Label() string { return cmp.Or(p.PlaceName, p.Name) }

// Row is what trips, stays and gaps have in common. End is the time of the last point.
type Row struct {
	Kind        string    `json:"kind"`
	User        string    `json:"user"`
	Device      string    `json:"device"`
	Start       time.Time `json:"start"`
	End         time.Time `json:"end"`
	Corrections []int64   `json:"corrections,omitempty"` // the ids of those that shaped it
}

// Trip is recorded movement.
type Trip struct {
	Row
	Name       string     `json:"name"`
	Meters     float64    `json:"distance_m"`
	Points     int64      `json:"points"`
	Moving     float64    `json:"moving_s"`
	AvgSpeed   float64    `json:"avg_speed_kmh"` // while moving
	MaxSpeed   float64    `json:"max_speed_kmh"`
	Climb      float64    `json:"climb_m"`
	Descent    float64    `json:"descent_m"`
	Bounds     [4]float64 `json:"bounds"` // west, south, east, north; east exceeds 180 across the date line
	From       Place      `json:"from"`
	To         Place      `json:"to"`
	Mode       track.Mode `json:"mode"`
	ModeSource string     `json:"mode_source"`
	Purpose    string     `json:"purpose"`
	Note       string     `json:"note"`
}

// Stay is time spent in one place.
type Stay struct {
	Row
	Points int64 `json:"points"`
	Place
}

// Gap is time in which the device got elsewhere without a record.
type Gap struct {
	Row
	Seconds float64 `json:"duration_s"`
	Meters  float64 `json:"distance_m"` // in a straight line
	From    Place   `json:"from"`
	To      Place   `json:"to"`
}

// Rows yields each Trip, Stay and Gap that overlaps r, whole, in the order they start.
func (s *Service) Rows(ctx context.Context, devices []storage.Device, r storage.Range) iter.Seq2[any, error] {
	return describe(ctx, s.read, devices, r, oldestFirst, func(g *reading, e *entry) (any, bool) {
		switch e.Kind {
		case segment.Trip:
			return g.trip(e), true
		case segment.Stay:
			return g.stay(e), true
		}
		return Gap{e.row(), units(e.duration()), units(e.Millimeters), g.place(e, e.From), g.place(e, e.To)}, true
	})
}

// Trips yields the trips among the Rows.
func (s *Service) Trips(ctx context.Context, devices []storage.Device, r storage.Range) iter.Seq2[Trip, error] {
	return describe(ctx, s.read, devices, r, oldestFirst, func(g *reading, e *entry) (Trip, bool) {
		if e.Kind != segment.Trip {
			return Trip{}, false
		}
		return g.trip(e), true
	})
}

// Stays yields the stays among the Rows.
func (s *Service) Stays(ctx context.Context, devices []storage.Device, r storage.Range) iter.Seq2[Stay, error] {
	return describe(ctx, s.skim, devices, r, oldestFirst, func(g *reading, e *entry) (Stay, bool) {
		if e.Kind != segment.Stay {
			return Stay{}, false
		}
		return g.stay(e), true
	})
}

// describe yields the rows that pick makes of the entries.
func describe[T any](ctx context.Context, read func(context.Context, []storage.Device) (*reading, error),
	devices []storage.Device, r storage.Range, backward bool, pick func(*reading, *entry) (T, bool)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var none T
		g, err := read(ctx, devices)
		if err != nil {
			yield(none, err)
			return
		}
		for e, err := range g.entries(r, backward) {
			if err != nil {
				yield(none, err)
				return
			}
			if row, picked := pick(g, e); picked && !yield(row, nil) {
				return
			}
		}
	}
}

var kindNames = [...]string{segment.Trip: "trip", segment.Stay: "stay", segment.Gap: "gap"}

func (e *entry) row() Row {
	return Row{kindNames[e.Kind], e.source.User, e.source.Name, instant(e.From.Time), instant(e.To.Time), e.corrections}
}

func (g *reading) stay(e *entry) Stay { return Stay{e.row(), e.Points, g.place(e, e.From)} }

func (g *reading) trip(e *entry) Trip {
	t := Trip{
		Row: e.row(), Meters: units(e.Millimeters), Points: e.Points, Moving: units(e.Moving),
		Climb: units(e.Climb), Descent: units(e.Descent), Bounds: e.Box.Degrees(),
		From: g.place(e, e.From), To: g.place(e, e.To),
	}
	if e.Moving > 0 {
		t.AvgSpeed = math.Round(t.Meters/t.Moving*360) / 100
	}
	// A phone reports its speed only now and then, and may miss the fast part.
	t.MaxSpeed = max(e.MaxSpeed.Float(), t.AvgSpeed)
	t.Name = TripName(t.From, t.To)
	t.Mode, t.ModeSource = e.mode()
	note := e.note()
	t.Purpose, t.Note = note.Purpose, note.Note
	return t
}

func (g *reading) place(e *entry, v track.Vertex) Place {
	p := Place{Lat: degrees(v.Lat), Lon: degrees(v.Lon), Timezone: g.towns.Zone(v.Lat, v.Lon).String()}
	p.Name, p.CountryCode = g.towns.Nearest(v.Lat, v.Lon)
	if named := e.source.owner.placeAt(v); named != nil {
		p.PlaceID, p.PlaceName = named.ID, named.Name
	}
	return p
}

// town is where a location lies.
type town struct {
	name, country string
	zone          *time.Location
}

// townAt is for questions about many entries. It asks once for every hundred metres or so.
func (g *reading) townAt(v track.Vertex) town {
	const cell, mostCells = 10_000, 50_000
	key := [2]int32{v.Lat / cell, v.Lon / cell}
	t, known := g.nearby[key]
	if !known {
		t.name, t.country = g.towns.Nearest(v.Lat, v.Lon)
		t.zone = g.towns.Zone(v.Lat, v.Lon)
		if len(g.nearby) == mostCells {
			clear(g.nearby)
		}
		g.nearby[key] = t
	}
	return t
}

// TripName names a trip by its ends.
func TripName(start, end Place) string {
	from, to := start.Label(), end.Label()
	switch {
	case from == "" && to == "":
		return "Trip"
	case from == to:
		return "Around " + from
	case from == "":
		return "To " + to
	case to == "":
		return "From " + from
	}
	return from + " to " + to
}
