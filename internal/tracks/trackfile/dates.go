package trackfile

import (
	"bytes"
	"slices"
	"strings"
)

// date is a date as people and spreadsheets write it.
type date struct {
	parts [3]int
	order string // one of DateOrders, or "" if the spelling leaves it open
}

// resolve returns the day's start, using order if the spelling has none.
func (d date) resolve(order string) (int64, bool) {
	if d.order != "" {
		order = d.order
	}
	var year, month, day int
	switch order {
	case "ymd":
		year, month, day = d.parts[0], d.parts[1], d.parts[2]
	case "dmy":
		day, month, year = d.parts[0], d.parts[1], d.parts[2]
	case "mdy":
		month, day, year = d.parts[0], d.parts[1], d.parts[2]
	}
	return dayStart(fullYear(year), month, day)
}

// fullYear places a two-digit year in 1980 to 2079.
func fullYear(y int) int {
	switch {
	case y < 0 || y >= 100:
		return y
	case y >= 80:
		return 1900 + y
	}
	return 2000 + y
}

var (
	monthNames = strings.Fields("january february march april may june july august september october november december")
	dayNames   = strings.Fields("monday tuesday wednesday thursday friday saturday sunday")
)

// nameNumber returns the place, from 1, of the name that word abbreviates.
func nameNumber(names []string, word []byte) int {
	for i, name := range names {
		if len(word) >= 3 && len(word) <= len(name) && strings.EqualFold(name[:len(word)], string(word)) {
			return i + 1
		}
	}
	return 0
}

func countLetters(b []byte) int {
	n := 0
	for n < len(b) && isLetter(b[n]) {
		n++
	}
	return n
}

// scanDate reads a date from the start of b, and returns what follows it less
// the separator.
func scanDate(b []byte) (d date, rest []byte, ok bool) {
	if n := countLetters(b); nameNumber(dayNames, b[:n]) > 0 {
		b = bytes.TrimLeft(b[n:], ",. ")
	}
	if n := countDigits(b); n == 8 || n == 14 {
		d = date{[3]int{atoi(b[:4]), atoi(b[4:6]), atoi(b[6:8])}, "ymd"}
		return d, bytes.TrimLeft(b[8:], "Tt_- "), true
	}
	for i := range d.parts {
		if i > 0 && d.parts[0] > 1000 && len(b) > 0 && b[0] == ':' { // Exif's 2025:06:15
			b = b[1:]
		} else if i > 0 {
			b = bytes.TrimLeft(b, "-/., ")
		}
		n := countDigits(b)
		switch {
		case n == 0:
			n = countLetters(b)
			if d.parts[i] = nameNumber(monthNames, b[:n]); d.parts[i] == 0 || i == 2 {
				return d, nil, false
			}
			if d.order == "" {
				d.order = [...]string{"mdy", "dmy"}[i]
			}
		case n <= 2 || n == 4 && i != 1:
			if d.parts[i] = atoi(b[:n]); n == 4 && i == 0 {
				d.order = "ymd"
			}
			if suffix := b[n : n+countLetters(b[n:])]; len(suffix) == 2 && bytes.Contains([]byte("st nd rd th"), suffix) {
				n += 2
			}
		default:
			return d, nil, false
		}
		b = b[n:]
	}
	if len(b) > 0 && b[0] == ':' { // the hour was taken for a missing part
		return d, nil, false
	}
	return d, bytes.TrimLeft(bytes.TrimPrefix(b, []byte(" at ")), "Tt_,.- "), true
}

// yearBeforeClock respells "Sun Jun 15 14:23:07 UTC 2025", as Java and the
// date command write it, and returns anything else as it is.
func yearBeforeClock(b []byte) []byte {
	if len(b) < 20 || !isLetter(b[0]) {
		return b
	}
	words := bytes.Fields(b)
	if n := len(words) - 1; n >= 4 && bytes.IndexByte(words[3], ':') > 0 && len(words[n]) == 4 && atoi(words[n]) > 0 {
		return bytes.Join(slices.Concat(words[:3], words[n:], words[3:n]), []byte(" "))
	}
	return b
}

// clock is a time of day.
type clock struct {
	ms        int64
	offset    int // seconds east of UTC
	zoned     bool
	noSeconds bool
}

// scanClock reads all of b as 14:23[:07[.5]] or 142307[.5], then an optional
// AM or PM and an optional zone.
func scanClock(b []byte) (c clock, ok bool) {
	var parts [3]int
	found := 0
	if countDigits(b) == 6 {
		parts, found, b = [3]int{atoi(b[:2]), atoi(b[2:4]), atoi(b[4:6])}, 3, b[6:]
	}
	for separator := byte(0); found < 3; {
		if found > 0 {
			if found == 1 && len(b) > 0 && (b[0] == ':' || b[0] == '.' && bytes.Count(b, b[:1]) > 1) {
				separator = b[0]
			}
			if len(b) == 0 || b[0] != separator {
				break
			}
			b = b[1:]
		}
		n := countDigits(b)
		if n == 0 || n > 2 {
			return c, false
		}
		parts[found], b = atoi(b[:n]), b[n:]
		found++
	}
	milli := 0
	if found == 3 && len(b) > 1 && (b[0] == '.' || b[0] == ',') && isDigit(b[1]) {
		n := countDigits(b[1:])
		kept := min(n, 3)
		milli, b = atoi(b[1:1+kept])*int(powersOfTen[3-kept]), b[1+n:]
	}
	b = bytes.TrimSpace(b)
	for i, half := range [...]string{"am", "pm", "a.m.", "p.m.", "a. m.", "p. m.", "a.\u00A0m.", "p.\u00A0m."} {
		if len(b) >= len(half) && strings.EqualFold(string(b[:len(half)]), half) {
			if parts[0] > 12 {
				return c, false
			}
			parts[0], b = parts[0]%12+i%2*12, bytes.TrimSpace(b[len(half):])
		}
	}
	if i := bytes.IndexAny(b, "(["); i > 0 && bytes.ContainsAny(b[len(b)-1:], ")]") { // the zone's name after its offset
		b = bytes.TrimSpace(b[:i])
	}
	if len(b) > 0 {
		if c.offset, c.zoned = parseZone(b); !c.zoned {
			return c, false
		}
	}
	c.ms, ok = timeOfDay(parts[0], parts[1], parts[2])
	c.ms += int64(milli)
	c.noSeconds = found == 2
	return c, ok && found >= 2
}

// parseZone reads Z, UTC, GMT or an offset such as +02:00, -0700 or UTC+2.
func parseZone(b []byte) (seconds int, ok bool) {
	n := countLetters(b)
	if name := string(b[:n]); n > 0 {
		if !strings.EqualFold(name, "Z") && !strings.EqualFold(name, "UTC") && !strings.EqualFold(name, "GMT") {
			return 0, false
		}
		if b = b[n:]; len(b) == 0 {
			return 0, true
		}
	}
	if len(b) < 2 || b[0] != '+' && b[0] != '-' {
		return 0, false
	}
	hours, minutes, colon := bytes.Cut(bytes.TrimSuffix(b[1:], []byte(" UTC")), []byte(":"))
	if !colon && len(hours) == 4 {
		hours, minutes = hours[:2], hours[2:]
	} else if !colon {
		minutes = []byte("00")
	}
	h, m := atoi(hours), atoi(minutes)
	if seconds = h*3600 + m*60; b[0] == '-' {
		seconds = -seconds
	}
	return seconds, uint(h) <= 14 && uint(m) < 60 && len(minutes) == 2
}
