package draw

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/encoding/mvt"
	"github.com/paulmach/orb/geojson"
	"github.com/paulmach/orb/maptile"

	"github.com/wavetrail/wavetrail/internal/tracks/shape"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const (
	// MaxZoom is the closest zoom level with tiles of its own.
	MaxZoom = 18
	// PointZoom is the widest zoom level that shows raw positions.
	PointZoom = 14

	extent = mvt.DefaultExtent
	pixel  = extent / 512 // tiles are shown 512 pixels wide
	margin = 8 * pixel    // so that wide lines do not break at a tile's edge

	lineCell  = 2 * pixel
	pointCell = 6 * pixel
	runCell   = 16 * pixel
	heatCells = 2 // line cells to the side of a heat cell
	speedStep = 5 // km/h; lines of one step share a feature
)

// Tile builds one vector tile. Where tracks overlap, what was added first is
// kept, so callers add the newest first.
type Tile struct {
	canvas
	owner geojson.Properties

	strokes             map[style]orb.MultiLineString // of the current device
	mode                string                        // of the path being drawn
	dots, runs          grid
	lines, gaps, points []*geojson.Feature

	heat []warmth // nil without a heat layer
	pass int32
}

// style is what the lines of one feature have in common.
type style struct {
	speed int
	mode  string
}

// warmth counts the paths that cross a cell.
type warmth struct{ passes, lastPass int32 }

// NewTile returns an empty tile, with a heat layer if heat is set.
func NewTile(at maptile.Tile, heat bool) *Tile {
	n := math.Ldexp(1, int(at.Z))
	frame := orb.Bound{Max: orb.Point{extent, extent}}
	t := &Tile{strokes: map[style]orb.MultiLineString{}}
	t.view = newView(float64(at.X)/n, float64(at.Y)/n, n*extent, frame.Pad(margin))
	t.ink = newGrid(t.frame, lineCell)
	t.dots, t.runs = newGrid(frame, pointCell), newGrid(frame, runCell)
	t.stroke = func(a, b orb.Point, kmh float64) {
		s := style{int(math.Round(kmh/speedStep)) * speedStep, t.mode}
		a, b = snap(a, b)
		t.strokes[s] = extend(t.strokes[s], a, b)
	}
	if heat {
		t.heat = make([]warmth, t.heatSide()*t.heatSide())
		t.cross = func(column, row int) {
			if w := &t.heat[row/heatCells*t.heatSide()+column/heatCells]; w.lastPass != t.pass {
				w.passes, w.lastPass = w.passes+1, t.pass
			}
		}
	}
	return t
}

func (t *Tile) heatSide() int { return t.ink.columns/heatCells + 1 }

// Resolution returns the metres that one pixel covers.
func (t *Tile) Resolution() float64 { return t.metersPerUnit() * pixel }

// Begin says whose lines and points follow.
func (t *Tile) Begin(user, device string) {
	t.endDevice()
	t.owner = geojson.Properties{"user": user, "device": device}
}

func (t *Tile) endDevice() {
	for _, s := range slices.SortedFunc(maps.Keys(t.strokes), func(a, b style) int { return cmp.Or(a.speed-b.speed, cmp.Compare(a.mode, b.mode)) }) {
		f := t.feature(t.strokes[s])
		f.Properties["speed_kmh"] = s.speed
		if s.mode != "" {
			f.Properties["mode"] = s.mode
		}
		t.lines = append(t.lines, f)
	}
	if dashes := t.takeDashes(); dashes != nil {
		t.gaps = append(t.gaps, t.feature(dashes))
	}
	clear(t.strokes)
	clear(t.ink.taken)
	clear(t.dots.taken)
	clear(t.runs.taken)
}

func (t *Tile) feature(g orb.Geometry) *geojson.Feature {
	return &geojson.Feature{Geometry: g, Properties: maps.Clone(t.owner)}
}

// Line draws a path, which has the property mode unless that is empty.
func (t *Tile) Line(p shape.Path, mode string) {
	t.mode = mode
	t.pass++
	t.path(p)
}

// Point draws a raw position, unless another is already in its place.
func (t *Tile) Point(v track.Vertex, speed track.Measure) {
	p := orb.Point{t.x(int64(v.Lon)), t.exactY(int64(v.Lat))}
	if v.Lon == track.Turn/2 {
		p[0]-- // the world's east edge belongs to the last tile
	}
	if p[0] < 0 || p[0] >= extent || p[1] < 0 || p[1] >= extent || !t.dots.take(t.dots.cell(p)) {
		return
	}
	f := t.feature(orb.Point{math.Floor(p[0]), math.Floor(p[1])})
	f.Properties["tst"] = float64(v.Time) / 1000
	if speed.Known() {
		f.Properties["speed_kmh"] = speed.Float()
	}
	t.points = append(t.points, f)
}

// Claim reports whether a box reaches a part of the tile that no box claimed
// before it. Raw positions are read for such boxes first, so that a road
// driven once gets its points beside one driven daily.
func (t *Tile) Claim(b track.Box) (fresh bool) {
	if b.West > t.east {
		b.West, b.East = b.West-track.Turn, b.East-track.Turn
	}
	left, top := t.runs.cell(t.project(b.North, b.West))
	right, bottom := t.runs.cell(t.project(b.South, b.East))
	for row := top; row <= bottom; row++ {
		for column := left; column <= right; column++ {
			if t.runs.take(column, row) {
				fresh = true
			}
		}
	}
	return fresh
}

// Encode finishes the tile. One with nothing on it has no bytes.
func (t *Tile) Encode() ([]byte, error) {
	t.endDevice()
	var layers mvt.Layers
	for _, l := range []mvt.Layer{{Name: "lines", Features: t.lines}, {Name: "gaps", Features: t.gaps}, {Name: "points", Features: t.points}, {Name: "heat", Features: t.heatFeatures()}} {
		if len(l.Features) > 0 {
			l.Version, l.Extent = 2, extent
			layers = append(layers, &l)
		}
	}
	return mvt.Marshal(layers)
}

// heatFeatures returns a point for each cell, grouped by how often it was crossed.
func (t *Tile) heatFeatures() []*geojson.Feature {
	const size = heatCells * lineCell
	byWeight := map[int32]orb.MultiPoint{}
	for i, w := range t.heat {
		p := orb.Point{float64(i%t.heatSide()*size + size/2 - margin), float64(i/t.heatSide()*size + size/2 - margin)}
		if w.passes > 0 && min(p[0], p[1]) > 0 && max(p[0], p[1]) < extent {
			byWeight[w.passes] = append(byWeight[w.passes], p)
		}
	}
	var features []*geojson.Feature
	for _, weight := range slices.Sorted(maps.Keys(byWeight)) {
		features = append(features, &geojson.Feature{Geometry: byWeight[weight], Properties: geojson.Properties{"weight": int(weight)}})
	}
	return features
}
