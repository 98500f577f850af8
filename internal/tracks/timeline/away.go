package timeline

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/annotate"
	"github.com/wavetrail/wavetrail/internal/tracks/segment"
	"github.com/wavetrail/wavetrail/internal/tracks/towns"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

const (
	// Home is where the most time was spent within homeSpan either side, so it follows a move.
	homeSpan = 90 * day
	homeStep = 15 * day
	homeCell = 1_000_000 // degrees × 1e7: about 10 km
	// awayMeters is the distance from home at which a night is spent away.
	awayMeters = 50_000
	// nightHour is the hour of the local clock that tells where a night was spent.
	nightHour = 3
)

// homes has the time spent in each cell of a grid, for each step of time.
type homes struct {
	spent map[int64]map[[2]int32]int64
	place map[[2]int32]track.Vertex // of a stay in each cell
	found map[int64]track.Vertex
}

func (h *homes) add(stay *entry) {
	cell := [2]int32{stay.From.Lat / homeCell, stay.From.Lon / homeCell}
	h.place[cell] = stay.From
	for step := stay.From.Time / homeStep; step <= stay.To.Time/homeStep; step++ {
		if h.spent[step] == nil {
			h.spent[step] = map[[2]int32]int64{}
		}
		h.spent[step][cell] += stay.overlap(storage.Range{From: step * homeStep, To: (step + 1) * homeStep})
	}
}

func (h *homes) at(ms int64) track.Vertex {
	step := ms / homeStep
	if home, known := h.found[step]; known {
		return home
	}
	total := map[[2]int32]int64{}
	for s := step - homeSpan/homeStep; s <= step+homeSpan/homeStep; s++ {
		for cell, ms := range h.spent[s] {
			total[cell] += ms
		}
	}
	h.found[step] = h.place[slices.MaxFunc(slices.Collect(maps.Keys(total)), func(a, b [2]int32) int {
		return cmp.Or(cmp.Compare(total[a], total[b]), slices.Compare(a[:], b[:]))
	})]
	return h.found[step]
}

// visit is a stay, as far as journeys need it.
type visit struct {
	track.Vertex
	until int64
}

// Away returns the stretches that touch r and have a night away from home, as
// journeys without ids, in order. Each is named after where most of it was spent.
func (s *Service) Away(ctx context.Context, devices []storage.Device, r storage.Range) ([]annotate.Journey, error) {
	g, err := s.skim(ctx, devices)
	if err != nil {
		return nil, err
	}
	h := homes{map[int64]map[[2]int32]int64{}, map[[2]int32]track.Vertex{}, map[int64]track.Vertex{}}
	var visits []visit
	err = g.each(storage.Range{From: r.From - homeSpan - homeStep, To: r.To + homeSpan + homeStep}, func(e *entry) {
		if e.Kind == segment.Stay {
			h.add(e)
			visits = append(visits, visit{e.From, e.To.Time})
		}
	})
	isHome := func(v visit) bool { return track.Distance(v.Vertex, h.at(v.Time)) <= awayMeters }
	journeys := []annotate.Journey{}
	for from := 0; from < len(visits); from++ {
		to := from
		for to < len(visits) && !isHome(visits[to]) {
			to++
		}
		if j, overnight := g.journey(visits, from, to); overnight && j.Range().From < r.To && j.Range().To > r.From {
			j.Name = g.destination(visits[from:to], h.at(visits[from].Time))
			journeys = append(journeys, j)
		}
		from = to
	}
	return journeys, err
}

// journey returns the days of visits[from:to], with the way there and back.
func (g *reading) journey(visits []visit, from, to int) (j annotate.Journey, overnight bool) {
	for _, v := range visits[from:to] {
		zone := g.townAt(v.Vertex).zone
		overnight = overnight || dateOf(v.Time-nightHour*hour, zone) != dateOf(v.until-nightHour*hour, zone)
	}
	if !overnight {
		return j, false
	}
	start, end, zone := visits[from].Time, visits[to-1].until, g.townAt(visits[max(from-1, 0)].Vertex).zone
	// After a long silence, nothing says when the way began or ended.
	if from > 0 && start-visits[from-1].until < 2*day {
		start = visits[from-1].until
	}
	if to < len(visits) && visits[to].Time-end < 2*day {
		end = visits[to].Time
	}
	j = annotate.Journey{FirstDay: dateOf(start, zone).String(), LastDay: dateOf(end, zone).String(), Timezone: zone.String()}
	j.Span = annotate.Span{Start: instant(start), End: instant(end)}
	return j, true
}

// destination names the town that has over half of the time, or else the country that has the most, if that is abroad.
func (g *reading) destination(visits []visit, home track.Vertex) string {
	inTown, inCountry := map[string]int64{}, map[string]int64{}
	var all int64
	for _, v := range visits {
		t := g.townAt(v.Vertex)
		inTown[t.name] += v.until - v.Time
		inCountry[t.country] += v.until - v.Time
		all += v.until - v.Time
	}
	town, country := longest(inTown), longest(inCountry)
	if (2*inTown[town] <= all || town == "") && country != "" && country != g.townAt(home).country {
		return towns.CountryName(country)
	}
	return cmp.Or(town, "Away")
}

func longest(times map[string]int64) string {
	return slices.MaxFunc(slices.Sorted(maps.Keys(times)), func(a, b string) int { return cmp.Compare(times[a], times[b]) })
}
