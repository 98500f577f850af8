package trackfile

import (
	"encoding/binary"
	"io"
	"strconv"

	"github.com/paulmach/orb"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// Geometries are orb's, but are encoded here: orb/geojson builds a whole
// document in memory, and would bring BSON into the browser's module.

func appendCoordinates(dst []byte, p orb.Point) []byte {
	dst = strconv.AppendFloat(append(dst, '['), p.Lon(), 'f', -1, 64)
	dst = strconv.AppendFloat(append(dst, ','), p.Lat(), 'f', -1, 64)
	return append(dst, ']')
}

func openGeometry(dst []byte, kind string) []byte {
	return append(append(append(dst, `{"type":"`...), kind...), `","coordinates":`...)
}

func appendPointGeometry(dst []byte, p orb.Point) []byte {
	return append(appendCoordinates(openGeometry(dst, p.GeoJSONType()), p), '}')
}

const featureHead = `{"type":"Feature","geometry":`

func newGeoJSONWriter(w io.Writer, fields []string) Writer {
	row := func(dst []byte, r *track.Record, n int) []byte {
		dst = appendPointGeometry(append(nextElement(dst, n), featureHead...), r.Point())
		return append(AppendRecord(append(dst, `,"properties":`...), r, fields), '}')
	}
	return newStream(w, `{"type":"FeatureCollection","features":[`, row, func(s *stream) { s.endArray("]}\n") })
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

func newLineWriter(w io.Writer) Writer {
	l := new(lineWriter)
	return newStream(w, featureHead, l.row, l.end)
}

func (l *lineWriter) row(dst []byte, r *track.Record, n int) []byte {
	l.steps, l.last = binary.AppendVarint(l.steps, r.Time-l.last), r.Time
	switch n {
	case 0:
		l.first = r.Point()
		return dst
	case 1:
		dst = appendCoordinates(append(openGeometry(dst, orb.LineString{}.GeoJSONType()), "[\n"...), l.first)
	}
	return appendCoordinates(nextElement(dst, n), r.Point())
}

func (l *lineWriter) end(s *stream) {
	switch s.count {
	case 0:
		s.buf = append(s.buf, "null"...)
	case 1:
		s.buf = appendPointGeometry(s.buf, l.first)
	default:
		s.endArray("]}")
	}
	s.buf = append(s.buf, `,"properties":{"coordTimes":[`...)
	var ms int64
	for n := 0; n < s.count && s.flush(bufferSize) == nil; n++ {
		step, size := binary.Varint(l.steps)
		ms, l.steps = ms+step, l.steps[size:]
		s.buf = append(appendTime(append(nextElement(s.buf, n), '"'), ms), '"')
	}
	s.endArray("]}}\n")
}
