// Package plt reads the track files of OziExplorer, which GeoLife also uses.
package plt

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// headerLines is how many lines stand before the points. The second names the datum.
const headerLines = 6

// The cells of a point's line. GeoLife's date and time are ISO 8601. OziExplorer
// writes them for people to read, or not at all, so there the day count decides.
const (
	cellLatitude = iota
	cellLongitude
	cellBreak
	cellFeet
	cellDays // since 1899-12-30, in UTC
	cellDate
	cellTime
)

// IsTitle recognises the first line.
func IsTitle(line []byte) bool {
	title := strings.ToLower(string(line[:min(len(line), 32)]))
	return strings.HasPrefix(title, "geolife trajectory") || strings.HasPrefix(title, "oziexplorer track point file")
}

// Read reads a file, or several that were joined.
func Read(s *trackfile.Sink, l *trackfile.Lines) error {
	s.Format = "plt"
	titleLine := 0
	for line, ok := l.Next(); ok; line, ok = l.Next() {
		line = bytes.TrimSpace(trackfile.TrimFiller(line))
		cells := bytes.SplitN(line, []byte(","), cellTime+2)
		switch {
		case IsTitle(line):
			titleLine = l.Number
		case len(line) == 0 || titleLine == 0:
		case l.Number == titleLine+1:
			if scalar.LettersAndDigits(string(cells[0])) != "wgs84" {
				return fmt.Errorf("line %d: the datum is %s; save the track in WGS 84", l.Number, scalar.Excerpt(line))
			}
		case l.Number < titleLine+headerLines:
		case !l.Terminated && len(cells) <= cellDate:
			s.SkipTornRow()
		default:
			var p track.Position
			err := parsePoint(&p, cells)
			if err := s.Add(&p, err); err != nil {
				return err
			}
		}
	}
	return l.Err
}

func parsePoint(p *track.Position, cells [][]byte) (err error) {
	if len(cells) <= cellDays {
		return fmt.Errorf("the row has %d cells where a point has at least %d", len(cells), cellDays+1)
	}
	for i := range cells {
		cells[i] = bytes.TrimSpace(cells[i])
	}
	const noAltitude = -777
	if feet, _ := scalar.ParseMeasure(cells[cellFeet], 1); feet != track.Whole(noAltitude) {
		p.Altitude, _ = scalar.ParseMeasure(cells[cellFeet], scalar.LengthFactors["ft"])
	}
	p.Time, err = parseTime(cells)
	if err != nil {
		return err
	}
	return scalar.ParsePlace(p, cells[cellLatitude], cells[cellLongitude])
}

func parseTime(cells [][]byte) (int64, error) {
	if len(cells) > cellTime {
		if ms, ok := scalar.ParseUTC(fmt.Appendf(nil, "%sT%sZ", cells[cellDate], cells[cellTime])); ok {
			return ms, nil
		}
	}
	days, ok := scalar.ParseScaled(cells[cellDays], 7)
	if !ok || days > 1e13 {
		return 0, scalar.NotNumber("time", cells[cellDays])
	}
	if days <= 0 {
		return 0, errors.New("the time is missing")
	}
	const unixEpoch = 25569e7
	seconds := ((days-unixEpoch)*86400 + 5e6) / 1e7
	return seconds * 1000, nil
}
