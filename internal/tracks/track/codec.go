package track

import (
	"encoding/binary"
	"errors"
)

// ErrDamaged is the verdict on bytes that this package did not encode.
var ErrDamaged = errors.New("the encoded track data is damaged")

// Everything is encoded as signed varints, times and places as the difference
// from the one before. Equal values give equal bytes.

type encoder struct {
	buf  []byte
	prev Vertex
}

func (e *encoder) ints(values ...int64) {
	for _, v := range values {
		e.buf = binary.AppendVarint(e.buf, v)
	}
}

func (e *encoder) vertex(v Vertex) {
	e.ints(v.Time-e.prev.Time, int64(v.Lat-e.prev.Lat), int64(v.Lon-e.prev.Lon))
	e.prev = v
}

func (e *encoder) fixes(fixes ...Fix) {
	e.ints(int64(len(fixes)))
	for _, f := range fixes {
		e.fix(f)
	}
}

func (e *encoder) fix(f Fix) {
	e.vertex(f.Vertex)
	e.ints(int64(f.Speed), int64(f.Altitude), int64(f.Error))
}

func (e *encoder) box(b Box) {
	e.ints(b.West-int64(e.prev.Lon), b.South-int64(e.prev.Lat), b.East-b.West, b.North-b.South)
}

func flag(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

type decoder struct {
	buf  []byte
	at   int
	prev Vertex
	err  error
}

func (d *decoder) more() bool { return d.at < len(d.buf) }

func (d *decoder) fail() { d.at, d.err = len(d.buf), ErrDamaged }

func (d *decoder) int() int64 {
	if d.at < len(d.buf) && d.buf[d.at] < 0x80 {
		b := int64(d.buf[d.at])
		d.at++
		return b>>1 ^ -(b & 1)
	}
	var u uint64
	for i, shift := d.at, uint(0); i < len(d.buf) && shift < 64; i, shift = i+1, shift+7 {
		b := d.buf[i]
		u |= uint64(b&0x7f) << shift
		if b < 0x80 {
			d.at = i + 1
			return int64(u>>1) ^ -int64(u&1)
		}
	}
	d.fail()
	return 0
}

// count reads the length of a list, which the bytes left must be able to hold.
func (d *decoder) count() int {
	n := d.int()
	if n < 0 || n > int64(len(d.buf)-d.at) {
		d.fail()
		return 0
	}
	return int(n)
}

func (d *decoder) vertex() Vertex {
	d.prev.Time += d.int()
	d.prev.Lat += int32(d.int())
	d.prev.Lon += int32(d.int())
	return d.prev
}

func (d *decoder) fix() Fix {
	return Fix{d.vertex(), Measure(d.int()), Measure(d.int()), int32(d.int())}
}

func (d *decoder) fixes() []Fix {
	fixes := make([]Fix, d.count())
	for i := range fixes {
		fixes[i] = d.fix()
	}
	return fixes
}

func (d *decoder) box() Box {
	west, south := int64(d.prev.Lon)+d.int(), int64(d.prev.Lat)+d.int()
	return Box{west, south, west + d.int(), south + d.int()}
}

// State returns all that the tracer remembers.
func (t *Tracer) State() []byte {
	var e encoder
	e.ints(t.sieve.pace, int64(t.cadence), int64(t.phase), t.passed, int64(t.level))
	e.fix(t.pen)
	e.fixes(t.window...)
	e.fix(t.sieve.last)
	e.fixes(t.sieve.ahead...)
	return e.buf
}

// Restore puts the tracer in a state that State returned.
func (t *Tracer) Restore(state []byte) error {
	d := decoder{buf: state}
	t.sieve.pace, t.cadence, t.phase = d.int(), cadence(d.int()), phase(d.int())
	t.passed, t.level = d.int(), Measure(d.int())
	t.pen, t.window = d.fix(), d.fixes()
	t.sieve.last, t.sieve.ahead = d.fix(), d.fixes()
	if d.more() || t.phase != idle && len(t.window) == 0 {
		d.fail()
	}
	return d.err
}

// Encode returns the summary as bytes.
func (s *Summary) Encode() []byte {
	var e encoder
	e.ints(int64(len(s.Episodes)))
	for _, ep := range s.Episodes {
		e.ints(flag(ep.Stay), flag(ep.First), ep.Points)
		e.vertex(ep.From)
		e.vertex(ep.To)
		e.box(ep.Box)
		e.ints(ep.Millimeters, ep.Moving, ep.Climb, ep.Descent, int64(ep.MaxSpeed))
	}
	var prev int64
	for _, slot := range s.Slots {
		e.ints((slot.Start-prev)/SlotLength, slot.Millimeters, slot.Moving, slot.Trips)
		prev = slot.Start
	}
	return e.buf
}

// Decode replaces the summary with an encoded one, reusing its memory.
func (s *Summary) Decode(data []byte) error {
	d := decoder{buf: data}
	s.Episodes, s.Slots = s.Episodes[:0], s.Slots[:0]
	for range d.count() {
		s.Episodes = append(s.Episodes, Episode{
			Stay: d.int() != 0, First: d.int() != 0, Points: d.int(),
			From: d.vertex(), To: d.vertex(), Box: d.box(),
			Millimeters: d.int(), Moving: d.int(), Climb: d.int(), Descent: d.int(), MaxSpeed: Measure(d.int()),
		})
	}
	for start := int64(0); d.more(); {
		start += d.int() * SlotLength
		s.Slots = append(s.Slots, Slot{start, d.int(), d.int(), d.int()})
	}
	return d.err
}
