package segment

import (
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const (
	// A speed is the median of the last medianOf steps, which leaves out a bad
	// fix, and then the mean of those medians over steadyTime, which evens out noise.
	medianOf   = 5
	steadyTime = 10 * second
	maxSteady  = 16 // steps
	// longStep is long enough for its speed to stand by itself.
	longStep = 2 * minute
	// Acceleration shows only in steps up to watchedStep.
	watchedStep = 20 * second

	// climbStep, in millimetres, is the least rise or fall that counts.
	climbStep = 4000
)

// timedSpeed is a speed, in metres an hour, that held for some milliseconds.
type timedSpeed struct{ speed, ms int64 }

// speedometer evens out the speeds of a trip's steps.
type speedometer struct {
	steps   []int64      // the last speeds
	medians []timedSpeed // over the last steadyTime
	steady  int64        // the last result
}

func (m *speedometer) reset() { *m = speedometer{steps: m.steps[:0], medians: m.medians[:0]} }

// add takes a step's speed, and returns the steady speed and the surge, as in a Leg.
func (m *speedometer) add(speed, ms int64) (steady, surge int64) {
	if len(m.steps) == medianOf {
		m.steps = slices.Delete(m.steps, 0, 1)
	}
	m.steps = append(m.steps, speed)
	if ms < longStep {
		var buffer [medianOf]int64
		sorted := buffer[:copy(buffer[:], m.steps)]
		slices.Sort(sorted)
		speed = sorted[(len(sorted)-1)/2]
	}
	m.medians = append(m.medians, timedSpeed{speed, ms})
	var sum, total int64
	oldest := len(m.medians)
	for oldest > 0 && total < steadyTime && len(m.medians)-oldest < maxSteady {
		oldest--
		sum += m.medians[oldest].speed * m.medians[oldest].ms
		total += m.medians[oldest].ms
	}
	m.medians = slices.Delete(m.medians, 0, oldest)

	before := m.steady
	m.steady = sum / max(total, 1)
	if ms > watchedStep {
		return m.steady, -1
	}
	if len(m.steps) < medianOf { // the trip may have begun at any speed
		return m.steady, 0
	}
	return m.steady, max(m.steady*m.steady/1e6-before*before/1e6, 0)
}

// altimeter counts a rise from its foot to its top once it passes climbStep,
// and a fall likewise. Anything smaller may be noise.
type altimeter struct {
	direction int64 // 1 on the way up, -1 on the way down, 0 before either is certain
	// The lowest and highest altitudes since the last that counted; both are that one unless direction is 0.
	low, high track.Measure
}

// add returns the millimetres that the fix adds to the climb, or if negative to the descent.
func (a *altimeter) add(f *track.Fix) int64 {
	altitude := f.Altitude.Milli()
	if !a.low.Known() {
		a.low, a.high = f.Altitude, f.Altitude
	}
	// Some apps send 0 for an altitude that they do not have.
	if !f.Altitude.Known() || altitude == 0 && a.low.Milli() > 5*climbStep {
		return 0
	}
	// A receiver's altitude is worse than its place.
	step := max(climbStep, int64(f.Error)*1000)
	rise, fall := altitude-a.low.Milli(), a.high.Milli()-altitude
	switch {
	case rise > step, rise > 0 && a.direction > 0:
		*a = altimeter{1, f.Altitude, f.Altitude}
		return rise
	case fall > step, fall > 0 && a.direction < 0:
		*a = altimeter{-1, f.Altitude, f.Altitude}
		return -fall
	case a.direction == 0:
		a.low, a.high = min(a.low, f.Altitude), max(a.high, f.Altitude)
	}
	return 0
}
