package segment

import "github.com/wavetrail/wavetrail/internal/tracks/track"

// Kind is what a stretch of time was. Every moment between a device's first and
// last position is of one kind.
type Kind uint8

// The kinds.
const (
	Trip Kind = iota // recorded movement
	Stay             // time in one place
	Gap              // the device turned up elsewhere, and nothing says how
)

// LongGap is the length past which a gap's distance is not spread over its
// time, but counts at its end: nothing suggests that it took months.
const LongGap = 24 * hour

// Leg is the smallest part of a trip, a stay or a gap. Each starts when the one
// before it ends. Both ends of a stay's legs are at the stay's centre.
type Leg struct {
	From, To track.Fix
	Kind     Kind
	First    bool // it begins its trip, stay or gap

	Points      int64
	Millimeters int64

	// The rest is of trips alone.
	Moving bool
	Speed  track.Measure // km/h: as reported if that is credible, or else Steady
	Steady int64         // metres an hour, evened out over the last seconds
	Surge  int64         // how much the square of Steady rose, in (km/h)²; -1 if the fixes are too far apart to tell
	Climb  int64         // millimetres; negative downhill
	Stated track.Mode
}

// covered returns the millimetres behind at time ms. Shares that are taken as
// differences of it add up exactly.
func (l *Leg) covered(ms int64) int64 {
	switch {
	case ms >= l.To.Time:
		return l.Millimeters
	case ms <= l.begins():
		return 0
	}
	return int64(float64(l.Millimeters) * float64(ms-l.From.Time) / float64(l.To.Time-l.From.Time))
}

// begins returns the time from which the leg's distance counts.
func (l *Leg) begins() int64 {
	if l.Kind == Gap && l.To.Time-l.From.Time > LongGap {
		return l.To.Time - 1
	}
	return l.From.Time
}

// Clip returns the part of the leg in [from, to), if there is one. Of a gap, only
// the times and the distance are cut, as no place is known in between.
func (l *Leg) Clip(from, to int64) (part Leg, ok bool) {
	if l.From.Time >= to || l.To.Time <= from && l.From.Time < from {
		return Leg{}, false
	}
	part = *l
	if l.From.Time >= from && l.To.Time < to {
		return part, true
	}
	part.Millimeters = l.covered(to) - l.covered(from)
	if l.Kind == Gap {
		part.From.Time, part.To.Time = max(from, min(to, l.begins())), min(to, l.To.Time)
		return part, true
	}
	if l.From.Time < from {
		part.From.Vertex, part.First = track.Between(l.From.Vertex, l.To.Vertex, from), false
	}
	if l.To.Time >= to {
		part.To.Vertex, part.Points = track.Between(l.From.Vertex, l.To.Vertex, to), 0
	}
	return part, true
}
