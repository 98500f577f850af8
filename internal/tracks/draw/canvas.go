// Package draw renders tracks as vector tiles and SVG images. What it writes is
// bounded by the size of the view, however much history it is given.
package draw

import (
	"math"

	"github.com/wavetrail/wavetrail/internal/tracks/segment"

	"github.com/paulmach/orb"

	"github.com/wavetrail/wavetrail/internal/tracks/shape"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const (
	// maxLatitude is where the Web Mercator square ends. Places nearer a pole
	// are drawn on its edge.
	maxLatitude = 85.0511287
	equator     = 40_075_017 // metres
)

// mercator returns how far down the world's square a latitude lies, from 0 to 1.
func mercator(lat int64) float64 {
	sin := math.Sin(min(max(float64(lat)/1e7, -maxLatitude), maxLatitude) * math.Pi / 180)
	return 0.5 - math.Log((1+sin)/(1-sin))/(4*math.Pi)
}

// latitude is the inverse of mercator. Beyond the square it gives the pole.
func latitude(y float64) int64 {
	if y <= 0 || y >= 1 {
		return int64(math.Copysign(90e7, 0.5-y))
	}
	return int64(math.Atan(math.Sinh(math.Pi*(1-2*y))) * 180e7 / math.Pi)
}

// view is a rectangle of the map, in units of its own with y downwards.
type view struct {
	left, top float64 // the origin, in world squares
	scale     float64 // units to a world square
	frame     orb.Bound
	// The frame in degrees × 1e7. Either side may lie beyond the date line.
	west, south, east, north int64

	// The logarithm would be half a wide tile's time, so y is read from a table
	// of the frame's latitudes. It is off by far less than a pixel.
	table                [tableSteps + 1]float64
	tableFrom, tableStep float64
}

const tableSteps = 512

func newView(left, top, scale float64, frame orb.Bound) view {
	lon := func(x float64) int64 { return int64((left + x/scale - 0.5) * track.Turn) }
	v := view{
		left: left, top: top, scale: scale, frame: frame,
		west: lon(frame.Min[0]) - 1, south: latitude(top+frame.Max[1]/scale) - 1,
		east: lon(frame.Max[0]) + 1, north: latitude(top+frame.Min[1]/scale) + 1,
	}
	const edge = maxLatitude * 1e7
	from, to := max(v.south, -edge), min(v.north, edge)
	step := max((to-from)/tableSteps, 1)
	for i := range v.table {
		v.table[i] = v.exactY(from + int64(i)*step)
	}
	v.tableFrom, v.tableStep = float64(from), 1/float64(step)
	return v
}

func (v *view) x(lon int64) float64      { return (float64(lon)*(1/track.Turn) + 0.5 - v.left) * v.scale }
func (v *view) exactY(lat int64) float64 { return (mercator(lat) - v.top) * v.scale }

func (v *view) project(lat, lon int64) orb.Point {
	at := (float64(lat) - v.tableFrom) * v.tableStep
	if at < 0 || at >= tableSteps {
		return orb.Point{v.x(lon), v.exactY(lat)}
	}
	i := int(at)
	return orb.Point{v.x(lon), v.table[i] + (at-float64(i))*(v.table[i+1]-v.table[i])}
}

// Box returns the area that can show in the view.
func (v *view) Box() track.Box {
	b := track.Box{West: v.west, South: v.south, East: v.east, North: v.north}
	switch {
	case b.East-b.West >= track.Turn:
		b.West, b.East = -track.Turn/2, track.Turn/2
	case b.West < -track.Turn/2:
		b.West, b.East = b.West+track.Turn, b.East+track.Turn
	}
	return b
}

// metersPerUnit is the scale at the middle of the view.
func (v *view) metersPerUnit() float64 {
	return equator / v.scale / math.Cosh(math.Pi*(1-2*(v.top+v.frame.Center()[1]/v.scale)))
}

// grid cuts a frame into square cells, and remembers which are taken.
type grid struct {
	origin        orb.Point
	size          float64
	columns, rows int
	taken         []bool
}

func newGrid(frame orb.Bound, size float64) grid {
	columns, rows := int((frame.Max[0]-frame.Min[0])/size)+1, int((frame.Max[1]-frame.Min[1])/size)+1
	return grid{frame.Min, size, columns, rows, make([]bool, columns*rows)}
}

// cell returns the column and row nearest to p.
func (g *grid) cell(p orb.Point) (column, row int) {
	return int(min(max((p[0]-g.origin[0])/g.size, 0), float64(g.columns-1))),
		int(min(max((p[1]-g.origin[1])/g.size, 0), float64(g.rows-1)))
}

// take takes a cell, and reports whether it was free.
func (g *grid) take(column, row int) bool {
	i := row*g.columns + column
	free := !g.taken[i]
	g.taken[i] = true
	return free
}

// canvas passes on only the segments that reach a cell which no earlier one
// has. So a road driven a thousand times costs little more than one driven
// once, and there are never more than two segments to a cell.
type canvas struct {
	view
	ink    grid
	stroke func(a, b orb.Point, kmh float64)
	cross  func(column, row int) // if set, hears of every cell on every line

	// dashed draws the gaps, so that they take no cell from a recorded line. It is made on need.
	dashed *canvas
	dashes orb.MultiLineString
}

// gap draws the path of a gap into dashes.
func (c *canvas) gap(p shape.Path) {
	if c.dashed == nil {
		c.dashed = &canvas{view: c.view, ink: newGrid(c.frame, c.ink.size), stroke: func(a, b orb.Point, _ float64) {
			a, b = snap(a, b)
			c.dashes = extend(c.dashes, a, b)
		}}
	}
	c.dashed.path(shape.Path{Vertices: p.Vertices})
}

// takeDashes returns the gaps that were drawn since the last call.
func (c *canvas) takeDashes() orb.MultiLineString {
	dashes := c.dashes
	c.dashed, c.dashes = nil, nil
	return dashes
}

func (c *canvas) path(p shape.Path) {
	if p.Kind == segment.Gap {
		c.gap(p)
		return
	}
	west, east := int64(p.Vertices[0].Lon), int64(p.Vertices[0].Lon)
	for i, v := range p.Vertices[1:] {
		from := p.Vertices[i].Lon
		lon := int64(from) + track.Eastward(from, v.Lon)
		west, east = min(west, lon, int64(v.Lon)), max(east, lon, int64(v.Lon))
	}
	// The view may show the world's neighbours on either side too.
	for shift := int64(-track.Turn); shift <= track.Turn; shift += track.Turn {
		if shift == 0 || c.west <= east+shift && west+shift <= c.east {
			c.line(p.Vertices, shift)
		}
	}
}

func (c *canvas) line(vertices []track.Vertex, shift int64) {
	var (
		from      = vertices[0]
		a         orb.Point
		projected bool // whether a is from
		drawn     bool // whether the line so far reaches a
	)
	for i, to := range vertices[1:] {
		fromLon := int64(from.Lon) + shift
		toLon := fromLon + track.Eastward(from.Lon, to.Lon)
		if max(fromLon, toLon) < c.west || min(fromLon, toLon) > c.east ||
			int64(max(from.Lat, to.Lat)) < c.south || int64(min(from.Lat, to.Lat)) > c.north {
			from, projected, drawn = to, false, false
			continue
		}
		if !projected {
			a = c.project(int64(from.Lat), fromLon)
		}
		b := c.project(int64(to.Lat), toLon)
		wraps := toLon != int64(to.Lon)+shift
		projected = true
		if i+2 < len(vertices) && !wraps && math.Abs(b[0]-a[0]) < c.ink.size && math.Abs(b[1]-a[1]) < c.ink.size {
			continue
		}
		// A path's last segment often ends in the cell where the next path, drawn
		// before it, begins. Leaving it out would open a gap between the two.
		start, end, ok := clip(c.frame, a, b)
		if drawn = ok && (c.walk(start, end) || drawn && i+2 == len(vertices)); drawn {
			c.stroke(start, end, track.Distance(from, to)*3600/float64(max(to.Time-from.Time, 1)))
		}
		from, a, projected = to, b, !wraps
	}
}

// walk takes the cells from a to b, and reports whether any was free.
func (c *canvas) walk(a, b orb.Point) (fresh bool) {
	g := &c.ink
	perUnit := 1 / g.size
	x, y := (a[0]-g.origin[0])*perUnit, (a[1]-g.origin[1])*perUnit
	dx, dy := (b[0]-a[0])*perUnit, (b[1]-a[1])*perUnit
	steps := max(int(math.Abs(dx)), int(math.Abs(dy))) + 1
	dx, dy = dx/float64(steps), dy/float64(steps)
	for range steps + 1 {
		column, row := min(max(int(x), 0), g.columns-1), min(max(int(y), 0), g.rows-1)
		if g.take(column, row) {
			fresh = true
		}
		if c.cross != nil {
			c.cross(column, row)
		}
		x, y = x+dx, y+dy
	}
	return fresh
}

// clip cuts a segment to the frame. orb's clip would allocate for each one.
func clip(frame orb.Bound, a, b orb.Point) (start, end orb.Point, ok bool) {
	if frame.Contains(a) && frame.Contains(b) {
		return a, b, true
	}
	enter, leave := 0.0, 1.0
	for axis := range 2 {
		low, high, d := frame.Min[axis]-a[axis], frame.Max[axis]-a[axis], b[axis]-a[axis]
		if d != 0 {
			enter, leave = max(enter, min(low/d, high/d)), min(leave, max(low/d, high/d))
		} else if low > 0 || high < 0 {
			return a, b, false
		}
	}
	at := func(f float64) orb.Point { return orb.Point{a[0] + (b[0]-a[0])*f, a[1] + (b[1]-a[1])*f} }
	return at(enter), at(leave), enter <= leave
}

// extend adds a segment to lines, as part of the last one if it starts there.
func extend(lines orb.MultiLineString, a, b orb.Point) orb.MultiLineString {
	if n := len(lines) - 1; n >= 0 && lines[n][len(lines[n])-1] == a {
		lines[n] = append(lines[n], b)
		return lines
	}
	return append(lines, orb.LineString{a, b})
}

// snap rounds a segment to whole units. One of no length, such as a stay, is
// given the least length, so that round line caps make a dot of it.
func snap(a, b orb.Point) (orb.Point, orb.Point) {
	a, b = orb.Point{math.Round(a[0]), math.Round(a[1])}, orb.Point{math.Round(b[0]), math.Round(b[1])}
	if a == b {
		b[0]++
	}
	return a, b
}
