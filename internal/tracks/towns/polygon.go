package towns

import (
	"iter"

	"github.com/twpayne/go-polyline"
)

// stretchEdges is the number of edges in a stretch. More save memory, fewer save time.
const stretchEdges = 64

// point is a place in degrees × 1e7.
type point struct{ lat, lon int32 }

// box holds its corners and all between them.
type box struct{ low, high point }

func (b box) overlaps(o box) bool {
	return b.low.lat <= o.high.lat && o.low.lat <= b.high.lat && b.low.lon <= o.high.lon && o.low.lon <= b.high.lon
}

func (b box) with(p point) box {
	return box{
		point{min(b.low.lat, p.lat), min(b.low.lon, p.lon)},
		point{max(b.high.lat, p.lat), max(b.high.lon, p.lon)},
	}
}

// polygon is an outline with its holes. Its edges stay encoded in the program's
// own file, and a lookup decodes only the stretches that pass close by.
type polygon struct {
	box       box
	stretches []stretch
}

// stretch is a run of consecutive edges.
type stretch struct {
	box      box
	from, to point
	steps    []byte // polyline text that leads from one to the other
}

// step reads one step of a polyline, which has the longitude first, in degrees × 1e5.
func step(from point, steps []byte) (to point, rest []byte) {
	east, steps, _ := polyline.DecodeInt(steps) // the text is built in, and a test reads all of it
	north, steps, _ := polyline.DecodeInt(steps)
	return point{from.lat + int32(north*100), from.lon + int32(east*100)}, steps
}

// addRing adds an outline or a hole, given as a closed polyline.
func (g *polygon) addRing(ring []byte) {
	at, ring := step(point{}, ring)
	if len(g.stretches) == 0 {
		g.box = box{at, at}
	}
	for len(ring) > 0 {
		s := stretch{box: box{at, at}, from: at, steps: ring}
		for n := 0; n < stretchEdges && len(ring) > 0; n++ {
			at, ring = step(at, ring)
			s.box = s.box.with(at)
		}
		s.to = at
		s.steps = s.steps[:len(s.steps)-len(ring)]
		g.stretches = append(g.stretches, s)
		g.box = g.box.with(s.box.low).with(s.box.high)
	}
}

func (s *stretch) edges() iter.Seq2[point, point] {
	return func(yield func(from, to point) bool) {
		from := s.from
		for steps := s.steps; len(steps) > 0; {
			var to point
			to, steps = step(from, steps)
			if !yield(from, to) {
				return
			}
			from = to
		}
	}
}

// contains reports whether a ray due east from p crosses an odd number of edges.
func (g *polygon) contains(p point) bool {
	here := box{p, p}
	if !g.box.overlaps(here) {
		return false
	}
	inside := false
	for i := range g.stretches {
		s := &g.stretches[i]
		if s.box.overlaps(here) {
			for from, to := range s.edges() {
				inside = inside != crosses(p, from, to)
			}
		} else { // from outside its box, a stretch counts as one straight edge
			inside = inside != crosses(p, s.from, s.to)
		}
	}
	return inside
}

// crosses reports whether a ray due east from p crosses an edge.
func crosses(p, from, to point) bool {
	if (from.lat > p.lat) == (to.lat > p.lat) {
		return false
	}
	share := float64(p.lat-from.lat) / float64(to.lat-from.lat)
	return float64(p.lon) < float64(from.lon)+share*(float64(to.lon)-float64(from.lon))
}

// mayCut is false only if no edge passes through b.
func (g *polygon) mayCut(b box) bool {
	if !g.box.overlaps(b) {
		return false
	}
	for i := range g.stretches {
		s := &g.stretches[i]
		if !s.box.overlaps(b) {
			continue
		}
		for from, to := range s.edges() {
			if (box{from, from}).with(to).overlaps(b) {
				return true
			}
		}
	}
	return false
}
