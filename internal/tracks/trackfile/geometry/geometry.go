// Package geometry encodes GeoJSON geometries with orb/geojson, a point at a
// time, so that a document of any length can stream.
package geometry

import (
	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
)

// LineStart and LineEnd enclose the vertices of a LineString, which have commas
// between them. orb/geojson can encode a whole line only in memory.
const (
	LineStart = `{"type":"` + geojson.TypeLineString + `","coordinates":[`
	LineEnd   = `]}`
)

// AppendPoint appends a Point geometry.
func AppendPoint(dst []byte, p orb.Point) []byte { return append(dst, encode(p)...) }

// AppendVertex appends the coordinates of one point of a line.
func AppendVertex(dst []byte, p orb.Point) []byte {
	return append(dst, rawjson.Lookup(encode(p), "coordinates")...)
}

func encode(p orb.Point) []byte {
	text, _ := geojson.NewGeometry(p).MarshalJSON() // only NaN and infinity fail, and no position has them
	return text
}
