// Package shape holds what maps are drawn from: the simplified lines of trips
// and stays, and the runs by which raw positions are found by place.
package shape

import (
	"math"
	"slices"
	"sort"

	"github.com/wavetrail/wavetrail/internal/tracks/segment"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const (
	// lagWeight is how much less it matters that a simplified line is early or
	// late at a place than that it misses the place.
	lagWeight = 0.1
	// maxChord, in tolerances, keeps merged segments so short that they are
	// straight in every projection.
	maxChord = 1000
	// simplifyWindow bounds the quadratic worst case of Douglas-Peucker.
	simplifyWindow = 1024
)

// Path is the line of an episode. A stay's has two vertices at one place, and a
// gap's is a great circle.
type Path struct {
	Kind segment.Kind
	// Stopped says that a gap follows a stop row, so the device probably stood there first.
	Stopped  bool
	Vertices []track.Vertex
}

// Paths collects the lines of legs.
type Paths []Path

// Add takes the next leg.
func (ps *Paths) Add(l *segment.Leg) {
	if l.Kind == segment.Gap {
		*ps = append(*ps, Path{Kind: l.Kind, Stopped: l.From.Stopped(), Vertices: greatCircle(l.From.Vertex, l.To.Vertex)})
		return
	}
	if len(*ps) == 0 || l.First || (*ps)[len(*ps)-1].Kind != l.Kind {
		*ps = append(*ps, Path{Kind: l.Kind, Vertices: []track.Vertex{l.From.Vertex, l.To.Vertex}})
		return
	}
	if p := &(*ps)[len(*ps)-1]; l.Kind == segment.Stay {
		p.Vertices[1] = l.To.Vertex
	} else {
		p.Vertices = append(p.Vertices, l.To.Vertex)
	}
}

// greatCircle returns the shortest way from a to b, in pieces that are short enough to be drawn straight.
func greatCircle(a, b track.Vertex) []track.Vertex {
	const pieceMeters = 50_000
	pieces := min(int64(track.Distance(a, b)/pieceMeters)+1, chunkSegments)
	line := []track.Vertex{a}
	for i := int64(1); i < pieces; i++ {
		var mean track.Centroid
		mean.Add(a, float64(pieces-i))
		mean.Add(b, float64(i))
		line = append(line, mean.At(a.Time+(b.Time-a.Time)*i/pieces))
	}
	return append(line, b)
}

// Box returns the area that the path covers.
func (p Path) Box() (box track.Box) {
	for i, v := range p.Vertices[1:] {
		box = box.Union(track.BoxOf(p.Vertices[i], v))
	}
	return box
}

// At returns the place on the path at time ms, or else its nearer end.
func (p Path) At(ms int64) track.Vertex {
	v := p.Vertices
	i := sort.Search(len(v)-2, func(i int) bool { return v[i+1].Time >= ms })
	return track.Between(v[i], v[i+1], ms)
}

// Clip returns the part of the path in [from, to), if there is one. A gap is
// not cut, as no place is known within it; a long one belongs only to the times of its ends.
func (p Path) Clip(from, to int64) (part Path, ok bool) {
	start, end := p.Vertices[0].Time, p.Vertices[len(p.Vertices)-1].Time
	switch {
	case start >= to || end <= from && start < from:
		return Path{}, false
	case start >= from && end <= to:
		return p, true
	case p.Kind == segment.Gap:
		return p, end-start <= segment.LongGap || start >= from || end <= to
	}
	from, to = max(from, start), min(to, end)
	part = Path{Kind: p.Kind, Vertices: []track.Vertex{p.At(from)}}
	for _, v := range p.Vertices {
		if v.Time > from && v.Time < to {
			part.Vertices = append(part.Vertices, v)
		}
	}
	part.Vertices = append(part.Vertices, p.At(to))
	return part, true
}

// Simplify drops vertices so that the line stays within tolerance
// metres of the old one. Unlike a plain Douglas-Peucker it heeds time too, so
// the speed of a segment, and the place at an instant, stay about right.
func (p *Path) Simplify(tolerance float64) {
	if p.Kind == segment.Gap {
		return
	}
	v := p.Vertices
	kept := make([]track.Vertex, 1, len(v)/4+2)
	kept[0] = v[0]
	for ; len(v) > 1; v = v[min(simplifyWindow, len(v)-1):] {
		kept = simplify(kept, v[:min(simplifyWindow+1, len(v))], tolerance)
	}
	p.Vertices = slices.Clip(kept)
}

// simplify appends the vertices to keep after v's first.
func simplify(kept, v []track.Vertex, tolerance float64) []track.Vertex {
	a, b := v[0], v[len(v)-1]
	if len(v) == 2 {
		return append(kept, b)
	}
	const perLat = track.MetersPerLat
	perLon := max(track.MetersPerLon(a.Lat), track.MetersPerLon(b.Lat))
	dx, dy := float64(track.Eastward(a.Lon, b.Lon))*perLon, float64(int64(b.Lat)-int64(a.Lat))*perLat
	length := math.Sqrt(dx*dx + dy*dy)
	ux, uy := 1.0, 0.0
	if length > 0 {
		ux, uy = dx/length, dy/length
	}
	pace := length / float64(max(b.Time-a.Time, 1))

	worst, split := tolerance*tolerance, 0
	for i := 1; i < len(v)-1; i++ {
		x, y := float64(track.Eastward(a.Lon, v[i].Lon))*perLon, float64(int64(v[i].Lat)-int64(a.Lat))*perLat
		along, across := x*ux+y*uy, x*uy-y*ux
		lag := (along - pace*float64(v[i].Time-a.Time)) * lagWeight
		if along < 0 {
			lag = min(lag, along)
		} else if along > length {
			lag = max(lag, along-length)
		}
		if e := across*across + lag*lag; e > worst {
			worst, split = e, i
		}
	}
	if split == 0 {
		if length <= maxChord*tolerance {
			return append(kept, b)
		}
		split = len(v) / 2
	}
	return simplify(simplify(kept, v[:split+1], tolerance), v[split:], tolerance)
}
