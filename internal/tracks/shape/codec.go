package shape

import (
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/segment"

	"github.com/wavetrail/wavetrail/internal/tracks/delta"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// Lines and runs are encoded in chunks. Each starts with its box and its
// length, so that reading a small area skips nearly all the rest.
const (
	chunkSegments = 48
	chunkRuns     = 16

	second = 1000

	chunkGrid = 10_000 // a chunk's box is rounded outwards to this
	runGrid   = 1_000  // and a run's to this: about 11 m
)

// grown returns the box in units of grid, rounded outwards.
func grown(b track.Box, grid int64) track.Box {
	floor := func(n int64) int64 { return (n - (n%grid+grid)%grid) / grid }
	return track.Box{West: floor(b.West), South: floor(b.South), East: -floor(-b.East), North: -floor(-b.North)}
}

func scaled(b track.Box, grid int64) track.Box {
	return track.Box{West: b.West * grid, South: b.South * grid, East: b.East * grid, North: b.North * grid}
}

// encodeChunk appends what body writes, starting from the chunk's time and corner.
func encodeChunk(e *delta.Encoder, start int64, box track.Box, body func(*delta.Encoder)) {
	box = grown(box, chunkGrid)
	inner := delta.Encoder{Prev: track.Vertex{Time: start, Lat: int32(box.South * chunkGrid), Lon: int32(box.West * chunkGrid)}}
	body(&inner)
	e.Vertex(track.Vertex{Time: start, Lat: int32(box.South), Lon: int32(box.West)})
	e.Ints(box.East-box.West, box.North-box.South, int64(len(inner.Buf)))
	e.Buf = append(e.Buf, inner.Buf...)
}

// decodeChunk returns a decoder of the next chunk, and whether that touches area.
func decodeChunk(d *delta.Decoder, area track.Box) (body delta.Decoder, wanted bool) {
	v := d.Vertex()
	box := scaled(track.Box{West: int64(v.Lon), South: int64(v.Lat), East: int64(v.Lon) + d.Int(), North: int64(v.Lat) + d.Int()}, chunkGrid)
	return delta.Decoder{Buf: d.Bytes(), Prev: track.Vertex{Time: v.Time, Lat: int32(box.South), Lon: int32(box.West)}},
		d.Err == nil && (area.Empty() || area.Intersects(box))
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
	e := delta.Encoder{Buf: []byte{}}
	for _, p := range ps {
		for from := 0; from < len(p.Vertices)-1; from += chunkSegments {
			v := p.Vertices[from:min(from+chunkSegments+1, len(p.Vertices))]
			encodeChunk(&e, v[0].Time, Path{Vertices: v}.Box(), func(e *delta.Encoder) {
				e.Ints(int64(p.Kind))
				e.Bools(p.Stopped, from > 0)
				encodeLine(e, v, grid)
			})
		}
	}
	return e.Buf
}

func encodeLine(e *delta.Encoder, v []track.Vertex, grid int64) {
	first, inner := v[0], v[1:len(v)-1]
	unit := tick(inner, func(v track.Vertex) bool { return (v.Time-first.Time)%second != 0 })
	e.Ints(grid, unit, int64(len(inner)))
	e.Vertex(first)
	e.Vertex(v[len(v)-1])
	round := func(n int64) int64 { return (n + track.Turn*grid + grid/2) / grid } // positive, so that it rounds evenly
	ms, north, east := first.Time, round(0), round(0)
	for _, v := range inner {
		n, o := round(int64(v.Lat)-int64(first.Lat)), round(int64(v.Lon)-int64(first.Lon))
		e.Ints((v.Time-ms)/unit, n-north, o-east)
		ms, north, east = v.Time, n, o
	}
}

func decodeLine(d *delta.Decoder, dst []track.Vertex) []track.Vertex {
	grid, unit, inner := d.Int(), d.Int(), d.Count()
	first, last := d.Vertex(), d.Vertex()
	dst = append(dst, first)
	ms, lat, lon := first.Time, int64(first.Lat), int64(first.Lon)
	for range inner {
		ms, lat, lon = ms+d.Int()*unit, lat+d.Int()*grid, lon+d.Int()*grid
		dst = append(dst, track.Vertex{Time: ms, Lat: int32(min(max(lat, -track.Turn/4), track.Turn/4)), Lon: int32(min(max(lon, -track.Turn/2), track.Turn/2))})
	}
	return append(dst, last)
}

// Decode replaces the paths with encoded ones, reusing their memory. Unless
// area is empty, it leaves out most of what lies outside it.
func (ps *Paths) Decode(data []byte, area track.Box) error {
	d := delta.Decoder{Buf: data}
	*ps = (*ps)[:0]
	for unbroken := false; d.More(); {
		body, wanted := decodeChunk(&d, area)
		if wanted {
			kind := segment.Kind(body.Below(int64(segment.Gap) + 1))
			stopped, continues := body.Bool(), body.Bool()
			n := len(*ps)
			if continues && unbroken {
				p := &(*ps)[n-1]
				p.Vertices = decodeLine(&body, p.Vertices[:len(p.Vertices)-1])
			} else {
				*ps = slices.Grow(*ps, 1)[:n+1]
				(*ps)[n] = Path{kind, stopped, decodeLine(&body, (*ps)[n].Vertices[:0])}
			}
		}
		if unbroken = wanted; body.Err != nil {
			return body.Err
		}
	}
	return d.Err
}

// EncodeRuns returns the runs as bytes. The box of a run grows a little;
// a lone position stays exact.
func EncodeRuns(runs []Run) []byte {
	e := delta.Encoder{Buf: []byte{}}
	for group := range slices.Chunk(runs, chunkRuns) {
		var box track.Box
		for _, p := range group {
			box = box.Union(p.Box)
		}
		encodeChunk(&e, group[0].From, box, func(e *delta.Encoder) {
			unit := tick(group, func(p Run) bool { return p.From%second != 0 || p.To%second != 0 })
			e.Ints(unit)
			ms, corner := e.Prev.Time, grown(track.BoxOf(e.Prev, e.Prev), runGrid)
			for _, p := range group {
				e.Ints(p.Points, (p.From-ms)/unit)
				if ms = p.To; p.Points == 1 {
					e.Ints(p.Box.West-corner.West*runGrid, p.Box.South-corner.South*runGrid, int64(p.Speed))
					continue
				}
				b := grown(p.Box, runGrid)
				e.Ints((p.To-p.From)/unit, b.West-corner.West, b.South-corner.South, b.East-b.West, b.North-b.South)
				corner = b
			}
		})
	}
	return e.Buf
}

// DecodeRuns appends to dst the encoded runs that touch area, or all of
// them if it is empty.
func DecodeRuns(dst []Run, data []byte, area track.Box) ([]Run, error) {
	outer := delta.Decoder{Buf: data}
	for outer.More() {
		d, wanted := decodeChunk(&outer, area)
		if !wanted {
			continue
		}
		unit := d.Int()
		for ms, west, south := d.Prev.Time, int64(d.Prev.Lon)/runGrid, int64(d.Prev.Lat)/runGrid; d.More(); {
			p := Run{Points: d.Int(), From: ms + d.Int()*unit}
			if p.To = p.From; p.Points == 1 {
				lon, lat := west*runGrid+d.Int(), south*runGrid+d.Int()
				p.Box, p.Speed = track.Box{West: lon, South: lat, East: lon, North: lat}, track.Measure(d.Int())
			} else {
				p.To += d.Int() * unit
				west, south = west+d.Int(), south+d.Int()
				p.Box = scaled(track.Box{West: west, South: south, East: west + d.Int(), North: south + d.Int()}, runGrid)
			}
			if ms = p.To; area.Empty() || area.Intersects(p.Box) {
				dst = append(dst, p)
			}
		}
		if d.Err != nil {
			return dst, d.Err
		}
	}
	return dst, outer.Err
}
