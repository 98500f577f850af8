//go:build !js

package jsonfile

import (
	"encoding/binary"
	"io"

	"github.com/paulmach/orb"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/geometry"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/native"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

const featureHead = `{"type":"Feature","geometry":`

// NewGeoJSONWriter returns the Writer of a FeatureCollection of Points.
func NewGeoJSONWriter(w io.Writer, fields []string) trackfile.Writer {
	row := func(dst []byte, r *track.Record, n int) []byte {
		dst = append(rawjson.NextElement(dst, n), featureHead...)
		dst = geometry.AppendPoint(dst, r.Point())
		dst = append(dst, `,"properties":`...)
		dst = native.AppendRecord(dst, r, fields)
		return append(dst, '}')
	}
	return trackfile.NewStream(w, `{"type":"FeatureCollection","features":[`, row, func(s *trackfile.Stream) { s.EndArray("]}\n") })
}

// lineWriter writes one Feature. Coordinates stream out; the times follow them
// as coordTimes, so they wait in memory as varint steps: two bytes a point at
// 1 Hz, three for steps of up to 17 minutes. A LineString needs two points, so
// one point is a Point and none is a null geometry.
type lineWriter struct {
	first orb.Point
	steps []byte
	last  int64
}

// NewLineWriter returns the Writer of one LineString Feature.
func NewLineWriter(w io.Writer, _ []string) trackfile.Writer {
	l := new(lineWriter)
	return trackfile.NewStream(w, featureHead, l.row, l.end)
}

func (l *lineWriter) row(dst []byte, r *track.Record, n int) []byte {
	l.steps = binary.AppendVarint(l.steps, r.Time-l.last)
	l.last = r.Time
	switch n {
	case 0:
		l.first = r.Point()
		return dst
	case 1:
		dst = append(dst, geometry.LineStart+"\n"...)
		dst = geometry.AppendVertex(dst, l.first)
	}
	return geometry.AppendVertex(rawjson.NextElement(dst, n), r.Point())
}

func (l *lineWriter) end(s *trackfile.Stream) {
	switch s.Count {
	case 0:
		s.Buf = append(s.Buf, "null"...)
	case 1:
		s.Buf = geometry.AppendPoint(s.Buf, l.first)
	default:
		s.EndArray(geometry.LineEnd)
	}
	s.Buf = append(s.Buf, `,"properties":{"coordTimes":[`...)
	var ms int64
	for n := 0; n < s.Count && s.Flush(trackfile.BufferSize) == nil; n++ {
		step, size := binary.Varint(l.steps)
		ms, l.steps = ms+step, l.steps[size:]
		s.Buf = append(scalar.AppendTime(append(rawjson.NextElement(s.Buf, n), '"'), ms), '"')
	}
	s.EndArray("]}}\n")
}
