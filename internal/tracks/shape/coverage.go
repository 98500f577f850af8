package shape

import "github.com/wavetrail/wavetrail/internal/tracks/track"

const (
	// A cell of Coverage is 2^cellShift degrees × 1e-7 a side: at most 5.7 m.
	cellShift = 9
	// maxPlots bounds its memory to about 15 MB, which holds some 10,000 km of road.
	maxPlots = 80_000
	// maxCells is the most cells of one segment that are followed.
	maxCells = 1 << 12
)

// plot is 32 by 32 cells, a bit each.
type plot [32]uint32

// Coverage is the ground within about ten metres of some lines. It errs only one
// way: it may forget ground, as it does when it is full. The zero value is empty.
type Coverage struct {
	plots map[[2]int32]*plot
	key   [2]int32 // of the plot asked for last
	last  *plot
}

func (t *Coverage) plot(x, y int32, create bool) *plot {
	if key := [2]int32{x >> 5, y >> 5}; t.last == nil || key != t.key {
		t.key, t.last = key, t.plots[key]
	}
	if t.last == nil && create && len(t.plots) < maxPlots {
		if t.plots == nil {
			t.plots = map[[2]int32]*plot{}
		}
		t.last = new(plot)
		t.plots[t.key] = t.last
	}
	return t.last
}

// Covers reports whether all of the line is on covered ground.
func (t *Coverage) Covers(line ...track.Vertex) bool {
	return visitCells(line, func(x, y int32) bool {
		p := t.plot(x, y, false)
		return p != nil && p[y&31]&(1<<(x&31)) != 0
	})
}

// Add covers the ground along a line, and a cell to each side.
func (t *Coverage) Add(line ...track.Vertex) {
	visitCells(line, func(x, y int32) bool {
		for row := y - 1; row <= y+1; row++ {
			for column := x - 1; column <= x+1; column++ {
				if p := t.plot(column, row, true); p != nil {
					p[row&31] |= 1 << (column & 31)
				}
			}
		}
		return len(t.plots) < maxPlots
	})
}

// visitCells reports whether visit accepted a cell every two along the whole line.
// It gives up at a very long segment, and so at the date line.
func visitCells(line []track.Vertex, visit func(x, y int32) bool) bool {
	from := line[0]
	for _, to := range line {
		east, north := int64(to.Lon)-int64(from.Lon), int64(to.Lat)-int64(from.Lat)
		cells := max(abs(east), abs(north)) >> cellShift
		if cells > maxCells {
			return false
		}
		steps := cells/2 + 1
		// Counting back from the end, in 16 more bits, keeps the end exact.
		x, y, dx, dy := int64(to.Lon)<<16, int64(to.Lat)<<16, east<<16/steps, north<<16/steps
		for range steps {
			if !visit(int32(x>>(16+cellShift)), int32(y>>(16+cellShift))) {
				return false
			}
			x, y = x-dx, y-dy
		}
		from = to
	}
	return true
}
