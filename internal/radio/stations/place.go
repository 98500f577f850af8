package stations

import (
	"cmp"
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// Source says what placed a station.
type Source string

// The sources.
const (
	ByTrack    Source = "track"
	BySkimmers Source = "skimmers"
	ByGrid     Source = "grid"
	ByHome     Source = "home"
	ByPrefix   Source = "prefix"
)

// Place is one end of a spot. A nil one is unknown.
type Place struct {
	Lat       float64 `json:"lat"`
	Lon       float64 `json:"lon"`
	Grid      string  `json:"grid"`
	Source    Source  `json:"source"`
	Rough     bool    `json:"rough"`
	Country   string  `json:"country,omitzero"`
	Continent string  `json:"continent,omitzero"`

	// These are set by a track.
	User   string `json:"user,omitzero"`
	Device string `json:"device,omitzero"`
	Parked bool   `json:"parked,omitzero"`
}

// Square returns the middle of a grid square, or nil if grid is not one.
func Square(grid string, source Source) *Place {
	lat, lon, ok := callsign.ParseGrid(grid)
	if !ok {
		return nil
	}
	return &Place{Lat: math.Round(lat*1e6) / 1e6, Lon: math.Round(lon*1e6) / 1e6, Grid: callsign.SpellGrid(grid), Source: source, Rough: len(grid) == 4}
}

// Point returns the place as a longitude and a latitude.
func (p *Place) Point() orb.Point { return orb.Point{p.Lon, p.Lat} }

// Kilometers returns the distance along the great circle.
func (p *Place) Kilometers(to *Place) float64 {
	const meanRadius = 6371.0088
	// Rounding can push the haversine of opposite points past its domain.
	if km := geo.DistanceHaversine(p.Point(), to.Point()) / orb.EarthRadius * meanRadius; !math.IsNaN(km) {
		return km
	}
	return math.Pi * meanRadius
}

// Atlas places stations by what every member may know, so never by a track.
// It is replaced, never changed.
type Atlas struct {
	countries *callsign.Countries
	skimmers  *callsign.Skimmers
	operators map[string]Operator
}

// Linked reports whether a call, in any form, has an operator.
func (a *Atlas) Linked(call string) bool {
	_, linked := a.operators[callsign.Base(call)]
	return linked
}

// Owner returns the user that a call is linked to, or the local user if it has no link.
func (a *Atlas) Owner(call string) string {
	return cmp.Or(a.operators[callsign.Base(call)].User, auth.LocalUser)
}

// Sender places the station that was heard.
func (a *Atlas) Sender(s *spot.Spot) *Place { return a.place(s.DXCall, Square(s.Grid, ByGrid)) }

// Receiver places the station that heard it, if one did.
func (a *Atlas) Receiver(s *spot.Spot) *Place {
	call := s.Receiver()
	if call == "" {
		return nil
	}
	known := Square(s.SpotterGrid, ByGrid)
	if known == nil && s.Source == spot.APRS {
		return nil // on VHF, a rough place would give a distance that is wholly wrong
	}
	// A skimmer's owner may log a contact, or run another receiver, somewhere else.
	if grid, exact := a.skimmers.Lookup(call); grid != "" && (known == nil || exact && s.Source.Cluster()) {
		known = Square(grid, BySkimmers)
		known.Rough = known.Rough || !exact
	}
	if !callsign.Whole(call) { // a name such as WCF190 has no prefix
		return known
	}
	return a.place(call, known)
}

func (a *Atlas) place(call string, known *Place) *Place {
	country, away := a.countries.Lookup(call)
	if known == nil && !away {
		known = Square(a.operators[callsign.Base(call)].HomeGrid, ByHome)
	}
	if country == nil {
		return known
	}
	if known == nil {
		known = &Place{Lat: country.Lat, Lon: country.Lon, Grid: callsign.Grid(country.Lat, country.Lon)[:4], Source: ByPrefix, Rough: true}
	}
	known.Country, known.Continent = country.Name, country.Continent
	return known
}
