package segment

import (
	"math/bits"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const (
	lapStride = 5 * second
	// A stride is purposeful if it is at least lapSpeed km/h, and with the one
	// before it makes a line that is at least lapStraightness of their length.
	lapSpeed        = 1.3
	lapStraightness = 0.85
)

// lapWatch notices movement that never leaves a small area, such as the lengths
// of a pool. That holds its direction from one stride to the next, but for the
// turns; the drift of a standing receiver does not.
type lapWatch struct {
	before, last track.Vertex
	strides      uint32 // a bit for each, the newest lowest: 1 if it was purposeful
}

// add reports whether f ends a purposeful stride. Going by the clock lets
// watches with different pasts fall into step.
func (w *lapWatch) add(f *track.Fix) bool {
	if f.Time/lapStride == w.last.Time/lapStride {
		return false
	}
	a, b := w.before, w.last
	w.before, w.last = b, f.Vertex
	w.strides <<= 1
	if f.Time-a.Time > 2*denseStep || f.Error > slowWalkError || f.Speed.Known() && f.Speed.Float() < lapSpeed {
		return false
	}
	last := step{ms: f.Time - b.Time, meters: track.Distance(b, f.Vertex)}
	if last.speed() < lapSpeed || track.Distance(a, f.Vertex) < lapStraightness*(track.Distance(a, b)+last.meters) {
		return false
	}
	w.strides |= 1
	return true
}

// continues reports whether the recent strides are enough to keep a trip going.
func (w *lapWatch) continues() bool { return bits.OnesCount32(w.strides<<12) >= 13 }

// begins reports whether they are enough to end a stay, which takes more.
func (w *lapWatch) begins() bool { return bits.OnesCount32(w.strides) >= 25 }
