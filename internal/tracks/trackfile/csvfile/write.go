package csvfile

import (
	"io"

	"github.com/wavetrail/wavetrail/internal/platform/csvcell"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/native"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

var loggerNames = map[string]native.Field{"timestamp": native.FieldTime, "latitude": native.FieldLat, "longitude": native.FieldLon}

// FieldNamed returns the field of a column, by the record's name or the logger's.
func FieldNamed(name string) native.Field {
	if f, ok := loggerNames[name]; ok {
		return f
	}
	return native.FieldNamed(name)
}

// NewWriter returns the Writer of the named columns, or else of the logger's.
func NewWriter(w io.Writer, names []string) trackfile.Writer {
	if len(names) == 0 {
		row := func(dst []byte, r *track.Record, _ int) []byte { return AppendLoggerRow(dst, &r.Position) }
		return trackfile.NewStream(w, LoggerHeader+"\n", row, nil)
	}
	var header, extra []byte
	columns := make([]native.Field, len(names))
	for i, name := range names {
		header = append(csvcell.Append(header, name), ',')
		columns[i] = FieldNamed(name)
	}
	header[len(header)-1] = '\n'
	return trackfile.NewStream(w, string(header), func(dst []byte, r *track.Record, _ int) []byte {
		extra = append(extra[:0], r.Extra...)
		for i, f := range columns {
			if f.In(r) {
				dst = f.AppendValue(dst, r, csvcell.Append)
			} else if value := rawjson.Lookup(extra, names[i]); len(value) > 0 && (scalar.IsDigit(value[0]) || value[0] == '-') {
				dst = append(dst, value...)
			} else {
				dst = csvcell.Append(dst, string(rawjson.Unquote(value)))
			}
			dst = append(dst, ',')
		}
		dst[len(dst)-1] = '\n'
		return dst
	}, nil)
}
