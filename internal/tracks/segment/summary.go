package segment

import "github.com/wavetrail/wavetrail/internal/tracks/track"

// SlotLength is the unit of totals, in milliseconds. Every time zone in use
// is a whole number of slots from UTC, so days are made of whole slots.
const SlotLength = 15 * minute

// Episode is a trip or a stay, or a part of one.
type Episode struct {
	Stay     bool
	First    bool // false if it is the continuation of the episode before it
	From, To track.Vertex
	Points   int64
	Box      track.Box

	Millimeters    int64
	Moving         int64 // milliseconds
	Climb, Descent int64 // millimetres
	MaxSpeed       track.Measure
}

// Extend appends the part that continues e.
func (e *Episode) Extend(part *Episode) {
	e.To = part.To
	e.Points += part.Points
	e.Box = e.Box.Union(part.Box)
	e.Millimeters += part.Millimeters
	e.Moving += part.Moving
	e.Climb += part.Climb
	e.Descent += part.Descent
	e.MaxSpeed = max(e.MaxSpeed, part.MaxSpeed)
}

// Slot is the travel in one quarter of an hour in which a device was seen.
type Slot struct {
	Start       int64 // Unix milliseconds
	Millimeters int64
	Moving      int64 // milliseconds
	Trips       int64 // that began in it
}

// Summary adds up legs.
type Summary struct {
	Episodes []Episode
	Slots    []Slot
}

// Add takes the next leg.
func (s *Summary) Add(l *Leg) {
	part := Episode{
		Stay: l.Stay, First: l.First, From: l.From.Vertex, To: l.To.Vertex,
		Points: l.Points, Box: track.BoxOf(l.From.Vertex, l.To.Vertex),
		Millimeters: l.Millimeters, Climb: max(l.Climb, 0), Descent: max(-l.Climb, 0), MaxSpeed: l.Speed,
	}
	if l.Moving {
		part.Moving = l.To.Time - l.From.Time
	}
	if n := len(s.Episodes); n == 0 || l.First {
		s.Episodes = append(s.Episodes, part)
	} else {
		s.Episodes[n-1].Extend(&part)
	}

	if l.Stay {
		if l.Points > 0 {
			s.slot(l.To.Time)
		}
		return
	}
	if l.First {
		s.slot(l.From.Time).Trips++
	}
	for from := l.From.Time; from < l.To.Time; {
		slot := s.slot(from)
		to := min(slot.Start+SlotLength, l.To.Time)
		slot.Millimeters += l.covered(to) - l.covered(from)
		if l.Moving {
			slot.Moving += to - from
		}
		from = to
	}
}

func (s *Summary) slot(ms int64) *Slot {
	if n := len(s.Slots); n == 0 || ms >= s.Slots[n-1].Start+SlotLength {
		s.Slots = append(s.Slots, Slot{Start: ms - ms%SlotLength})
	}
	return &s.Slots[len(s.Slots)-1]
}

// covered returns the millimetres behind at time ms. Shares that are taken as
// differences of it add up exactly.
func (l *Leg) covered(ms int64) int64 {
	switch {
	case ms <= l.From.Time:
		return 0
	case ms >= l.To.Time:
		return l.Millimeters
	}
	return l.Millimeters * (ms - l.From.Time) / (l.To.Time - l.From.Time)
}

// Clip returns the part of the leg in [from, to), if there is one.
func (l *Leg) Clip(from, to int64) (part Leg, ok bool) {
	if l.From.Time >= to || l.To.Time <= from && l.From.Time < from {
		return Leg{}, false
	}
	part = *l
	part.Millimeters = l.covered(to) - l.covered(from)
	if l.From.Time < from {
		part.From.Vertex, part.First = track.Between(l.From.Vertex, l.To.Vertex, from), false
	}
	if l.To.Time >= to {
		part.To.Vertex, part.Points = track.Between(l.From.Vertex, l.To.Vertex, to), 0
	}
	return part, true
}
