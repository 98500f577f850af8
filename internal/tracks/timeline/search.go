package timeline

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/search"

	"github.com/wavetrail/wavetrail/internal/tracks/annotate"
	"github.com/wavetrail/wavetrail/internal/tracks/segment"
	"github.com/wavetrail/wavetrail/internal/tracks/towns"
	"github.com/wavetrail/wavetrail/storage"
)

// mostFound is the length of each list in a search's answer.
const mostFound = 50

// Found is the answer to a search. Each list has the newest first.
type Found struct {
	Days      *Days              `json:"days,omitempty"` // if the text is a date, a month or a year
	Places    []UsedPlace        `json:"places"`
	Towns     []Area             `json:"towns"`
	Countries []Area             `json:"countries"`
	Journeys  []annotate.Journey `json:"journeys"`
	Trips     []Trip             `json:"trips"` // by their purpose or note
}

// Area is a town or a country with the stays in it.
type Area struct {
	Name        string `json:"name"`
	CountryCode string `json:"country_code"`
	Usage
}

// Search looks for a text in the history of one user's devices.
func (s *Service) Search(ctx context.Context, user string, devices []storage.Device, r storage.Range, text string) (Found, error) {
	found := Found{Days: ParseDays(text), Journeys: []annotate.Journey{}, Trips: []Trip{}}
	g, err := s.skim(ctx, devices)
	if err != nil {
		return found, err
	}
	o, err := s.readOwner(ctx, user)
	if err != nil {
		return found, err
	}
	m := newMatcher(text)
	places := map[annotate.Place]*UsedPlace{}
	for _, p := range o.places {
		if m.matches(p.Name) {
			places[p] = &UsedPlace{Place: p}
		}
	}
	inTowns, inCountries := areas{}, areas{}
	var trips []entry
	err = g.each(r, func(e *entry) {
		switch e.Kind {
		case segment.Trip:
			if note := e.note(); m.matches(note.Purpose) || m.matches(note.Note) {
				trips = append(trips[max(0, len(trips)+1-mostFound):], *e)
			}
		case segment.Stay:
			if p := e.source.owner.placeAt(e.From); p != nil && m.matches(p.Name) {
				places[*p] = cmp.Or(places[*p], &UsedPlace{Place: *p})
				places[*p].add(e, r)
			}
			t := g.townAt(e.From)
			if m.matches(t.name) {
				inTowns.named(t.name, t.country).add(e, r)
			}
			if m.matchesCountry(t.country) {
				inCountries.named(towns.CountryName(t.country), t.country).add(e, r)
			}
		}
	})
	if err != nil {
		return found, err
	}
	found.Places = g.byTimeSpent(slices.Collect(maps.Values(places)))
	found.Places = found.Places[:min(len(found.Places), mostFound)]
	found.Towns, found.Countries = inTowns.newest(mostFound), inCountries.newest(mostFound)
	g.rough = false
	for e := range inOrder(trips, newestFirst) {
		if e.rough {
			exact, err := g.tripsAt([]int64{(e.From.Time + e.To.Time) / 2})
			if err != nil {
				return found, err
			}
			e = &exact[0]
		}
		found.Trips = append(found.Trips, g.trip(e))
	}
	journeys, err := s.Journeys(ctx, user, r)
	for j := range inOrder(journeys, newestFirst) {
		if m.matches(j.Name) && len(found.Journeys) < mostFound {
			found.Journeys = append(found.Journeys, *j)
		}
	}
	return found, err
}

type areas map[[2]string]*Area

func (a areas) named(name, country string) *Area {
	key := [2]string{name, country}
	if a[key] == nil {
		a[key] = &Area{Name: name, CountryCode: country}
	}
	return a[key]
}

func (a areas) newest(most int) []Area {
	list := []Area{}
	for _, area := range a {
		list = append(list, *area)
	}
	slices.SortFunc(list, func(a, b Area) int { return cmp.Or(b.Last.Compare(a.Last), cmp.Compare(a.Name, b.Name)) })
	return list[:min(len(list), most)]
}

// matcher finds a text in names, whatever their case and accents.
type matcher struct {
	text    string
	pattern *search.Pattern
	known   map[string]bool
}

func newMatcher(text string) matcher {
	text = strings.TrimSpace(text)
	return matcher{text, search.New(language.Und, search.Loose).CompileString(text), map[string]bool{"": false}}
}

func (m matcher) matches(name string) bool {
	match, known := m.known[name]
	if !known {
		start, _ := m.pattern.IndexString(name)
		match = start >= 0
		m.known[name] = match
	}
	return match
}

func (m matcher) matchesCountry(code string) bool {
	return code != "" && (strings.EqualFold(code, m.text) || m.matches(towns.CountryName(code)))
}

func (m matcher) finds(t town, p *annotate.Place) bool {
	return m.matches(t.name) || m.matchesCountry(t.country) || p != nil && m.matches(p.Name)
}
