package xlsxfile

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/xmlscan"
)

// numberStyle is what a cell's format says that its number is.
type numberStyle uint8

const (
	plain   numberStyle = iota
	percent             // in hundredths
	date                // days; a fraction is still the time of day
	moment              // days, shown with a time of day
)

// builtInStyle returns the style of a format that the workbook need not spell out.
func builtInStyle(id int) numberStyle {
	switch {
	case id == 9 || id == 10:
		return percent
	case id >= 18 && id <= 22, id >= 32 && id <= 35, id >= 45 && id <= 47:
		return moment
	case id >= 14 && id <= 17, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return date
	}
	return plain
}

// styleOf reads a format such as yyyy-mm-dd hh:mm or 0.0 "km/h".
func styleOf(format string) numberStyle {
	var codes []rune // the format without its literal text
	var until rune
	escaped := false
	for _, r := range strings.ToLower(format) {
		switch {
		case escaped:
			escaped = false
		case until != 0:
			if r == until {
				until = 0
			}
		case r == '\\' || r == '_' || r == '*':
			escaped = true
		case r == '"':
			until = '"'
		case r == '[':
			until = ']'
		default:
			codes = append(codes, r)
		}
	}
	switch codes := string(codes); {
	case strings.ContainsAny(codes, "hs"):
		return moment
	case strings.ContainsAny(codes, "dy"):
		return date
	case strings.Contains(codes, "%"):
		return percent
	}
	return plain
}

func (w *workbook) readStyles(part string) error {
	if part == "" {
		return nil
	}
	spelt := map[int]numberStyle{}
	inCellFormats := false
	return w.eachTag(part, maxIndexBytes, func(x *xmlscan.Scanner) error {
		id := scalar.Atoi(x.Attribute("numFmtId"))
		switch {
		case x.Is("cellXfs"):
			inCellFormats = !x.End
		case x.Start && x.Is("numFmt"):
			spelt[id] = styleOf(attribute(x, "formatCode"))
		case x.Start && x.Is("xf") && inCellFormats:
			style, ok := spelt[id]
			if !ok {
				style = builtInStyle(id)
			}
			w.styles = append(w.styles, style)
		}
		return nil
	})
}

// appendNumber writes the open cell's number in full, however the sheet shows it.
func (s *sheetReader) appendNumber(dst []byte, number float64) []byte {
	const lastDay = 2958465 // 9999-12-31
	style := plain
	if s.style >= 0 && s.style < len(s.book.styles) {
		style = s.book.styles[s.style]
	}
	if style == percent {
		return strconv.AppendFloat(dst, number*100, 'f', 3, 64)
	}
	if style == plain || !(number >= 0 && number <= lastDay) {
		return strconv.AppendFloat(dst, number, 'f', -1, 64)
	}
	const clock = time.TimeOnly + ".999"
	layout := time.DateOnly + " " + clock
	switch {
	case number < 1:
		layout = clock
	case number != math.Trunc(number):
		s.hasClock[s.column] = true
	case style == date && !s.hasClock[s.column]:
		layout = time.DateOnly
	}
	unixEpoch := 25569.0
	if s.book.from1904 {
		unixEpoch = 24107
	}
	ms := math.Round((number - unixEpoch) * scalar.MillisPerDay)
	return time.UnixMilli(int64(ms)).UTC().AppendFormat(dst, layout)
}
