package segment

import (
	"github.com/wavetrail/wavetrail/internal/tracks/delta"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

func encodeFix(e *delta.Encoder, f track.Fix) {
	e.Vertex(f.Vertex)
	e.Ints(int64(f.Speed), int64(f.Altitude), int64(f.Error))
}

func encodeFixes(e *delta.Encoder, fixes []track.Fix) {
	e.Ints(int64(len(fixes)))
	for _, f := range fixes {
		encodeFix(e, f)
	}
}

func decodeFix(d *delta.Decoder) track.Fix {
	return track.Fix{Vertex: d.Vertex(), Speed: track.Measure(d.Int()), Altitude: track.Measure(d.Int()), Error: int32(d.Int())}
}

func decodeFixes(d *delta.Decoder) []track.Fix {
	fixes := make([]track.Fix, d.Count())
	for i := range fixes {
		fixes[i] = decodeFix(d)
	}
	return fixes
}

// State returns all that the segmenter remembers.
func (t *Segmenter) State() []byte {
	var e delta.Encoder
	e.Ints(t.spikes.pace, int64(t.cadence), int64(t.phase), t.passed, int64(t.level))
	encodeFix(&e, t.tip)
	encodeFixes(&e, t.window)
	encodeFix(&e, t.spikes.last)
	encodeFixes(&e, t.spikes.ahead)
	return e.Buf
}

// Restore puts the segmenter in a state that State returned.
func (t *Segmenter) Restore(state []byte) error {
	d := delta.Decoder{Buf: state}
	t.spikes.pace, t.cadence, t.phase = d.Int(), cadence(d.Int()), phase(d.Int())
	t.passed, t.level = d.Int(), track.Measure(d.Int())
	t.tip, t.window = decodeFix(&d), decodeFixes(&d)
	t.spikes.last, t.spikes.ahead = decodeFix(&d), decodeFixes(&d)
	if d.More() || t.phase != idle && len(t.window) == 0 {
		d.Fail()
	}
	return d.Err
}

// Encode returns the summary as bytes.
func (s *Summary) Encode() []byte {
	var e delta.Encoder
	e.Ints(int64(len(s.Episodes)))
	for _, ep := range s.Episodes {
		e.Bools(ep.Stay, ep.First)
		e.Ints(ep.Points)
		e.Vertex(ep.From)
		e.Vertex(ep.To)
		e.Box(ep.Box)
		e.Ints(ep.Millimeters, ep.Moving, ep.Climb, ep.Descent, int64(ep.MaxSpeed))
	}
	var prev int64
	for _, slot := range s.Slots {
		e.Ints((slot.Start-prev)/SlotLength, slot.Millimeters, slot.Moving, slot.Trips)
		prev = slot.Start
	}
	return e.Buf
}

// Decode replaces the summary with an encoded one, reusing its memory.
func (s *Summary) Decode(data []byte) error {
	d := delta.Decoder{Buf: data}
	s.Episodes, s.Slots = s.Episodes[:0], s.Slots[:0]
	for range d.Count() {
		s.Episodes = append(s.Episodes, Episode{
			Stay: d.Bool(), First: d.Bool(), Points: d.Int(),
			From: d.Vertex(), To: d.Vertex(), Box: d.Box(),
			Millimeters: d.Int(), Moving: d.Int(), Climb: d.Int(), Descent: d.Int(), MaxSpeed: track.Measure(d.Int()),
		})
	}
	for start := int64(0); d.More(); {
		start += d.Int() * SlotLength
		s.Slots = append(s.Slots, Slot{start, d.Int(), d.Int(), d.Int()})
	}
	return d.Err
}
