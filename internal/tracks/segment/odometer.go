package segment

import (
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// Odometer measures a track as its points stream by, under the same rules as
// stored history. The zero value is ready. It must not be copied once used.
type Odometer struct {
	segmenter   Segmenter
	millimeters int64
	cadence     cadence
	prev        track.Fix
}

// Add takes the next position, and reports whether a line should be drawn to
// it from the previous one. A position older than the previous one, as at the
// start of another file, begins a new track.
func (o *Odometer) Add(p track.Position) (connected bool) {
	f, prev := p.Fix(), o.prev
	o.prev = f
	if f.Time < prev.Time {
		o.segmenter.Flush()
	}
	if prev.Time == 0 || f.Time < prev.Time {
		o.segmenter = Segmenter{Emit: func(l *Leg) { o.millimeters += travelled(l) }}
		o.cadence = cadence{}
		o.segmenter.Add(f)
		return false
	}
	o.segmenter.Add(f)
	s := stepBetween(&prev, &f)
	return o.cadence.link(&prev, &f, s, nil) == joined && max(prev.Error, f.Error) <= roughError
}

// Meters returns the distance travelled so far, without spikes, drift or gaps.
func (o *Odometer) Meters() float64 {
	total := o.millimeters
	rest := o.segmenter
	rest.window, rest.spikes.ahead = slices.Clone(rest.window), slices.Clone(rest.spikes.ahead)
	rest.speeds.steps, rest.speeds.medians = slices.Clone(rest.speeds.steps), slices.Clone(rest.speeds.medians)
	rest.Emit = func(l *Leg) { total += travelled(l) }
	rest.Flush()
	return float64(total) / 1000
}

func travelled(l *Leg) int64 {
	if l.Kind != Trip {
		return 0
	}
	return l.Millimeters
}
