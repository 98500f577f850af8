package timeline

import (
	"cmp"
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/segment"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

// The part of a trip that no better device has recorded is left out if it is shorter
// than minRemainder metres, or if it is no longer than a late report and leads nowhere.
const (
	minRemainder = 200
	lateReport   = 5 * minute
)

// join makes one timeline of a person's devices. Whichever device moves is with
// them, and of two that move at once the one with more positions counts.
// The time between two trips is filled from the device that fits their ends.
func (g *reading) join(sources []*source, w storage.Range) ([]entry, error) {
	if len(sources) == 1 {
		return g.episodes(sources[0], w)
	}
	trips, rests, err := g.gather(sources, w)
	if err != nil {
		return nil, err
	}
	var joined []entry
	var end track.Vertex // of the last trip; before the first, the place is unknown
	for len(trips) > 0 {
		n, until := 1, trips[0].To.Time
		for ; n < len(trips) && trips[n].From.Time < until; n++ {
			until = max(until, trips[n].To.Time)
		}
		kept, err := g.chooseTrips(trips[:n])
		if err != nil {
			return nil, err
		}
		for _, trip := range kept {
			joined = fill(joined, end, trip.From, rests)
			joined = appendEntry(joined, trip)
			end = trip.To
		}
		trips = trips[n:]
	}
	return fill(joined, end, track.Vertex{Time: track.MaxTime}, rests), nil
}

// gather returns the devices' trips by their start, and each device's stays and
// gaps. It reads on until there is a trip before w and one after it, so that
// the timeline does not depend on what range was asked for.
func (g *reading) gather(sources []*source, w storage.Range) (trips []entry, rests [][]entry, err error) {
	for before, after := int64(2*day), int64(2*day); ; {
		r := storage.Range{From: w.From - before, To: w.To + after}
		trips, rests = trips[:0], rests[:0]
		for _, src := range sources {
			list, err := g.episodes(src, r)
			if err != nil {
				return nil, nil, err
			}
			for _, e := range list {
				if e.Kind == segment.Trip {
					trips = append(trips, e)
				}
			}
			rests = append(rests, slices.DeleteFunc(list, func(e entry) bool { return e.Kind == segment.Trip }))
		}
		slices.SortStableFunc(trips, byStart)
		switch {
		case r.From > g.history.From && (len(trips) == 0 || trips[0].To.Time > w.From):
			before *= 8
		case r.To < g.history.To && (len(trips) == 0 || trips[len(trips)-1].From.Time < w.To):
			after *= 8
		default:
			return trips, rests, nil
		}
	}
}

// usualStep returns the milliseconds from one of a trip's positions to the next.
func (e *entry) usualStep() int64 { return e.duration() / max(e.Points-1, 1) }

// chooseTrips returns, in order, what counts of trips that overlap.
func (g *reading) chooseTrips(trips []entry) ([]entry, error) {
	if len(trips) == 1 {
		return trips, nil
	}
	slices.SortStableFunc(trips, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.usualStep(), b.usualStep()), cmp.Compare(b.duration(), a.duration()))
	})
	kept := []entry{trips[0]}
	for _, weaker := range trips[1:] {
		var parts []entry
		from := weaker.From
		for _, better := range append(slices.Clip(kept), entry{Episode: segment.Episode{From: weaker.To, To: weaker.To}}) {
			if better.To.Time <= from.Time || better.From.Time > weaker.To.Time {
				continue
			}
			part, counts, err := g.remainder(weaker, from, better.From)
			if err != nil {
				return nil, err
			}
			if counts {
				parts = append(parts, part)
			}
			from = better.To
		}
		kept = append(kept, parts...)
		slices.SortFunc(kept, byStart)
		kept = absorb(kept, weaker.source)
	}
	return kept, nil
}

// remainder returns the part of a trip between two places, each of which is an
// end of its own or of a better trip.
func (g *reading) remainder(trip entry, from, to track.Vertex) (_ entry, counts bool, err error) {
	if from == trip.From && to == trip.To {
		return trip, true, nil
	}
	step := trip.usualStep()
	brief := to.Time-from.Time <= lateReport+2*step
	if to.Time <= from.Time || brief && track.Distance(from, to) < minRemainder {
		return trip, false, nil
	}
	// The step across a cut is partly the better trip's, so a straight line stands in for it.
	inner := storage.Range{From: from.Time, To: to.Time}
	if from != trip.From {
		inner.From += step
	}
	if to != trip.To {
		inner.To -= step
	}
	trip.Episode = segment.Straight(from, to)
	if inner.From < inner.To {
		part, found, err := g.cut(trip.source, inner)
		if err != nil {
			return trip, false, err
		}
		if found {
			trip.Episode = segment.Straight(from, part.From)
			trip.Extend(&part)
			trip.Extend(new(segment.Straight(part.To, to)))
		}
	}
	return trip, trip.Millimeters >= minRemainder*1000, nil
}

// absorb joins the parts that a weaker device adds to the trips that they carry
// on in the same way, such as the first mile before a logger has its fix.
func absorb(trips []entry, weaker *source) []entry {
	joined := trips[:1]
	for _, next := range trips[1:] {
		last := &joined[len(joined)-1]
		if last.To.Time != next.From.Time || last.source != weaker && next.source != weaker || last.GuessedMode() != next.GuessedMode() {
			joined = append(joined, next)
			continue
		}
		last.Extend(&next.Episode)
		if last.source == weaker {
			last.source = next.source
		}
	}
	return joined
}
