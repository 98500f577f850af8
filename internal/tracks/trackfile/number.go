package trackfile

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

var powersOfTen = [...]int64{1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7}

// maxScaled bounds a parsed number so that it stays exact in a float64.
const maxScaled = 1e15

func isDigit(c byte) bool { return c-'0' <= 9 }

func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }

// countDigits returns how many digits s starts with.
func countDigits[T string | []byte](s T) int {
	n := 0
	for n < len(s) && isDigit(s[n]) {
		n++
	}
	return n
}

// atoi returns the value of one to nine digits, or -1.
func atoi(b []byte) int {
	if len(b) == 0 || len(b) > 9 {
		return -1
	}
	n := 0
	for _, c := range b {
		if !isDigit(c) {
			return -1
		}
		n = n*10 + int(c-'0')
	}
	return n
}

// parseScaled returns a decimal number times 10^scale, rounded half away from
// zero. Plain decimals never pass through a float.
func parseScaled(b []byte, scale int) (int64, bool) {
	var n int64
	i, digits, left := 0, 0, scale
	if len(b) > 0 && (b[0] == '-' || b[0] == '+') {
		i++
	}
	for ; i < len(b) && isDigit(b[i]) && n < maxScaled; i++ {
		n = n*10 + int64(b[i]-'0')
		digits++
	}
	if i < len(b) && b[i] == '.' {
		for i++; i < len(b) && isDigit(b[i]) && n < maxScaled; i++ {
			if left > 0 {
				n = n*10 + int64(b[i]-'0')
			} else if left == 0 && b[i] >= '5' {
				n++
			}
			left--
			digits++
		}
	}
	if i < len(b) {
		if digits == 0 || b[i]|0x20 != 'e' {
			return 0, false
		}
		v, err := strconv.ParseFloat(string(b), 64)
		v = math.Round(v * float64(powersOfTen[scale]))
		return int64(v), err == nil && math.Abs(v) < maxScaled
	}
	for ; left > 0 && n < maxScaled; left-- {
		n *= 10
	}
	if digits == 0 || n >= maxScaled {
		return 0, false
	}
	if b[0] == '-' {
		n = -n
	}
	return n, true
}

// parseMeasure reads a number and multiplies it by factor.
func parseMeasure(b []byte, factor float64) (track.Measure, bool) {
	if factor == 1 {
		n, ok := parseScaled(b, 3)
		if !ok {
			return 0, false
		}
		return track.Milli(n), true
	}
	n, ok := parseScaled(b, 6)
	if !ok {
		return 0, false
	}
	return track.Measured(float64(n) / 1e6 * factor), true
}

// unsigned turns a negative reading, which is how apps say "unknown", into an
// unknown one.
func unsigned(m track.Measure) track.Measure {
	if m.Milli() < 0 {
		return 0
	}
	return m
}

// setPlace sets the position from degrees × 1e7.
func setPlace(p *track.Position, lat, lon int64) error {
	if lat < -90e7 || lat > 90e7 || lon < -180e7 || lon > 180e7 {
		_, _, err := track.Coordinates(float64(lat)/1e7, float64(lon)/1e7)
		return err
	}
	p.Lat, p.Lon = int32(lat), int32(lon)
	return nil
}

// parsePlace sets the position from decimal degrees.
func parsePlace(p *track.Position, lat, lon []byte) error {
	y, ok := parseScaled(bytes.TrimSpace(lat), 7)
	if !ok {
		return notDegrees("latitude", lat)
	}
	x, ok := parseScaled(bytes.TrimSpace(lon), 7)
	if !ok {
		return notDegrees("longitude", lon)
	}
	return setPlace(p, y, x)
}

func notDegrees(what string, value []byte) error {
	if _, ok := parseScaled(value, 0); ok {
		return fmt.Errorf("the %s %s is too large for degrees: if it counts ten-millionths of one, name it %sE7", what, excerpt(value), what)
	}
	return notNumber(what, value)
}

func notNumber(what string, value []byte) error {
	if len(value) == 0 {
		return fmt.Errorf("the %s is missing", what)
	}
	return fmt.Errorf("the %s %s is not a number", what, excerpt(value))
}

// excerpt quotes the start of a value for a message.
func excerpt(value []byte) string {
	const most = 48
	if len(value) > most {
		return strconv.Quote(strings.ToValidUTF8(string(value[:most]), "") + "…")
	}
	return strconv.Quote(string(value))
}
