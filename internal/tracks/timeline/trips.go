package timeline

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/segment"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

// Place is a location with the name of the nearest town, if there is one.
type Place struct {
	Lat         float64 `json:"lat"`
	Lon         float64 `json:"lon"`
	Name        string  `json:"place,omitempty"`
	CountryCode string  `json:"country_code,omitempty"`
}

// Trip is movement between two stays or gaps. End is the time of its last point.
type Trip struct {
	User     string     `json:"user"`
	Device   string     `json:"device"`
	Name     string     `json:"name"`
	Start    time.Time  `json:"start"`
	End      time.Time  `json:"end"`
	Meters   float64    `json:"distance_m"`
	Points   int64      `json:"points"`
	Moving   float64    `json:"moving_s"`
	AvgSpeed float64    `json:"avg_speed_kmh"` // while moving
	MaxSpeed float64    `json:"max_speed_kmh"`
	Climb    float64    `json:"climb_m"`
	Descent  float64    `json:"descent_m"`
	Bounds   [4]float64 `json:"bounds"` // west, south, east, north; east exceeds 180 across the date line
	From     Place      `json:"from"`
	To       Place      `json:"to"`
}

// Stay is time spent in one place.
type Stay struct {
	User   string    `json:"user"`
	Device string    `json:"device"`
	Start  time.Time `json:"start"`
	End    time.Time `json:"end"`
	Points int64     `json:"points"`
	Place
}

// Trips yields the trips that overlap r, whole, in the order they start.
func (s *Service) Trips(ctx context.Context, devices []storage.Device, r storage.Range) iter.Seq2[Trip, error] {
	return episodes(ctx, s, devices, r, false, func(d storage.Device, e segment.Episode) Trip {
		t := Trip{
			User: d.User, Device: d.Name, Start: instant(e.From.Time), End: instant(e.To.Time),
			Meters: units(e.Millimeters), Points: e.Points, Moving: units(e.Moving),
			Climb: units(e.Climb), Descent: units(e.Descent), Bounds: e.Box.Degrees(),
			From: s.place(e.From), To: s.place(e.To),
		}
		if e.Moving > 0 {
			t.AvgSpeed = math.Round(t.Meters/t.Moving*360) / 100
		}
		// A phone reports its speed only now and then, and may miss the fast part.
		t.MaxSpeed = max(e.MaxSpeed.Float(), t.AvgSpeed)
		t.Name = TripName(t.From, t.To)
		return t
	})
}

// Stays yields the stays that overlap r, whole, in the order they start.
func (s *Service) Stays(ctx context.Context, devices []storage.Device, r storage.Range) iter.Seq2[Stay, error] {
	return episodes(ctx, s, devices, r, true, func(d storage.Device, e segment.Episode) Stay {
		return Stay{d.User, d.Name, instant(e.From.Time), instant(e.To.Time), e.Points, s.place(e.From)}
	})
}

func (s *Service) place(v track.Vertex) Place {
	town, country := s.places.Nearest(v.Lat, v.Lon)
	return Place{degrees(v.Lat), degrees(v.Lon), town, country}
}

// TripName names a trip by its ends.
func TripName(start, end Place) string {
	from, to := start.Name, end.Name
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

// episodes merges the devices' stays, or else their trips.
func episodes[T any](ctx context.Context, s *Service, devices []storage.Device, r storage.Range, stays bool,
	describe func(storage.Device, segment.Episode) T) iter.Seq2[T, error] {
	type stream struct {
		device storage.Device
		next   func() (segment.Episode, error, bool)
		head   segment.Episode
	}
	return func(yield func(T, error) bool) {
		var streams []*stream
		advance := func(st *stream) error {
			for {
				e, err, ok := st.next()
				if !ok {
					streams = slices.DeleteFunc(streams, func(other *stream) bool { return other == st })
				}
				if st.head = e; !ok || err != nil || e.Stay == stays {
					return err
				}
			}
		}
		_, err := s.refresh(ctx, devices...)
		for i := 0; i < len(devices) && err == nil; i++ {
			next, stop := iter.Pull2(s.store.Episodes(ctx, devices[i].ID, r))
			defer stop()
			streams = append(streams, &stream{device: devices[i], next: next})
			err = advance(streams[len(streams)-1])
		}
		for len(streams) > 0 && err == nil {
			first := slices.MinFunc(streams, func(a, b *stream) int { return cmp.Compare(a.head.From.Time, b.head.From.Time) })
			if !yield(describe(first.device, first.head), nil) {
				return
			}
			err = advance(first)
		}
		if err != nil {
			yield(*new(T), err)
		}
	}
}
