package track

import (
	"math"
	"strconv"
)

// Measure is an optional reading, exact to three decimals. The zero value is
// "unknown", which is not the same as a reading of 0.
type Measure int64 // thousandths × 2, plus 1 when known

// maxMeasure keeps every reading exact in a float64.
const maxMeasure = 1e12

// Milli returns the reading of n thousandths.
func Milli(n int64) Measure { return Measure(n<<1 | 1) }

// Whole returns the reading n.
func Whole(n int64) Measure { return Milli(n * 1000) }

// Measured rounds v to a reading. NaN and absurd sizes are unknown.
func Measured(v float64) Measure {
	if !(math.Abs(v) <= maxMeasure) {
		return 0
	}
	return Milli(int64(math.Round(v * 1000)))
}

// Known reports whether there is a reading.
func (m Measure) Known() bool { return m&1 == 1 }

// Milli returns the reading in thousandths, or 0 if it is unknown.
func (m Measure) Milli() int64 { return int64(m) >> 1 }

// Float returns the reading, or 0 if it is unknown.
func (m Measure) Float() float64 { return float64(m.Milli()) / 1000 }

// Append appends the shortest exact decimal, or nothing if it is unknown.
func (m Measure) Append(dst []byte) []byte {
	if !m.Known() {
		return dst
	}
	return AppendDecimal(dst, m.Milli(), 3, 0)
}

func (m Measure) String() string { return string(m.Append(nil)) }

// AppendDecimal appends n / 10^scale exactly, dropping trailing zeros until
// minDecimals are left.
func AppendDecimal(dst []byte, n int64, scale, minDecimals int) []byte {
	u := uint64(n)
	if n < 0 {
		dst = append(dst, '-')
		u = -u
	}
	for scale > minDecimals && u%10 == 0 {
		u /= 10
		scale--
	}
	if scale == 0 {
		return strconv.AppendUint(dst, u, 10)
	}
	var buf [24]byte
	i := len(buf)
	for ; scale > 0; scale-- {
		i--
		buf[i] = byte('0' + u%10)
		u /= 10
	}
	i--
	buf[i] = '.'
	return append(strconv.AppendUint(dst, u, 10), buf[i:]...)
}
