package track

import "slices"

// Odometer measures a track as its points stream by, under the same rules as
// stored history. The zero value is ready. It must not be copied once used.
type Odometer struct {
	tracer      Tracer
	millimeters int64
	cadence     cadence
	prev        Fix
}

// Add takes the next position, and reports whether a line should be drawn to
// it from the previous one. A position older than the previous one, as at the
// start of another file, begins a new track.
func (o *Odometer) Add(p Position) (connected bool) {
	f, prev := p.Fix(), o.prev
	o.prev = f
	if f.Time < prev.Time {
		o.tracer.Flush()
	}
	if prev.Time == 0 || f.Time < prev.Time {
		o.tracer = Tracer{Emit: func(l *Leg) { o.millimeters += l.Millimeters }}
		o.cadence = 0
		o.tracer.Add(f)
		return false
	}
	o.tracer.Add(f)
	s := stepBetween(&prev, &f)
	return o.cadence.link(&prev, s) == joined && max(prev.Error, f.Error) <= roughError
}

// Meters returns the distance travelled so far, without spikes, drift or gaps.
func (o *Odometer) Meters() float64 {
	total := o.millimeters
	rest := o.tracer
	rest.window, rest.sieve.ahead = slices.Clone(rest.window), slices.Clone(rest.sieve.ahead)
	rest.Emit = func(l *Leg) { total += l.Millimeters }
	rest.Flush()
	return float64(total) / 1000
}
