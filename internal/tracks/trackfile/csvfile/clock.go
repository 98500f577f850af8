package csvfile

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// cachedZones is how many spellings of a zone are remembered at once.
const cachedZones = 1000

// findClockColumns finds what completes a table's times: a column of AM and PM, a
// zone in the header or in a column, and digits that stop at the minute.
func (t *table) findClockColumns(sample [][][]byte) {
	tc := &t.times
	last := tc.date
	if tc.clock >= 0 {
		last = tc.clock
	}
	// A column of AM and PM that stands apart may belong to another time.
	alone := !slices.ContainsFunc(t.columns, func(c column) bool {
		return isTime(c.meaning) && c != t.columns[tc.date] && c != t.columns[last]
	})
	for i, c := range t.columns {
		if c.meaning == "" && (alone || i == last+1) && holdsOnly(sample, i, "am", "pm", "a.m.", "p.m.") {
			tc.half = i
		}
	}
	tc.zone = headerZone(t.columns[last].header)
	if tc.zone == nil {
		tc.zone = headerZone(t.columns[tc.date].header)
	}
	tc.zoneColumn = find(t.columns, "timezone")
	tc.zones = map[string]*time.Location{}

	if tc.clock < 0 || t.has("index") && t.has("tag") || strings.Contains(scalar.LettersAndDigits(t.columns[last].header), "mmss") {
		return
	}
	// If the digits were hhmmss, they would exceed 2359 from 00:24:00 on.
	numbers, beyond := 0, false
	t.scan(MaxLookAhead, func(row [][]byte) bool {
		if cell := row[tc.clock]; !isBlank(cell) {
			numbers = numbers + 1
			beyond = len(cell) > 4 || uint(scalar.Atoi(cell)) > 2359
		}
		return !beyond
	})
	tc.minutes = numbers > 0 && !beyond
	if tc.minutes {
		t.Notice("no_seconds", "The times have at most four digits, and were read as hours and minutes: 1423 is 14:23.")
	}
}

// headerZone returns the offset in a header such as "Time (UTC-4)", or nil.
func headerZone(header string) *time.Location {
	_, after, _ := strings.Cut(strings.NewReplacer("gmt", "utc", " ", "", "−", "-").Replace(strings.ToLower(header)), "utc")
	if seconds, ok := scalar.ParseZone([]byte(strings.TrimRight(after, ")]"))); ok {
		return time.FixedZone(after, seconds)
	}
	return nil
}

// cellZone reads an offset, a number of hours or a name such as Europe/Zurich.
// Abbreviations such as CST name several zones, and give nil.
func cellZone(cell []byte) *time.Location {
	if seconds, ok := scalar.ParseZone(cell); ok {
		return time.FixedZone("", seconds)
	}
	if hours, _, ok := cellMeasure(cell, 0, ""); ok && max(hours, -hours) <= 14e6 {
		return time.FixedZone("", int(hours*3600/1e6))
	}
	if len(cell) <= maxHeader && bytes.IndexByte(cell, '/') > 0 {
		zone, _ := time.LoadLocation(string(cell))
		return zone
	}
	return nil
}

// zoneOf returns the zone of a row whose time names none: the row's, the
// header's or the user's, or else nil.
func (t *table) zoneOf(cells [][]byte) (*time.Location, error) {
	tc := &t.times
	if tc.zone != nil {
		return tc.zone, nil
	}
	if tc.zoneColumn < 0 || isBlank(cells[tc.zoneColumn]) {
		return t.Zone, nil
	}
	cell := cells[tc.zoneColumn]
	zone, seen := tc.zones[string(cell)]
	if !seen && len(cell) <= maxHeader {
		if len(tc.zones) == cachedZones {
			clear(tc.zones)
		}
		zone = cellZone(cell)
		tc.zones[string(cell)] = zone
	}
	switch {
	case zone != nil && t.LacksNotice("zone_column"):
		t.Notice("zone_column", "The times were read as local to the zone under %q.", t.columns[tc.zoneColumn].header)
	case zone == nil && t.Zone == nil:
		return nil, fmt.Errorf("the zone %s is neither an offset nor a name such as Europe/Zurich: set the time zone", scalar.Excerpt(cell))
	case zone == nil:
		zone = t.Zone
	}
	return zone, nil
}

var partMeanings = [...]string{"year", "month", "day", "hour", "minute", "second"}

// partsMoment reads a time that has a column for each part. A column of clock
// times may stand for the last three.
func (tc *timeColumns) partsMoment(cells [][]byte) (m moment, err error) {
	var buffer [48]byte
	text := buffer[:0]
	for i, column := range tc.parts {
		if column < 0 {
			break
		}
		if isBlank(cells[column]) {
			return m, errUndated
		}
		if i > 0 {
			text = append(text, "-- ::"[i-1])
		}
		text = append(text, cells[column]...)
	}
	var ok bool
	m.date, text, ok = scalar.ScanDate(text)
	if ok && tc.clock >= 0 {
		m.clock, ok = tc.cellClock(cells[tc.clock])
	} else if ok {
		m.clock, ok = scalar.ScanClock(text)
	}
	m.date.Order = "ymd"
	if !ok {
		return m, errTimeParts
	}
	return m, nil
}
