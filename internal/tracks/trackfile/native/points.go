package native

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// The points format is what the browser uploads: every field of a Position, one
// row a line. Its two text cells are percent-encoded, so nothing is quoted.
//
// pointsHeaders gives, for each header, how many readings its rows have. A file
// from an earlier release lacks the readings that were added since.
var pointsHeaders = func() map[string]int {
	headers := map[string]int{}
	for n := track.LoggerReadings; n <= len(track.Readings); n++ {
		headers[pointsHeader(n)] = n
	}
	return headers
}()

const pointsHeaderStart = "time_ms,lat_e7,lon_e7,"

func pointsHeader(readings int) string {
	header := pointsHeaderStart
	for _, r := range track.Readings[:readings] {
		header += r.Name + ","
	}
	return header + "tracker_id,extra"
}

// IsPointsHeader recognises the first line of the points format.
func IsPointsHeader(line []byte) bool {
	return bytes.HasPrefix(line, []byte(pointsHeaderStart)) && pointsHeaders[string(line)] > 0
}

// deviceMark starts a line that gives the ID of the device of the rows that
// follow. Without an ID they are the import's own.
const deviceMark = "#device,"

// MarkDevice makes the next rows of a points Writer those of another device.
func MarkDevice(w trackfile.Writer, id string) {
	s := w.(*trackfile.Stream)
	s.Buf = append(s.Buf, deviceMark+id+"\n"...)
}

const hexDigits = "0123456789ABCDEF"

// NewPointsWriter returns the Writer of the points format, which always has every field.
func NewPointsWriter(w io.Writer, _ []string) trackfile.Writer {
	return trackfile.NewStream(w, pointsHeader(len(track.Readings))+"\n", appendPointsRow, nil)
}

func appendPointsRow(dst []byte, r *track.Record, _ int) []byte {
	dst = append(strconv.AppendInt(dst, r.Time, 10), ',')
	dst = append(strconv.AppendInt(dst, int64(r.Lat), 10), ',')
	dst = append(strconv.AppendInt(dst, int64(r.Lon), 10), ',')
	for _, reading := range track.Readings {
		dst = append(reading.Of(&r.Position).Append(dst), ',')
	}
	dst = append(appendPercent(dst, r.TrackerID), ',')
	return append(appendPercent(dst, r.Extra), '\n')
}

func appendPercent(dst []byte, s string) []byte {
	for i := range len(s) {
		if c := s[i]; c < ' ' || c == '%' || c == ',' || c == '"' {
			dst = append(dst, '%', hexDigits[c>>4], hexDigits[c&15])
		} else {
			dst = append(dst, c)
		}
	}
	return dst
}

func decodePercent(b []byte) (string, bool) {
	out := b[:0]
	for i := 0; i < len(b); i++ {
		c := b[i]
		if c == '%' {
			n, err := strconv.ParseUint(string(b[i+1:min(i+3, len(b))]), 16, 8)
			i += 2
			if err != nil || i >= len(b) {
				return "", false
			}
			c = byte(n)
		}
		out = append(out, c)
	}
	return string(out), true
}

// ReadPoints reads the points format.
func ReadPoints(s *trackfile.Sink, l *trackfile.Lines) error {
	s.Format = "points"
	var p track.Position
	readings := len(track.Readings)
	for row, ok := l.Next(); ok; row, ok = l.Next() {
		if IsPointsHeader(row) {
			readings = pointsHeaders[string(row)]
			continue
		}
		if len(row) == 0 {
			continue
		}
		if !l.Terminated {
			s.SkipTornRow()
		} else if id, marked := bytes.CutPrefix(row, []byte(deviceMark)); marked {
			s.FromSeparated(id)
		} else if err := s.Add(&p, parsePointsRow(&p, row, readings)); err != nil {
			return err
		}
	}
	return l.Err
}

func parsePointsRow(p *track.Position, row []byte, readings int) error {
	*p = track.Position{}
	var key [3]int64
	var cell []byte
	for i := range len(key) + readings + 1 {
		end := bytes.IndexByte(row, ',')
		if end < 0 {
			return fmt.Errorf("the row has only %d cells", i+1)
		}
		cell, row = row[:end], row[end+1:]
		ok := true
		if m := i - len(key); m < 0 {
			key[i], ok = scalar.ParseScaled(cell, 0)
		} else if m < readings && len(cell) > 0 {
			*track.Readings[m].Of(p), ok = scalar.ParseMeasure(cell, 1)
		}
		if !ok {
			return scalar.NotNumber("value in column "+strconv.Itoa(i+1), cell)
		}
	}
	var idOK, extraOK bool
	p.Time = key[0]
	p.TrackerID, idOK = decodePercent(cell)
	p.Extra, extraOK = decodePercent(row)
	if !idOK || !extraOK {
		return errors.New("a % is not followed by two hexadecimal digits")
	}
	if p.Extra != "" && !rawjson.IsObject([]byte(p.Extra)) {
		return errExtra
	}
	return scalar.SetPlace(p, key[1], key[2])
}

// This file picks values out of JSON that is known to be valid, without
// allocating. On other input its results mean nothing, but it does not panic.

var errExtra = errors.New("the extra keys are not a JSON object")
