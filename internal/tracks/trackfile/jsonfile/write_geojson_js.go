package jsonfile

import (
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
)

// The browser's module has no GeoJSON writers: importing orb/geojson would link
// a BSON library into it.
var NewGeoJSONWriter, NewLineWriter trackfile.NewWriterFunc
