package trackfile

import (
	"io"
	"strings"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

var loggerNames = map[string]field{"timestamp": fieldTime, "latitude": fieldLat, "longitude": fieldLon}

func csvField(name string) field {
	if f, ok := loggerNames[name]; ok {
		return f
	}
	return fieldNamed(name)
}

func newCSVWriter(w io.Writer, names []string) Writer {
	if len(names) == 0 {
		row := func(dst []byte, r *track.Record, _ int) []byte { return AppendLoggerRow(dst, &r.Position) }
		return newStream(w, LoggerHeader+"\n", row, nil)
	}
	var header, extra []byte
	columns := make([]field, len(names))
	for i, name := range names {
		header = append(appendTextCell(header, name), ',')
		columns[i] = csvField(name)
	}
	header[len(header)-1] = '\n'
	return newStream(w, string(header), func(dst []byte, r *track.Record, _ int) []byte {
		extra = append(extra[:0], r.Extra...)
		for i, f := range columns {
			if f.in(r) {
				dst = f.appendValue(dst, r, appendTextCell)
			} else if value := lookup(extra, names[i]); len(value) > 0 && (isDigit(value[0]) || value[0] == '-') {
				dst = append(dst, value...)
			} else {
				dst = appendTextCell(dst, string(unquote(value)))
			}
			dst = append(dst, ',')
		}
		dst[len(dst)-1] = '\n'
		return dst
	}, nil)
}

// isFormula reports whether a spreadsheet would run the text. Apostrophes are
// looked through, so that adding one can be undone.
func isFormula(s string) bool {
	s = strings.TrimLeft(s, "' ")
	return s != "" && strings.IndexByte("=+-@\t\r\n", s[0]) >= 0
}

// appendTextCell quotes the text where needed, and puts an apostrophe before a
// formula.
func appendTextCell(dst []byte, s string) []byte {
	quoted := strings.ContainsAny(s, ",;\t\"\r\n")
	if quoted {
		dst = append(dst, '"')
	}
	if isFormula(s) {
		dst = append(dst, '\'')
	}
	for i := range len(s) {
		if dst = append(dst, s[i]); s[i] == '"' {
			dst = append(dst, '"')
		}
	}
	if quoted {
		dst = append(dst, '"')
	}
	return dst
}
