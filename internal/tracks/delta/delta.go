// Package delta is the byte format of derived data. Everything is a signed
// varint, and a time or a place is the difference from the one before. Equal
// values give equal bytes.
package delta

import (
	"encoding/binary"
	"errors"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// ErrDamaged is the error for bytes that an Encoder did not write.
var ErrDamaged = errors.New("the encoded track data is damaged")

// Encoder appends values to Buf. The zero value is ready.
type Encoder struct {
	Buf  []byte
	Prev track.Vertex // from which the next vertex or box is measured
}

// Ints writes numbers.
func (e *Encoder) Ints(values ...int64) {
	for _, v := range values {
		e.Buf = binary.AppendVarint(e.Buf, v)
	}
}

// Bools writes each value as 1 or 0.
func (e *Encoder) Bools(values ...bool) {
	for _, v := range values {
		if v {
			e.Ints(1)
		} else {
			e.Ints(0)
		}
	}
}

// Vertex writes a place at a time.
func (e *Encoder) Vertex(v track.Vertex) {
	e.Ints(v.Time-e.Prev.Time, int64(v.Lat-e.Prev.Lat), int64(v.Lon-e.Prev.Lon))
	e.Prev = v
}

// Box writes an area.
func (e *Encoder) Box(b track.Box) {
	e.Ints(b.West-int64(e.Prev.Lon), b.South-int64(e.Prev.Lat), b.East-b.West, b.North-b.South)
}

// Decoder reads what an Encoder wrote, in the same order. After damage it sets
// Err, and gives zeros from then on.
type Decoder struct {
	Buf  []byte
	Prev track.Vertex
	Err  error
	at   int
}

// More reports whether bytes are left.
func (d *Decoder) More() bool { return d.at < len(d.Buf) }

// Fail marks the bytes as damaged.
func (d *Decoder) Fail() { d.at, d.Err = len(d.Buf), ErrDamaged }

// Int reads a number. It does what binary.Varint does, faster: drawing a tile
// spends most of its time here.
func (d *Decoder) Int() int64 {
	if d.at < len(d.Buf) && d.Buf[d.at] < 0x80 {
		b := int64(d.Buf[d.at])
		d.at++
		return b>>1 ^ -(b & 1)
	}
	var u uint64
	for i, shift := d.at, uint(0); i < len(d.Buf) && shift < 64; i, shift = i+1, shift+7 {
		b := d.Buf[i]
		u |= uint64(b&0x7f) << shift
		if b < 0x80 {
			d.at = i + 1
			return int64(u>>1) ^ -int64(u&1)
		}
	}
	d.Fail()
	return 0
}

// Bool reads one of Bools' values.
func (d *Decoder) Bool() bool { return d.Int() != 0 }

// Below reads a number from 0 up to, but not including, limit.
func (d *Decoder) Below(limit int64) int64 {
	n := d.Int()
	if n < 0 || n >= limit {
		d.Fail()
		return 0
	}
	return n
}

// Count reads the length of a list, which the bytes left must be able to hold.
func (d *Decoder) Count() int {
	n := d.Below(int64(len(d.Buf)) + 1)
	if n > int64(len(d.Buf)-d.at) {
		d.Fail()
		return 0
	}
	return int(n)
}

// Bytes reads a length, and then that many bytes.
func (d *Decoder) Bytes() []byte {
	length := d.Count()
	d.at += length
	return d.Buf[d.at-length : d.at]
}

// Vertex reads a place at a time.
func (d *Decoder) Vertex() track.Vertex {
	d.Prev.Time += d.Int()
	d.Prev.Lat += int32(d.Int())
	d.Prev.Lon += int32(d.Int())
	return d.Prev
}

// Box reads an area.
func (d *Decoder) Box() track.Box {
	west := int64(d.Prev.Lon) + d.Int()
	south := int64(d.Prev.Lat) + d.Int()
	return track.Box{West: west, South: south, East: west + d.Int(), North: south + d.Int()}
}
