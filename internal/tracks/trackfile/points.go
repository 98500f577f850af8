package trackfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// The points format is what the browser uploads: every field of a Position, one
// row a line. Its two text cells are percent-encoded, so nothing is quoted.
const pointsHeader = "time_ms,lat_e7,lon_e7,speed_kmh,altitude_m,course_deg,satellites,hdop,fix_quality,accuracy,battery_pct,tracker_id,extra"

const hexDigits = "0123456789ABCDEF"

// NewPointsWriter returns the Writer of the lossless Points format. Unlike
// NewWriter, it links no other format into the program.
func NewPointsWriter(w io.Writer) Writer {
	return newStream(w, pointsHeader+"\n", appendPointsRow, nil)
}

func appendPointsRow(dst []byte, r *track.Record, _ int) []byte {
	dst = append(strconv.AppendInt(dst, r.Time, 10), ',')
	dst = append(strconv.AppendInt(dst, int64(r.Lat), 10), ',')
	dst = append(strconv.AppendInt(dst, int64(r.Lon), 10), ',')
	for i := range measureCount {
		dst = append(measure(&r.Position, i).Append(dst), ',')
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
			if i += 2; err != nil || i >= len(b) {
				return "", false
			}
			c = byte(n)
		}
		out = append(out, c)
	}
	return string(out), true
}

func readPoints(s *sink, l *lines) error {
	s.Format = string(Points)
	var p track.Position
	for row, ok := l.next(); ok; row, ok = l.next() {
		if len(row) == 0 || string(row) == pointsHeader {
			continue
		}
		if !l.whole {
			s.torn()
		} else if err := s.add(&p, parsePointsRow(&p, row)); err != nil {
			return err
		}
	}
	return l.err
}

func parsePointsRow(p *track.Position, row []byte) error {
	*p = track.Position{}
	var key [3]int64
	var cell []byte
	for i := range len(key) + measureCount + 1 {
		end := bytes.IndexByte(row, ',')
		if end < 0 {
			return fmt.Errorf("the row has only %d cells", i+1)
		}
		cell, row = row[:end], row[end+1:]
		ok := true
		if m := i - len(key); m < 0 {
			key[i], ok = parseScaled(cell, 0)
		} else if m < measureCount && len(cell) > 0 {
			*measure(p, m), ok = parseMeasure(cell, 1)
		}
		if !ok {
			return notNumber("value in column "+strconv.Itoa(i+1), cell)
		}
	}
	var idOK, extraOK bool
	p.Time = key[0]
	p.TrackerID, idOK = decodePercent(cell)
	p.Extra, extraOK = decodePercent(row)
	if !idOK || !extraOK {
		return errors.New("a % is not followed by two hexadecimal digits")
	}
	if p.Extra != "" && !isObject([]byte(p.Extra)) {
		return errExtra
	}
	return setPlace(p, key[1], key[2])
}
