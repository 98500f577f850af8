package track

const (
	// A slow walk is judged by one fix in each stride, and by the straight lines
	// over every stridesPerChord of them.
	stride          = denseStep
	stridesPerChord = 3
	// ambleSpeed, in km/h, is the least that counts as going on.
	ambleSpeed = 0.7
	// ambleDistance is the least, in metres, that the lines must add up to, and
	// straightness the least share of the way over every stride.
	ambleDistance = 55
	straightness  = 0.7
	// Fixes with more than ambleError metres of error drift as fast as a slow walk.
	ambleError = 20
)

// ambles reports whether fixes that kept within the stay radius are a slow walk
// or a climb in switchbacks. Such a track keeps moving and holds its direction
// from one stride to the next, which the drift of a standing receiver does not.
func ambles(fixes []Fix) bool {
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
		if s.speed() >= ambleSpeed && (!f.Speed.Known() || f.Speed.Float() >= ambleSpeed) {
			steady++
		}
		last, strides, path, errors = f, strides+1, path+s.meters, errors+float64(f.Error)
		if strides%stridesPerChord == 0 {
			chords, corner = chords+Distance(corner.Vertex, f.Vertex), f
		}
	}
	chords += Distance(corner.Vertex, last.Vertex)
	rough := errors / float64(strides)
	return 3*steady > 2*strides && chords >= straightness*path && rough <= ambleError && chords >= ambleDistance+3*rough
}

// firstStride counts the fixes before the clock's next stride. Going by the
// clock lets tracers with different pasts fall into step.
func firstStride(fixes []Fix) int {
	n := 1
	for n+1 < len(fixes) && fixes[n].Time/stride == fixes[0].Time/stride {
		n++
	}
	return n
}
