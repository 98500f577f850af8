package segment

import "github.com/wavetrail/wavetrail/internal/tracks/track"

const (
	// A slow walk is judged by one fix in each stride, and by the straight lines
	// over every stridesPerChord of them.
	stride          = denseStep
	stridesPerChord = 3
	// slowWalkSpeed, in km/h, is the least that counts as going on.
	slowWalkSpeed = 0.7
	// slowWalkDistance is the least, in metres, that the lines must add up to, and
	// straightness the least share of the way over every stride.
	slowWalkDistance = 55
	straightness     = 0.7
	// Fixes with more than slowWalkError metres of error drift as fast as a slow walk.
	slowWalkError = 20
)

// isSlowWalk reports whether fixes that kept within the stay radius are a slow walk
// or a climb in switchbacks. Such a track keeps moving and holds its Centroid
// from one stride to the next, which the drift of a standing receiver does not.
func isSlowWalk(fixes []track.Fix) bool {
	var strides, steady int
	var path, chords, errors float64
	last, corner := &fixes[0], &fixes[0]
	for i := range fixes {
		f := &fixes[i]
		if f.Time-last.Time < stride {
			continue
		}
		s := stepBetween(last, f)
		if s.ms > 2*stride {
			return false
		}
		if s.speed() >= slowWalkSpeed && (!f.Speed.Known() || f.Speed.Float() >= slowWalkSpeed) {
			steady++
		}
		last, strides, path, errors = f, strides+1, path+s.meters, errors+float64(f.Error)
		if strides%stridesPerChord == 0 {
			chords, corner = chords+track.Distance(corner.Vertex, f.Vertex), f
		}
	}
	chords += track.Distance(corner.Vertex, last.Vertex)
	rough := errors / float64(strides)
	return 3*steady > 2*strides && chords >= straightness*path && rough <= slowWalkError && chords >= slowWalkDistance+3*rough
}

// firstStride counts the fixes before the clock's next stride. Going by the
// clock lets segmenters with different pasts fall into step.
func firstStride(fixes []track.Fix) int {
	n := 1
	for n+1 < len(fixes) && fixes[n].Time/stride == fixes[0].Time/stride {
		n++
	}
	return n
}
