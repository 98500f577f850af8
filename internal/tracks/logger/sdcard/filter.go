package sdcard

import "github.com/wavetrail/wavetrail/internal/tracks/track"

const (
	// MaxSpeed is the speed, in km/h, above which a step between fixes is a jump.
	MaxSpeed = 250
	// StopSpeed is the speed, in km/h, below which the logger is standing still.
	StopSpeed = 3

	// Consecutive jumps that agree with each other become the track once they
	// outnumber the fixes accepted before them. At least minOverrule are needed,
	// and maxOverrule are always enough.
	minOverrule, maxOverrule = 3, 10
)

// Filter chooses the fixes that get a row: at most one a second, no jumps, one
// on stopping, and none while standing. The zero value is ready, and standing.
type Filter struct {
	// All keeps jumps and standing fixes.
	All bool
	// Jumps counts the fixes that were dropped as jumps.
	Jumps int

	last      track.Position   // the last accepted fix, with or without a row
	accepted  int              // how many accepted fixes led to it, up to maxOverrule
	heldJumps []track.Position // the latest jumps, which agree with each other
	moving    bool
	rows      []track.Position
}

// Add takes the next fix and returns the rows to write: usually one or none,
// but several when it shows that the fixes taken for jumps were the true track.
// The result is valid until the next call.
func (f *Filter) Add(p track.Position) []track.Position {
	f.rows = f.rows[:0]
	switch {
	case f.accepted > 0 && sameSecond(&f.last, &p):
	case f.All || f.accepted == 0 || reachable(&f.last, &p):
		f.heldJumps = f.heldJumps[:0]
		f.accept(p)
	default:
		f.holdJump(p)
	}
	return f.rows
}

func (f *Filter) accept(p track.Position) {
	moving := true
	if p.Speed.Known() {
		moving = p.Speed.Float() >= StopSpeed
	} else if f.accepted > 0 {
		moving = speedBetween(&f.last, &p) >= StopSpeed
	}
	if f.All || moving || f.moving {
		f.rows = append(f.rows, p)
	}
	f.last = p
	f.moving = moving
	f.accepted = min(f.accepted+1, maxOverrule)
}

// holdJump keeps a jump for later, because the fix before it may be the wrong one.
func (f *Filter) holdJump(p track.Position) {
	if n := len(f.heldJumps); n > 0 {
		if sameSecond(&f.heldJumps[n-1], &p) {
			return
		}
		if !reachable(&f.heldJumps[n-1], &p) {
			f.heldJumps = f.heldJumps[:0]
		}
	}
	f.Jumps++
	f.heldJumps = append(f.heldJumps, p)
	if len(f.heldJumps) < min(max(f.accepted+1, minOverrule), maxOverrule) {
		return
	}
	f.Jumps -= len(f.heldJumps)
	f.accepted = 0
	for _, jump := range f.heldJumps {
		f.accept(jump)
	}
	f.heldJumps = f.heldJumps[:0]
}

func sameSecond(a, b *track.Position) bool { return a.Time/1000 == b.Time/1000 }

func reachable(from, to *track.Position) bool {
	return to.Time > from.Time && speedBetween(from, to) <= MaxSpeed
}

// speedBetween is in km/h.
func speedBetween(from, to *track.Position) float64 {
	return track.Distance(from.Fix().Vertex, to.Fix().Vertex) / float64(to.Time-from.Time) * 3600
}
