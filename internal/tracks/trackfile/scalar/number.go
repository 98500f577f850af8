// Package scalar parses and prints the single values of a track file: numbers,
// times, coordinates, units and text.
package scalar

import (
	"fmt"
	"math"
	"strconv"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// PowersOfTen holds 10^0 to 10^7.
var PowersOfTen = [...]int64{1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7}

// maxScaled bounds a parsed number so that it stays exact in a float64.
const maxScaled = 1e15

// IsDigit reports whether c is an ASCII digit.
func IsDigit(c byte) bool { return c-'0' <= 9 }

// IsLetter reports whether c is an ASCII letter.
func IsLetter(c byte) bool { return (c|0x20)-'a' < 26 }

// CountDigits returns how many digits s starts with.
func CountDigits[T string | []byte](s T) int {
	n := 0
	for n < len(s) && IsDigit(s[n]) {
		n++
	}
	return n
}

// Atoi returns the value of one to nine digits, or -1.
func Atoi(b []byte) int {
	if len(b) == 0 || len(b) > 9 {
		return -1
	}
	n := 0
	for _, c := range b {
		if !IsDigit(c) {
			return -1
		}
		n = n*10 + int(c-'0')
	}
	return n
}

// ParseScaled returns a decimal number times 10^scale, rounded half away from
// zero. Plain decimals never pass through a float.
func ParseScaled(b []byte, scale int) (int64, bool) {
	var n int64
	i := 0
	digits := 0
	left := scale
	if len(b) > 0 && (b[0] == '-' || b[0] == '+') {
		i++
	}
	for ; i < len(b) && IsDigit(b[i]) && n < maxScaled; i++ {
		n = n*10 + int64(b[i]-'0')
		digits++
	}
	if i < len(b) && b[i] == '.' {
		for i++; i < len(b) && IsDigit(b[i]) && n < maxScaled; i++ {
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
		v = math.Round(v * float64(PowersOfTen[scale]))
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

// ParseMeasure reads a number and multiplies it by factor.
func ParseMeasure(b []byte, factor float64) (track.Measure, bool) {
	if factor == 1 {
		n, ok := ParseScaled(b, 3)
		if !ok {
			return 0, false
		}
		return track.Milli(n), true
	}
	n, ok := ParseScaled(b, 6)
	if !ok {
		return 0, false
	}
	return track.Measured(float64(n) / 1e6 * factor), true
}

// NonNegative turns a negative reading, which is how apps say "unknown", into an
// unknown one.
func NonNegative(m track.Measure) track.Measure {
	if m.Milli() < 0 {
		return 0
	}
	return m
}

// NotNumber returns the error for a value that is missing or is not a number.
func NotNumber(what string, value []byte) error {
	if len(value) == 0 {
		return fmt.Errorf("the %s is missing", what)
	}
	return fmt.Errorf("the %s %s is not a number", what, Excerpt(value))
}

// AppendRounded prints as C's printf does, which keeps the sign of -0.0.
func AppendRounded(dst []byte, m track.Measure, decimals int) []byte {
	if !m.Known() {
		return dst
	}
	n := m.Milli()
	if n < 0 {
		dst, n = append(dst, '-'), -n
	}
	step := PowersOfTen[3-decimals]
	return track.AppendDecimal(dst, (n+step/2)/step, decimals, decimals)
}
