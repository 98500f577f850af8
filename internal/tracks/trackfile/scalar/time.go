package scalar

import (
	"bytes"
	"errors"
	"fmt"
	"time"
)

const (
	MillisPerMinute = 60_000
	millisPerHour   = 60 * MillisPerMinute
	MillisPerDay    = 24 * millisPerHour
)

// ErrNoTime is the error for an empty time.
var ErrNoTime = errors.New("the time is missing")

// ParseTime reads epoch seconds or milliseconds, ISO 8601, or
// "yyyy-MM-dd HH:mm:ss", and returns Unix milliseconds. With no zone it is UTC.
func ParseTime(text string) (ms int64, err error) {
	ms, _, err = ParseInstant([]byte(text))
	return ms, err
}

// ParseInstant is ParseTime, and also says whether the text fixes its zone.
func ParseInstant(b []byte) (ms int64, zoned bool, err error) {
	if ms, ok := ParseUTC(b); ok {
		return ms, true, nil
	}
	b = bytes.TrimSpace(b)
	if len(b) == 0 {
		return 0, false, ErrNoTime
	}
	if ms, ok := ParseEpoch(b); ok {
		return ms, true, nil
	}
	d, rest, ok := ScanDate(YearBeforeClock(b))
	if ok && len(rest) == 0 {
		return 0, false, fmt.Errorf("the time %s is only a date", Excerpt(b))
	}
	c, clockOK := ScanClock(rest)
	if ok && clockOK {
		day, valid := d.Resolve("")
		if valid {
			return day + c.Millis - int64(c.Offset)*1000, c.Zoned, nil
		}
		if d.Order == "" {
			return 0, false, fmt.Errorf("the time %s does not start with a four-digit year: write it as 2025-06-15T14:23:07Z", Excerpt(b))
		}
	}
	return 0, false, NotTime(b)
}

// ParseNamedInstant reads a wall-clock time that ends in a zone's abbreviation.
func ParseNamedInstant(b []byte) (wall int64, zoneName string, ok bool) {
	d, rest, dateOK := ScanDate(YearBeforeClock(bytes.TrimSpace(b)))
	c, clockOK := ScanNamedClock(rest)
	day, exists := d.Resolve("")
	return day + c.Millis, c.ZoneName, dateOK && clockOK && exists && c.ZoneName != ""
}

// NotTime returns the error for a time that cannot be read.
func NotTime(b []byte) error {
	return fmt.Errorf("the time %s is not a date and time such as 2025-06-15T14:23:07Z", Excerpt(b))
}

// ParseEpoch tells seconds, milliseconds, microseconds and nanoseconds apart by
// size. Between 1980 and 2099 they do not overlap.
func ParseEpoch(b []byte) (int64, bool) {
	switch n := CountDigits(b); {
	case n == len(b) && (n == 16 || n == 19):
		return ParseScaled(b[:13], 0)
	case n == 12 || n == 13:
		return ParseScaled(b, 0)
	case n == 9 || n == 10:
		return ParseScaled(b, 3)
	case n == 1 && len(b) >= len("1.749997387E9"): // shorter ones have lost digits
		if ms, ok := ParseScaled(b, 0); ok && ms >= 1e11 {
			return ms, true
		}
		ms, ok := ParseScaled(b, 3)
		return ms, ok && ms >= 1e11
	}
	return 0, false
}

// ParseUTC is the fast path for 2025-06-15T14:23:07Z, with or without three
// decimals.
func ParseUTC(b []byte) (int64, bool) {
	milli := 0
	if len(b) == 24 && b[19] == '.' {
		milli = Atoi(b[20:23])
	} else if len(b) != 20 {
		return 0, false
	}
	if b[4] != '-' || b[7] != '-' || b[10] != 'T' || b[13] != ':' || b[16] != ':' || b[len(b)-1] != 'Z' {
		return 0, false
	}
	pair := func(i int) int {
		if !IsDigit(b[i]) || !IsDigit(b[i+1]) {
			return -10000
		}
		return int(b[i]-'0')*10 + int(b[i+1]-'0')
	}
	day, ok := DayStart(pair(0)*100+pair(2), pair(5), pair(8))
	clock, clockOK := TimeOfDay(pair(11), pair(14), pair(17))
	return day + clock + int64(milli), ok && clockOK && milli >= 0
}

// TimeOfDay allows a leap second, which receivers do report.
func TimeOfDay(h, m, s int) (int64, bool) {
	return int64(h*3600+m*60+s) * 1000, uint(h) < 24 && uint(m) < 60 && (uint(s) < 60 || s == 60 && m == 59)
}

var monthLengths = [...]int{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}

// DayStart returns the midnight that starts a day, if the day exists.
func DayStart(y, m, d int) (int64, bool) {
	if y < 1 || y > 9999 || m < 1 || m > 12 || d < 1 {
		return 0, false
	}
	if d > monthLengths[m-1] && (m != 2 || d != 29 || y%4 != 0 || y%100 == 0 && y%400 != 0) {
		return 0, false
	}
	if m <= 2 { // years start in March, so that a leap day is a year's last
		y, m = y-1, m+12
	}
	days := y*365 + y/4 - y/100 + y/400 + (153*(m-3)+2)/5 + d - 719469
	return int64(days) * MillisPerDay, true
}

// AppendTime appends RFC 3339 in UTC, with milliseconds if there are any.
func AppendTime(dst []byte, ms int64) []byte {
	t := time.UnixMilli(ms).UTC()
	year, month, day := t.Date()
	hour, minute, second := t.Clock()
	pair := func(n int, after byte) { dst = append(dst, byte('0'+uint(n)/10), byte('0'+uint(n)%10), after) }
	dst = append(dst, byte('0'+year/1000), byte('0'+year/100%10))
	pair(year%100, '-')
	pair(int(month), '-')
	pair(day, 'T')
	pair(hour, ':')
	pair(minute, ':')
	if milli := t.Nanosecond() / 1e6; milli != 0 {
		pair(second, '.')
		dst = append(dst, byte('0'+milli/100))
		pair(milli%100, 'Z')
	} else {
		pair(second, 'Z')
	}
	return dst
}
