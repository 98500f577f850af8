// Package igc reads the flight logs of gliders and paragliders.
package igc

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// fixLength is the length of a B record without extensions:
//
//	B 142307 4715000N 00830000E A 00400    00410
//	  UTC    latitude longitude   pressure GNSS altitude
const fixLength = 35

var flight = track.Stated{Mode: track.Flight}.Extra()

// IsRecord recognises the header that holds the date, or a fix.
func IsRecord(line []byte) bool { return isDate(line) || isFix(line) }

func isDate(line []byte) bool { return len(line) > 5 && line[0] == 'H' && string(line[2:5]) == "DTE" }

func isFix(line []byte) bool {
	return len(line) >= fixLength && line[0] == 'B' &&
		scalar.CountDigits(line[1:]) == 13 && (line[14] == 'N' || line[14] == 'S') &&
		scalar.CountDigits(line[15:]) == 8 && (line[23] == 'E' || line[23] == 'W')
}

// log is what the records so far say about the next fix.
type log struct {
	day        int64 // its midnight, or 0 before the date header
	clock      int64 // of the last fix
	extensions map[string]span
}

// span is where an extension lies in a B record.
type span struct{ from, to int }

// Read reads a log, or several that were joined.
func Read(s *trackfile.Sink, l *trackfile.Lines) error {
	s.Format = "igc"
	var state log
	for line, ok := l.Next(); ok; line, ok = l.Next() {
		line = bytes.TrimSpace(trackfile.TrimFiller(line))
		switch {
		case len(line) == 0:
		case isDate(line):
			if err := state.setDate(line); err != nil {
				return fmt.Errorf("line %d: %w", l.Number, err)
			}
		case line[0] == 'I':
			state.setExtensions(line)
		case line[0] != 'B':
		case !l.Terminated && len(line) < fixLength:
			s.SkipTornRow()
		default:
			p, err := state.fix(line)
			if err := s.Add(&p, err); err != nil {
				return err
			}
		}
	}
	return l.Err
}

// setDate reads HFDTE150625 or HFDTEDATE:150625,01.
func (g *log) setDate(line []byte) error {
	digits := bytes.TrimLeft(line[5:], "DATE: ")
	if scalar.CountDigits(digits) == 6 {
		year := 2000 + scalar.Atoi(digits[4:6])
		if year >= 2080 {
			year -= 100
		}
		if day, ok := scalar.DayStart(year, scalar.Atoi(digits[2:4]), scalar.Atoi(digits[:2])); ok {
			g.day, g.clock = day, 0
			return nil
		}
	}
	return fmt.Errorf("the header %s holds no date such as HFDTE150625, with the day first", scalar.Excerpt(line))
}

// setExtensions reads an I record: a count, then the first byte, the last byte and the code of each.
func (g *log) setExtensions(line []byte) {
	g.extensions = map[string]span{}
	for rest := line[min(len(line), 3):min(len(line), 3+99*7)]; len(rest) >= 7; rest = rest[7:] {
		first, last := scalar.Atoi(rest[:2]), scalar.Atoi(rest[2:4])
		if first > fixLength && last >= first {
			g.extensions[string(rest[4:7])] = span{first - 1, last}
		}
	}
}

// extension returns nil if the record lacks it.
func (g *log) extension(line []byte, code string) []byte {
	at, ok := g.extensions[code]
	if !ok || at.to > len(line) {
		return nil
	}
	return line[at.from:at.to]
}

func (g *log) fix(line []byte) (p track.Position, err error) {
	if !isFix(line) {
		return p, fmt.Errorf("the B record %s is damaged", scalar.Excerpt(line))
	}
	if g.day == 0 {
		return p, errors.New("the fix has no date: no HFDTE header comes before it")
	}
	clock, ok := scalar.TimeOfDay(scalar.Atoi(line[1:3]), scalar.Atoi(line[3:5]), scalar.Atoi(line[5:7]))
	if !ok {
		return p, fmt.Errorf("the time %s does not exist", scalar.Excerpt(line[1:7]))
	}
	lat, latOK := degrees(line[7:15], g.extension(line, "LAD"))
	lon, lonOK := degrees(line[15:24], g.extension(line, "LOD"))
	if !latOK || !lonOK {
		return p, fmt.Errorf("the place %s is not degrees and minutes", scalar.Excerpt(line[7:24]))
	}
	if lat == 0 && lon == 0 { // its clock may be unset too
		return p, trackfile.ErrNoFix
	}
	g.advance(clock)
	p.Time = g.day + clock
	p.Altitude = altitude(line)
	p.Satellites, _ = scalar.ParseMeasure(g.extension(line, "SIU"), 1)
	p.Accuracy, _ = scalar.ParseMeasure(g.extension(line, "FXA"), 1)
	p.Extra = flight
	return p, scalar.SetPlace(&p, lat, lon)
}

// advance moves to the day of a fix. Records may be a little out of order, also across midnight.
func (g *log) advance(clock int64) {
	const hour = scalar.MillisPerDay / 24
	switch {
	case clock < g.clock-12*hour:
		g.day += scalar.MillisPerDay
	case g.clock > 0 && clock > g.clock+23*hour:
		g.day -= scalar.MillisPerDay
	}
	g.clock = max(clock, 1)
}

// degrees reads degrees, minutes, thousandths of a minute and a hemisphere, with
// the further decimals of an extension.
func degrees(field, decimals []byte) (e7 int64, ok bool) {
	side := len(field) - 1
	number := slices.Concat(field[:side-3], []byte("."), field[side-3:side], decimals[:scalar.CountDigits(decimals)])
	minutes, _ := scalar.ParseScaled(number, 7) // isFix has seen the digits
	if field[side] == 'S' || field[side] == 'W' {
		minutes = -minutes
	}
	return scalar.FromDegreesMinutes(minutes)
}

// altitude prefers the receiver's to the barometer's. Zero means that there is
// none, and a fix marked V has none of the receiver's.
func altitude(line []byte) track.Measure {
	if gnss, _ := scalar.ParseMeasure(line[30:35], 1); line[24] == 'A' && gnss.Milli() != 0 {
		return gnss
	}
	if pressure, _ := scalar.ParseMeasure(line[25:30], 1); pressure.Milli() != 0 {
		return pressure
	}
	return 0
}
