package preview

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/simplify"
)

const (
	// MaxVertices bounds the drawing, beyond two vertices for each day of each file.
	MaxVertices = 20_000
	// finest is the first tolerance of the thinning, in degrees: about a metre.
	finest = 1e-5
)

// sketch gathers lines in bounded memory, thinning them more as more arrive.
type sketch struct {
	strokes   []*stroke
	vertices  int
	tolerance float64
	floor     int // vertices that the last thinning could not remove
}

type stroke struct {
	day     *Day
	line    orb.LineString
	growing bool
}

// add extends last to p, or ends it and starts a new stroke there. It returns
// the stroke that p is on.
func (s *sketch) add(last *stroke, day *Day, p orb.Point, connected bool) *stroke {
	if connected {
		line := &last.line
		// A line over the date line ends just beyond it, and goes on from the other side.
		wraps := math.Round(((*line)[len(*line)-1].Lon() - p.Lon()) / 360)
		// A last vertex within the tolerance of the one before would not survive the next thinning.
		if l, n := *line, len(*line); n > 1 && math.Abs(l[n-1][0]-l[n-2][0])+math.Abs(l[n-1][1]-l[n-2][1]) < s.tolerance {
			*line = l[:n-1]
			s.vertices--
		}
		*line = append(*line, orb.Point{p.Lon() + 360*wraps, p.Lat()})
		s.vertices++
		connected = wraps == 0
	}
	if !connected {
		if last != nil {
			last.growing = false
		}
		last = &stroke{day, orb.LineString{p}, true}
		s.strokes = append(s.strokes, last)
		s.vertices++
	}
	if s.vertices > 2*max(MaxVertices, s.floor) {
		s.thin()
	}
	return last
}

// thin coarsens the drawing until it fits, or until each day is one stroke.
func (s *sketch) thin() {
	for s.tolerance = max(s.tolerance, finest); ; s.tolerance *= 2 {
		s.simplify()
		if s.vertices <= MaxVertices || s.tolerance > 720 {
			s.floor = s.vertices
			return
		}
	}
}

// simplify straightens every line, and keeps one of the specks that a day has in one place.
func (s *sketch) simplify() {
	type cell struct {
		day  *Day
		x, y float64
	}
	taken := map[cell]bool{}
	straighten := simplify.DouglasPeucker(s.tolerance)
	all := s.strokes
	s.strokes, s.vertices = s.strokes[:0], 0
	for _, st := range all {
		box := st.line.Bound()
		if !st.growing && max(box.Right()-box.Left(), box.Top()-box.Bottom()) < s.tolerance {
			at := cell{st.day, math.Floor((box.Left() + 360) / s.tolerance), math.Floor((box.Bottom() + 90) / s.tolerance)}
			if taken[at] {
				continue
			}
			taken[at] = true
		}
		if len(st.line) > 2 {
			st.line = slices.Clone(straighten.LineString(st.line)) // lets go of the longer array
		}
		s.strokes = append(s.strokes, st)
		s.vertices += len(st.line)
	}
	clear(all[len(s.strokes):])
}

// finish hands each day its lines.
func (s *sketch) finish() {
	s.thin()
	for _, st := range s.strokes {
		st.day.Lines = append(st.day.Lines, st.line)
	}
}
