package segment

import (
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const (
	// minStay is the shortest stop that ends a trip. Red lights are shorter.
	minStay = 5 * minute
	// A source that reports at least every denseStep reports all the time.
	denseStep = 15 * second

	// A silence that ends within samePlace metres, reached at under creepSpeed
	// km/h, was a stay. So was one that ends within nearby, as a first fix often
	// comes late; but not for longer than maxNearbyStay.
	samePlace     = 500
	nearby        = 5000
	creepSpeed    = 1.5
	maxNearbyStay = 72 * hour
	// The way from such a stay to the late fix is taken to last at most maxLateFix.
	maxLateFix = 10 * minute

	// A line is drawn across up to missedReports of a source's usual steps, and at most maxLink.
	// Unless it is dense, up to minLink too: that is how long rough fixes are passed over.
	missedReports = 8
	minLink       = roughWait + 2*minute
	maxLink       = 12 * hour
)

// link is what happened between two fixes.
type link int

const (
	joined link = iota // the device went more or less straight from one to the other
	parked             // it stood at the first until about the time of the second
	lost               // nobody knows
)

// cadence is the lengths of a source's last steps. Ten silent minutes mean
// nothing from a beacon, but from a 1 Hz logger they mean that it was off.
type cadence [3]int64

// link judges the step from prev to f, given the fixes that follow, and learns from it.
func (c *cadence) link(prev, f *track.Fix, s step, following []track.Fix) link {
	before := *c
	*c = cadence{s.ms, c[0], c[1]}
	if s.faster(track.ImpossibleSpeed) {
		return lost
	}
	if s.ms < minStay {
		return joined
	}
	usual := before.usualStep(f, following)
	creeps := s.speed() < creepSpeed
	switch {
	case s.within(samePlace) && creeps:
		return parked
	case s.ms <= maxLink && (s.ms <= 3*usual || prev.Stated.Source == track.FromActivity && f.Stated.Source == track.FromActivity):
		return joined
	case s.within(nearby) && s.ms <= maxNearbyStay && (creeps || prev.Stopped() && usual <= denseStep):
		return parked
	case s.ms <= min(missedReports*usual, maxLink), s.ms <= minLink && usual > denseStep:
		return joined
	}
	return lost
}

// usualStep returns the median of up to three steps before a silence and three after it.
func (c cadence) usualStep(f *track.Fix, following []track.Fix) int64 {
	steps := slices.DeleteFunc(c[:], func(ms int64) bool { return ms == 0 })
	for i := range min(len(following), len(c)) {
		steps = append(steps, following[i].Time-f.Time)
		f = &following[i]
	}
	if len(steps) == 0 {
		return 2 * minStay
	}
	slices.Sort(steps)
	return steps[len(steps)/2]
}

// departure returns when a device that stood at from left for f, its first fix after a silence.
func departure(from, f *track.Fix) int64 {
	s := stepBetween(from, f)
	const walking = 5 // km/h
	onTheWay := int64(s.meters*3600/max(walking, f.Speed.Float())) / second * second
	return f.Time - min(max(onTheWay, second), maxLateFix, s.ms/2)
}
