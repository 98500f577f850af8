package track

import "slices"

// Lines and patches are encoded in chunks. Each starts with its box and its
// length, so that reading a small area skips nearly all the rest.
const (
	chunkSegments = 48
	chunkPatches  = 16

	chunkGrid = 10_000 // a chunk's box is rounded outwards to this
	patchGrid = 1_000  // and a patch's to this: about 11 m
)

// grown returns the box in units of grid, rounded outwards.
func (b Box) grown(grid int64) Box {
	floor := func(n int64) int64 { return (n - (n%grid+grid)%grid) / grid }
	return Box{floor(b.West), floor(b.South), -floor(-b.East), -floor(-b.North)}
}

func (b Box) times(grid int64) Box {
	return Box{b.West * grid, b.South * grid, b.East * grid, b.North * grid}
}

// chunk appends what body writes, starting from the chunk's time and corner.
func (e *encoder) chunk(start int64, box Box, body func(*encoder)) {
	box = box.grown(chunkGrid)
	inner := encoder{prev: Vertex{start, int32(box.South * chunkGrid), int32(box.West * chunkGrid)}}
	body(&inner)
	e.vertex(Vertex{start, int32(box.South), int32(box.West)})
	e.ints(box.East-box.West, box.North-box.South, int64(len(inner.buf)))
	e.buf = append(e.buf, inner.buf...)
}

// chunk returns a decoder of the next chunk, and whether that touches area.
func (d *decoder) chunk(area Box) (body decoder, wanted bool) {
	v := d.vertex()
	box := Box{int64(v.Lon), int64(v.Lat), int64(v.Lon) + d.int(), int64(v.Lat) + d.int()}.times(chunkGrid)
	length := d.count()
	d.at += length
	return decoder{buf: d.buf[d.at-length : d.at], prev: Vertex{v.Time, int32(box.South), int32(box.West)}},
		d.err == nil && (area.Empty() || area.Intersects(box))
}

// tick returns the unit in which all the times can be written.
func tick[T any](items []T, fractional func(T) bool) int64 {
	if slices.ContainsFunc(items, fractional) {
		return 1
	}
	return second
}

// Encode returns the paths as bytes. Places are rounded to grid, in degrees ×
// 1e7, except at the ends of a path.
func (ps Paths) Encode(grid int64) []byte {
	e := encoder{buf: []byte{}}
	for _, p := range ps {
		for from := 0; from < len(p.Vertices)-1; from += chunkSegments {
			v := p.Vertices[from:min(from+chunkSegments+1, len(p.Vertices))]
			var box Box
			for i := range v[1:] {
				box = box.Union(BoxOf(v[i], v[i+1]))
			}
			e.chunk(v[0].Time, box, func(e *encoder) {
				e.ints(flag(p.Stay), flag(from > 0))
				e.line(v, grid)
			})
		}
	}
	return e.buf
}

func (e *encoder) line(v []Vertex, grid int64) {
	first, inner := v[0], v[1:len(v)-1]
	unit := tick(inner, func(v Vertex) bool { return (v.Time-first.Time)%second != 0 })
	e.ints(grid, unit, int64(len(inner)))
	e.vertex(first)
	e.vertex(v[len(v)-1])
	round := func(n int64) int64 { return (n + Turn*grid + grid/2) / grid } // positive, so that it rounds evenly
	ms, north, east := first.Time, round(0), round(0)
	for _, v := range inner {
		n, o := round(int64(v.Lat)-int64(first.Lat)), round(int64(v.Lon)-int64(first.Lon))
		e.ints((v.Time-ms)/unit, n-north, o-east)
		ms, north, east = v.Time, n, o
	}
}

func (d *decoder) line(dst []Vertex) []Vertex {
	grid, unit, inner := d.int(), d.int(), d.count()
	first, last := d.vertex(), d.vertex()
	dst = append(dst, first)
	ms, lat, lon := first.Time, int64(first.Lat), int64(first.Lon)
	for range inner {
		ms, lat, lon = ms+d.int()*unit, lat+d.int()*grid, lon+d.int()*grid
		dst = append(dst, Vertex{ms, int32(min(max(lat, -Turn/4), Turn/4)), int32(min(max(lon, -Turn/2), Turn/2))})
	}
	return append(dst, last)
}

// Decode replaces the paths with encoded ones, reusing their memory. Unless
// area is empty, it leaves out most of what lies outside it.
func (ps *Paths) Decode(data []byte, area Box) error {
	d := decoder{buf: data}
	*ps = (*ps)[:0]
	for unbroken := false; d.more(); {
		body, wanted := d.chunk(area)
		if wanted {
			stay, continues := body.int() != 0, body.int() != 0
			n := len(*ps)
			if continues && unbroken {
				p := &(*ps)[n-1]
				p.Vertices = body.line(p.Vertices[:len(p.Vertices)-1])
			} else {
				*ps = slices.Grow(*ps, 1)[:n+1]
				(*ps)[n] = Path{stay, body.line((*ps)[n].Vertices[:0])}
			}
		}
		if unbroken = wanted; body.err != nil {
			return body.err
		}
	}
	return d.err
}

// EncodePatches returns the patches as bytes. The box of a run grows a little;
// a lone position stays exact.
func EncodePatches(patches []Patch) []byte {
	e := encoder{buf: []byte{}}
	for group := range slices.Chunk(patches, chunkPatches) {
		var box Box
		for _, p := range group {
			box = box.Union(p.Box)
		}
		e.chunk(group[0].From, box, func(e *encoder) {
			unit := tick(group, func(p Patch) bool { return p.From%second != 0 || p.To%second != 0 })
			e.ints(unit)
			ms, corner := e.prev.Time, BoxOf(e.prev, e.prev).grown(patchGrid)
			for _, p := range group {
				e.ints(p.Points, (p.From-ms)/unit)
				if ms = p.To; p.Points == 1 {
					e.ints(p.Box.West-corner.West*patchGrid, p.Box.South-corner.South*patchGrid, int64(p.Speed))
					continue
				}
				b := p.Box.grown(patchGrid)
				e.ints((p.To-p.From)/unit, b.West-corner.West, b.South-corner.South, b.East-b.West, b.North-b.South)
				corner = b
			}
		})
	}
	return e.buf
}

// DecodePatches appends to dst the encoded patches that touch area, or all of
// them if it is empty.
func DecodePatches(dst []Patch, data []byte, area Box) ([]Patch, error) {
	outer := decoder{buf: data}
	for outer.more() {
		d, wanted := outer.chunk(area)
		if !wanted {
			continue
		}
		unit := d.int()
		for ms, west, south := d.prev.Time, int64(d.prev.Lon)/patchGrid, int64(d.prev.Lat)/patchGrid; d.more(); {
			p := Patch{Points: d.int(), From: ms + d.int()*unit}
			if p.To = p.From; p.Points == 1 {
				lon, lat := west*patchGrid+d.int(), south*patchGrid+d.int()
				p.Box, p.Speed = Box{lon, lat, lon, lat}, Measure(d.int())
			} else {
				p.To += d.int() * unit
				west, south = west+d.int(), south+d.int()
				p.Box = Box{west, south, west + d.int(), south + d.int()}.times(patchGrid)
			}
			if ms = p.To; area.Empty() || area.Intersects(p.Box) {
				dst = append(dst, p)
			}
		}
		if d.err != nil {
			return dst, d.err
		}
	}
	return dst, outer.err
}
