package segment

import "github.com/wavetrail/wavetrail/internal/tracks/track"

const (
	second = 1000
	minute = 60 * second
	hour   = 60 * minute
)

// step is the way from one fix to a later one.
type step struct {
	ms     int64
	meters float64
	slack  float64 // metres that the errors of the two fixes can account for
}

func stepBetween(a, b *track.Fix) step {
	return step{b.Time - a.Time, track.Distance(a.Vertex, b.Vertex), 1.5 * float64(max(a.Error, b.Error))}
}

// speed is in km/h. Clocks that tick in seconds can give two fixes one time.
func (s step) speed() float64 { return s.meters * 3600 / float64(max(s.ms, 1)) }

func (s step) within(meters float64) bool { return s.meters <= meters+s.slack }

// faster reports whether the step is too long to be noise, and beats kmh.
func (s step) faster(kmh float64) bool { return !s.within(minSpike) && s.speed() > kmh }
