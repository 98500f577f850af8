package sdcard

import "github.com/wavetrail/wavetrail/internal/tracks/track"

const (
	// MaxSpeed is the speed, in km/h, above which a step between fixes is a jump.
	MaxSpeed = 250
	// StopSpeed is the speed, in km/h, below which the logger is standing still.
	StopSpeed = 3

	// Fixes that agree with each other but not with the track overrule it when
	// they outnumber it. That takes this many at least, and at most.
	minOverrule, maxOverrule = 3, 10
)

// Filter chooses the fixes that get a row: at most one a second, no jumps, one
// on stopping, and none while standing. The zero value is ready, and standing.
type Filter struct {
	// All keeps jumps and standing fixes.
	All bool
	// Jumps counts the fixes that were dropped as jumps.
	Jumps int

	last    track.Position // the last believed fix, with or without a row
	support int            // how many believed fixes led to it, up to maxOverrule
	rivals  []track.Position
	moving  bool
	rows    []track.Position
}

// Add takes the next fix and returns the rows to write: usually one or none,
// but several when it shows that the fixes taken for jumps were the true track.
// The result is valid until the next call.
func (f *Filter) Add(p track.Position) []track.Position {
	f.rows = f.rows[:0]
	switch {
	case f.support > 0 && sameSecond(&f.last, &p):
	case f.All || f.support == 0 || reachable(&f.last, &p):
		f.rivals = f.rivals[:0]
		f.believe(p)
	default:
		f.doubt(p)
	}
	return f.rows
}

func (f *Filter) believe(p track.Position) {
	moving := true
	if p.Speed.Known() {
		moving = p.Speed.Float() >= StopSpeed
	} else if f.support > 0 {
		moving = speedBetween(&f.last, &p) >= StopSpeed
	}
	if f.All || moving || f.moving {
		f.rows = append(f.rows, p)
	}
	f.last, f.moving, f.support = p, moving, min(f.support+1, maxOverrule)
}

// doubt holds a jump back, because the fix before it may be the wrong one.
func (f *Filter) doubt(p track.Position) {
	if n := len(f.rivals); n > 0 {
		if sameSecond(&f.rivals[n-1], &p) {
			return
		}
		if !reachable(&f.rivals[n-1], &p) {
			f.rivals = f.rivals[:0]
		}
	}
	f.Jumps++
	f.rivals = append(f.rivals, p)
	if len(f.rivals) < min(max(f.support+1, minOverrule), maxOverrule) {
		return
	}
	f.Jumps -= len(f.rivals)
	f.support = 0
	for _, rival := range f.rivals {
		f.believe(rival)
	}
	f.rivals = f.rivals[:0]
}

func sameSecond(a, b *track.Position) bool { return a.Time/1000 == b.Time/1000 }

func reachable(from, to *track.Position) bool {
	return to.Time > from.Time && speedBetween(from, to) <= MaxSpeed
}

// speedBetween is in km/h.
func speedBetween(from, to *track.Position) float64 {
	return track.Distance(from.Fix().Vertex, to.Fix().Vertex) / float64(to.Time-from.Time) * 3600
}
