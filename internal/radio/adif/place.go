package adif

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
)

// WithPlace returns a whole record's text with MY_GRIDSQUARE, MY_LAT and MY_LON
// set. Those that it has are replaced where they stand, and the others go last.
func (p *Part) WithPlace(lat, lon float64) []byte {
	names := []string{"MY_GRIDSQUARE", "MY_LAT", "MY_LON"}
	values := map[string]string{
		"MY_GRIDSQUARE": callsign.Grid(lat, lon),
		"MY_LAT":        location(lat, 'N', 'S'),
		"MY_LON":        location(lon, 'E', 'W'),
	}
	var text []byte
	copied := 0
	for _, f := range p.fields {
		value, isPlace := values[f.name]
		if !isPlace {
			continue
		}
		spelling, _, _ := bytes.Cut(p.Text[f.start+len("<"):], []byte(":"))
		text = append(text, p.Text[copied:f.start]...)
		text = appendField(text, string(spelling), value)
		copied = f.end
		names = slices.DeleteFunc(names, func(name string) bool { return name == f.name })
	}
	text = append(text, p.Text[copied:p.endTag]...)
	separator := text[len(bytes.TrimRight(text, " \r\n")):]
	for _, name := range names {
		text = append(appendField(text, name, values[name]), separator...)
	}
	return append(text, p.Text[p.endTag:]...)
}

func appendField(text []byte, name, value string) []byte {
	return fmt.Appendf(text, "<%s:%d>%s", name, len(value), value)
}

// location writes degrees as in N047 17.114. It rounds first, so that the minutes never reach 60.
func location(degrees float64, positive, negative rune) string {
	side := positive
	if degrees < 0 {
		side = negative
	}
	thousandths := int(math.Round(math.Abs(degrees) * 60_000))
	return fmt.Sprintf("%c%03d %02d.%03d", side, thousandths/60_000, thousandths/1000%60, thousandths%1000)
}

// Split sorts a log's records into a file for each grid square, because LoTW
// and Wavelog take one station location at a time.
type Split struct {
	header []byte
	// Files are logs, each with the original's header, by names such as JN47gg.adi and unlocated.adi.
	Files map[string][]byte
}

// Add takes the next part's text. grid is empty for a record without a place.
func (s *Split) Add(kind Kind, grid string, text []byte) {
	switch kind {
	case Header:
		s.header = text
	case Record:
		if s.Files == nil {
			s.Files = map[string][]byte{}
		}
		name := cmp.Or(grid, "unlocated") + ".adi"
		if s.Files[name] == nil {
			s.Files[name] = bytes.Clone(s.header)
		}
		if len(s.Files[name]) == 0 { // a file without a header must begin with a tag
			text = bytes.TrimLeft(text, " \r\n")
		}
		s.Files[name] = append(s.Files[name], text...)
	}
}
