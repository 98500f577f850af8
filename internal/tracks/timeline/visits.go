package timeline

import (
	"cmp"
	"context"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/annotate"
	"github.com/wavetrail/wavetrail/internal/tracks/segment"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

// Visits yields, newest first, the stays in r that lie in a circle, unless that
// is nil, and whose place, town or country has the text.
func (s *Service) Visits(ctx context.Context, devices []storage.Device, r storage.Range, circle *annotate.Place, text string) iter.Seq2[Stay, error] {
	search := newMatcher(text)
	return describe(ctx, s.skim, devices, r, newestFirst, func(g *reading, e *entry) (Stay, bool) {
		if e.Kind != segment.Stay || circle != nil && !circle.Contains(e.From) {
			return Stay{}, false
		}
		if text != "" && !search.finds(g.townAt(e.From), e.source.owner.placeAt(e.From)) {
			return Stay{}, false
		}
		return g.stay(e), true
	})
}

// Usage is the time spent somewhere.
type Usage struct {
	Visits  int64     `json:"visits"`
	Seconds float64   `json:"duration_s"`
	Last    time.Time `json:"last,omitzero"` // the end of the last visit
}

func (u *Usage) add(stay *entry, r storage.Range) {
	u.Visits++
	u.Seconds += units(stay.overlap(r))
	u.Last = instant(stay.To.Time)
}

// UsedPlace is a place with the time spent in it. One without an id is an
// OwnTracks region or, without a name too, a suggestion.
type UsedPlace struct {
	annotate.Place
	Town        string `json:"place,omitempty"`
	CountryCode string `json:"country_code,omitempty"`
	Usage
}

// PlaceUsage lists places by the time spent in them.
type PlaceUsage struct {
	Places    []UsedPlace `json:"places"`
	Suggested []UsedPlace `json:"suggested"` // unnamed, and often visited
}

const (
	suggestedVisits = 3
	mostSuggestions = 20
	// spotCell, in degrees × 1e7, is about 200 m from south to north.
	spotCell = 18_000
)

// PlaceUsage returns all of a user's places, with the time that the devices spent in each in r.
func (s *Service) PlaceUsage(ctx context.Context, user string, devices []storage.Device, r storage.Range) (PlaceUsage, error) {
	g, err := s.skim(ctx, devices)
	if err != nil {
		return PlaceUsage{}, err
	}
	o, err := s.readOwner(ctx, user)
	if err != nil {
		return PlaceUsage{}, err
	}
	named := map[annotate.Place]*UsedPlace{}
	for _, p := range o.places {
		named[p] = &UsedPlace{Place: p}
	}
	unnamed := spots{}
	err = g.each(r, func(e *entry) {
		if e.Kind != segment.Stay {
			return
		}
		p := e.source.owner.placeAt(e.From)
		if p == nil {
			unnamed.around(e.From).add(e, r)
			return
		}
		if named[*p] == nil {
			named[*p] = &UsedPlace{Place: *p}
		}
		named[*p].add(e, r)
	})
	often := slices.DeleteFunc(slices.Concat(slices.Collect(maps.Values(unnamed))...), func(p *UsedPlace) bool { return p.Visits < suggestedVisits })
	usage := PlaceUsage{g.byTimeSpent(slices.Collect(maps.Values(named))), g.byTimeSpent(often)}
	usage.Suggested = usage.Suggested[:min(len(usage.Suggested), mostSuggestions)]
	return usage, err
}

func (g *reading) byTimeSpent(places []*UsedPlace) []UsedPlace {
	list := make([]UsedPlace, len(places))
	for i, p := range places {
		town := g.townAt(p.Centre())
		p.Town, p.CountryCode = town.name, town.country
		list[i] = *p
	}
	slices.SortFunc(list, func(a, b UsedPlace) int {
		return cmp.Or(cmp.Compare(b.Seconds, a.Seconds), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Lat, b.Lat))
	})
	return list
}

// spots are circles around the first stay in each, by the cell of a grid that their centre is in.
type spots map[[2]int32][]*UsedPlace

func (s spots) around(v track.Vertex) *UsedPlace {
	row, column := v.Lat/spotCell, v.Lon/(3*spotCell)
	for i := range int32(9) {
		for _, p := range s[[2]int32{row + i/3 - 1, column + i%3 - 1}] {
			if p.Contains(v) {
				return p
			}
		}
	}
	p := &UsedPlace{Place: annotate.Place{Lat: degrees(v.Lat), Lon: degrees(v.Lon), Radius: annotate.DefaultRadius}}
	s[[2]int32{row, column}] = append(s[[2]int32{row, column}], p)
	return p
}
