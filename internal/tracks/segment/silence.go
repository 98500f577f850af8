package segment

import "github.com/wavetrail/wavetrail/internal/tracks/track"

const (
	// minStay is the shortest stop that ends a trip. Red lights are shorter.
	minStay = 5 * minute
	// maxLink is the longest silence of a sparse source that a line crosses.
	maxLink = 45 * minute

	// A silence is a stay if it ends within nearby metres, reached at less than
	// creepSpeed km/h. After a stop row, a sparse source gets nearStop metres.
	nearby     = 500
	nearStop   = 5000
	creepSpeed = 1.5

	// Steps of at most denseStep mark a source that reports all the time.
	denseStep  = 15 * second
	denseScore = 5
)

// link is what happened between two fixes.
type link int

const (
	joined link = iota // the device went more or less straight from one to the other
	parked             // it stood at the first until about the time of the second
	lost               // nobody knows
)

// cadence scores how often a source has been reporting. Ten silent minutes
// mean nothing from a phone, but from a 1 Hz logger they mean that it was off.
type cadence int64

// link judges the step that starts at prev, and learns from it.
func (c *cadence) link(prev *track.Fix, s step) link {
	dense := *c >= denseScore
	if s.ms <= denseStep {
		*c = min(*c+1, 2*denseScore)
	} else {
		*c = max(*c-2, 0)
	}
	switch {
	case s.faster(track.ImpossibleSpeed):
		return lost
	case s.ms < minStay:
		return joined
	case s.within(nearby) && s.speed() < creepSpeed,
		prev.Stopped() && (dense || s.ms > maxLink && s.within(nearStop)):
		return parked
	case dense || s.ms > maxLink:
		return lost
	}
	return joined
}
