package scalar

import (
	"bytes"
	"slices"
	"strings"
)

// Date is a date as people and spreadsheets write it.
type Date struct {
	Parts [3]int
	Order string // one of DateOrders, or "" if the spelling leaves it open
	// LongYear says that the year has four digits, so that 0001 is not 2001.
	LongYear bool
}

// Resolve returns the day's start, using order if the spelling has none.
func (d Date) Resolve(order string) (int64, bool) {
	if d.Order != "" {
		order = d.Order
	}
	var year, month, day int
	switch order {
	case "ymd":
		year = d.Parts[0]
		month = d.Parts[1]
		day = d.Parts[2]
	case "dmy":
		day = d.Parts[0]
		month = d.Parts[1]
		year = d.Parts[2]
	case "mdy":
		month = d.Parts[0]
		day = d.Parts[1]
		year = d.Parts[2]
	}
	if !d.LongYear {
		year = FullYear(year)
	}
	return DayStart(year, month, day)
}

// FullYear places a two-digit year in 1980 to 2079.
func FullYear(y int) int {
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
	for n < len(b) && IsLetter(b[n]) {
		n++
	}
	return n
}

// ScanDate reads a date from the start of b, and returns what follows it less
// the separator.
func ScanDate(b []byte) (d Date, rest []byte, ok bool) {
	if n := countLetters(b); nameNumber(dayNames, b[:n]) > 0 {
		b = bytes.TrimLeft(b[n:], ",. ")
	}
	if n := CountDigits(b); n == 8 || n == 14 {
		d = Date{[3]int{Atoi(b[:4]), Atoi(b[4:6]), Atoi(b[6:8])}, "ymd", true}
		return d, bytes.TrimLeft(b[8:], "Tt_- "), true
	}
	for i := range d.Parts {
		if i > 0 && d.Parts[0] > 1000 && len(b) > 0 && b[0] == ':' { // Exif's 2025:06:15
			b = b[1:]
		} else if i > 0 {
			b = bytes.TrimLeft(b, "-/., ")
		}
		n := CountDigits(b)
		switch {
		case n == 0:
			n = countLetters(b)
			d.Parts[i] = nameNumber(monthNames, b[:n])
			if d.Parts[i] == 0 || i == 2 {
				return d, nil, false
			}
			if d.Order == "" {
				d.Order = [...]string{"mdy", "dmy"}[i]
			}
		case n <= 2 || n == 4 && i != 1:
			d.Parts[i] = Atoi(b[:n])
			d.LongYear = d.LongYear || n == 4
			if n == 4 && i == 0 {
				d.Order = "ymd"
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

// YearBeforeClock respells "Sun Jun 15 14:23:07 UTC 2025", as Java and the
// date command write it, and returns anything else as it is.
func YearBeforeClock(b []byte) []byte {
	if len(b) < 20 || !IsLetter(b[0]) {
		return b
	}
	words := bytes.Fields(b)
	if n := len(words) - 1; n >= 4 && bytes.IndexByte(words[3], ':') > 0 && len(words[n]) == 4 && Atoi(words[n]) > 0 {
		return bytes.Join(slices.Concat(words[:3], words[n:], words[3:n]), []byte(" "))
	}
	return b
}

// Clock is a time of day.
type Clock struct {
	Millis    int64
	Offset    int // seconds east of UTC
	Zoned     bool
	NoSeconds bool
	ZoneName  string // an abbreviation such as CEST, which alone fixes no offset
}

// ScanNamedClock is ScanClock, and also takes a zone's abbreviation at the end.
func ScanNamedClock(b []byte) (c Clock, ok bool) {
	c, ok = ScanClock(b)
	if ok {
		return c, true
	}
	clock := bytes.TrimRight(b, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	name := b[len(clock):]
	if len(name) < 3 || len(name) > 5 {
		return c, false
	}
	c, ok = ScanClock(bytes.TrimSpace(clock))
	c.ZoneName = string(name)
	return c, ok && !c.Zoned
}

// ScanClock reads all of b as 14:23[:07[.5]] or 142307[.5], then an optional
// AM or PM and an optional zone.
func ScanClock(b []byte) (c Clock, ok bool) {
	var parts [3]int
	found := 0
	if CountDigits(b) == 6 {
		parts = [3]int{Atoi(b[:2]), Atoi(b[2:4]), Atoi(b[4:6])}
		found = 3
		b = b[6:]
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
		n := CountDigits(b)
		if n == 0 || n > 2 {
			return c, false
		}
		parts[found], b = Atoi(b[:n]), b[n:]
		found++
	}
	milli := 0
	if found == 3 && len(b) > 1 && (b[0] == '.' || b[0] == ',') && IsDigit(b[1]) {
		n := CountDigits(b[1:])
		kept := min(n, 3)
		milli = Atoi(b[1:1+kept]) * int(PowersOfTen[3-kept])
		b = b[1+n:]
	}
	b = bytes.TrimSpace(b)
	for i, half := range [...]string{"am", "pm", "a.m.", "p.m.", "a. m.", "p. m.", "a.\u00A0m.", "p.\u00A0m."} {
		if len(b) >= len(half) && strings.EqualFold(string(b[:len(half)]), half) {
			if parts[0] > 12 {
				return c, false
			}
			parts[0] = parts[0]%12 + i%2*12
			b = bytes.TrimSpace(b[len(half):])
		}
	}
	if i := bytes.IndexAny(b, "(["); i > 0 && bytes.ContainsAny(b[len(b)-1:], ")]") { // the zone's name after its offset
		b = bytes.TrimSpace(b[:i])
	}
	if len(b) > 0 {
		c.Offset, c.Zoned = ParseZone(b)
		if !c.Zoned {
			return c, false
		}
	}
	c.Millis, ok = TimeOfDay(parts[0], parts[1], parts[2])
	c.Millis += int64(milli)
	c.NoSeconds = found == 2
	return c, ok && found >= 2
}

// ParseZone reads Z, UTC, GMT or an offset such as +02:00, -0700 or UTC+2.
func ParseZone(b []byte) (seconds int, ok bool) {
	n := countLetters(b)
	if name := string(b[:n]); n > 0 {
		if !strings.EqualFold(name, "Z") && !strings.EqualFold(name, "UTC") && !strings.EqualFold(name, "GMT") {
			return 0, false
		}
		b = b[n:]
		if len(b) == 0 {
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
	h, m := Atoi(hours), Atoi(minutes)
	seconds = h*3600 + m*60
	if b[0] == '-' {
		seconds = -seconds
	}
	return seconds, uint(h) <= 14 && uint(m) < 60 && len(minutes) == 2
}
