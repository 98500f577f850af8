package timeline

import (
	"cmp"
	"math"
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/annotate"
	"github.com/wavetrail/wavetrail/internal/tracks/segment"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

const (
	// An annotation is about what lies within annotationReach metres of its place.
	annotationReach = 2000
	// maxJoinedGap is the most, in metres, that can be unrecorded between two trips that become one.
	maxJoinedGap = 5000
)

func (e *entry) isNear(area track.Box) bool {
	north := int64(math.Round(annotationReach / track.MetersPerLat))
	east := int64(annotationReach / max(track.MetersPerLon(e.From.Lat), track.MetersPerLat/100))
	return e.Box.Intersects(track.Box{West: area.West - east, South: area.South - north, East: area.East + east, North: area.North + north})
}

// correct lays corrections over a timeline, in the order in which they were made.
func (g *reading) correct(list []entry, corrections []annotate.Correction) (_ []entry, err error) {
	slices.SortFunc(corrections, func(a, b annotate.Correction) int { return cmp.Compare(a.ID, b.ID) })
	for _, c := range corrections {
		if c.Kind == annotate.NoStay {
			list = removeStays(list, c)
		} else if list, err = g.addStay(list, c); err != nil {
			return nil, err
		}
	}
	return list, nil
}

// removeStays also finds a stay that late positions have made longer, or have split.
func removeStays(list []entry, c annotate.Correction) []entry {
	from, to := touching(list, c.Range())
	for i, e := range list[from:to] {
		if e.Kind == segment.Stay && 4*e.overlap(c.Range()) >= e.duration() && track.Distance(e.From, c.Place()) <= samePlace {
			return removeStays(removeStay(list, from+i, c.ID), c)
		}
	}
	return list
}

// removeStay makes one trip of a stay and the trips around it, or else a gap of the stay.
func removeStay(list []entry, i int, correction int64) []entry {
	from, to := i, i+1
	var unrecorded int64
	for ; from > 0 && list[from-1].Kind == segment.Gap; from-- {
		unrecorded += list[from-1].Millimeters
	}
	for ; to < len(list) && list[to].Kind == segment.Gap; to++ {
		unrecorded += list[to].Millimeters
	}
	merged := entry{Episode: gapBetween(list[from].From, list[to-1].To), source: list[i].source}
	if from > 0 && to < len(list) && list[from-1].Kind == segment.Trip && list[to].Kind == segment.Trip && unrecorded <= maxJoinedGap*1000 {
		merged.Episode, merged.source = list[from-1].Episode, list[from-1].source
		merged.Extend(&list[to].Episode)
		from--
		to++
	}
	for _, e := range list[from:to] {
		merged.corrections = append(merged.corrections, e.corrections...)
	}
	merged.corrections = append(merged.corrections, correction)
	return slices.Replace(list, from, to, merged)
}

// addStay cuts a stay out of the entries at its time, unless they are a device's that was elsewhere.
func (g *reading) addStay(list []entry, c annotate.Correction) ([]entry, error) {
	r, place := c.Range(), c.Place()
	from, to := touching(list, storage.Range{From: r.From + 1, To: r.To - 1})
	if !slices.ContainsFunc(list[from:to], func(e entry) bool {
		return e.isNear(track.BoxOf(place, place)) || e.Kind == segment.Gap && !e.source.LeftOut
	}) {
		return list, nil
	}
	first, last := list[from], list[to-1]
	start, end := at(place, max(r.From, first.From.Time)), at(place, min(r.To, last.To.Time))
	parts := []entry{{Episode: stayAt(start, end.Time), source: first.source, corrections: []int64{c.ID}}}
	if first.From.Time < start.Time {
		// What was travelled during the stay still counts, for the trip before it.
		before, err := g.partOf(first, first.From, start, storage.Range{From: first.From.Time, To: min(end.Time, first.To.Time)})
		if err != nil {
			return nil, err
		}
		parts = slices.Insert(parts, 0, before)
	}
	if last.To.Time > end.Time {
		after, err := g.partOf(last, end, last.To, storage.Range{From: end.Time, To: last.To.Time})
		if err != nil {
			return nil, err
		}
		parts = append(parts, after)
	}
	return slices.Replace(list, from, to, parts...), nil
}

// partOf returns an entry with new ends. A trip gets the figures of what was travelled in r.
func (g *reading) partOf(e entry, from, to track.Vertex, r storage.Range) (_ entry, err error) {
	switch e.Kind {
	case segment.Gap:
		e.Episode = gapBetween(from, to)
	case segment.Stay:
		e.From.Time, e.To.Time = from.Time, to.Time
	case segment.Trip:
		var found bool
		e.Episode, found, err = g.cut(&e, r)
		if !found {
			e.Episode = segment.Straight(from, to)
		}
		e.From, e.To = from, to
		e.Moving = min(e.Moving, e.duration())
	}
	return e, err
}
