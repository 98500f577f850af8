package csvfile

import (
	"bytes"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// isBlank recognises the ways of writing "no value".
func isBlank(cell []byte) bool {
	if len(cell) == 0 || len(cell) > 7 || scalar.IsDigit(cell[len(cell)-1]) {
		return len(cell) == 0
	}
	switch strings.ToLower(string(cell)) {
	case "-", "--", "---", "–", "—", "?", "n/a", "#n/a", "na", "nan", "null", "none", "nil", `\n`, "unknown":
		return true
	}
	return false
}

// saysNoFix reads a cell of a column such as VALID or FIX.
func saysNoFix(cell []byte) bool {
	for _, word := range [...]string{"no fix", "nofix", "no_fix", "no-fix", "none", "no", "v", "void", "invalid", "false", "0"} {
		if len(cell) == len(word) && strings.EqualFold(string(cell), word) {
			return true
		}
	}
	return false
}

// plainNumber appends the number that starts a cell to dst, in plain form, and
// returns the rest of the cell. mark is the file's decimal mark: the other mark
// groups thousands where it can, and so do spaces and apostrophes.
func plainNumber(dst, cell []byte, mark byte) (number, rest []byte) {
	cell = bytes.TrimPrefix(cell, []byte("'"))
	if n := len(cell) - 1; n > 1 && scalar.IsDigit(cell[n-1]) && (cell[n] == '-' || cell[n] == ')' && cell[0] == '(') {
		dst = append(dst, '-')
		cell = bytes.TrimPrefix(cell[:n], []byte("(")) // as accounts write it
	}
	for _, minus := range [...]string{"-", "−", "–", "\x96"} {
		if after, ok := bytes.CutPrefix(cell, []byte(minus)); ok {
			dst, cell = append(dst, '-'), after
			break
		}
	}
	cell = bytes.TrimPrefix(cell, []byte("+"))
	n := scalar.CountDigits(cell)
	groups := mark != 0 && n >= 1 && n <= 3 && cell[0] != '0'
	dst, cell = append(dst, cell[:n]...), cell[n:]
	for groups && len(cell) > 0 && cell[0] != mark {
		r, size := utf8.DecodeRune(cell)
		if !strings.ContainsRune(".,' ’\u00A0\u202F\u2009", r) && cell[0] != 0xA0 || scalar.CountDigits(cell[size:]) != 3 {
			break
		}
		dst = append(dst, cell[size:size+3]...)
		cell = cell[size+3:]
	}
	if len(cell) > 0 && (cell[0] == '.' || cell[0] == ',') {
		n = scalar.CountDigits(cell[1:])
		dst = append(append(dst, '.'), cell[1:1+n]...)
		cell = cell[1+n:]
	}
	if len(cell) > 2 && cell[0]|0x20 == 'e' && (cell[1] == '+' || cell[1] == '-') && scalar.CountDigits(cell[2:]) == len(cell)-2 {
		return append(dst, cell...), nil
	}
	return dst, bytes.TrimSpace(cell)
}

// cellMeasure reads a number that may carry its unit, and returns it in
// millionths, with that unit's factor or 0.
func cellMeasure(cell []byte, mark byte, meaning string) (n int64, factor float64, ok bool) {
	var buffer [32]byte
	number, rest := plainNumber(buffer[:0], cell, mark)
	n, ok = scalar.ParseScaled(number, 6)
	if !ok || len(rest) == 0 {
		return n, 0, ok
	}
	if meaning == "satellites" && (rest[0] == '(' || rest[0] == '/') { // used, then in view
		return n, 0, true
	}
	unit := scalar.LettersAndDigits(scalar.ToUTF8(rest))
	factor = factorsOf(meaning)[unit]
	return n, factor, factor != 0 || trimFillerWords(unit) == "" && !bytes.ContainsAny(rest, "-+'\"")
}

func scaleMeasure(millionths int64, factor float64) track.Measure {
	return track.Milli(int64(math.Round(float64(millionths) * factor / 1000)))
}

// cellDegrees reads decimal degrees, or degrees, minutes and seconds, with a
// sign or one of the two letters of sides. It returns degrees × 1e7, and
// whether there was a letter.
func cellDegrees(cell []byte, sides string) (n int64, lettered, ok bool) {
	n, ok = scalar.ParseScaled(cell, 7)
	if ok || len(cell) == 0 {
		return n, false, ok
	}
	negative := false
	if side := strings.IndexByte(sides, cell[0]|0x20); side >= 0 {
		lettered = true
		negative = side == 1
		cell = bytes.TrimSpace(cell[1:])
	} else if side := strings.IndexByte(sides, cell[len(cell)-1]|0x20); side >= 0 {
		lettered = true
		negative = side == 1
		cell = cell[:len(cell)-1]
	}
	var buffer [32]byte
	for part, divisor := range [...]int64{1, 60, 3600} {
		number, rest := plainNumber(buffer[:0], cell, 0)
		value, ok := scalar.ParseScaled(number, 7)
		if !ok || part > 0 && (number[0] == '-' || value > 60e7) {
			return 0, false, false
		}
		negative = negative || number[0] == '-'
		n += (max(value, -value) + divisor/2) / divisor
		cell = bytes.TrimLeft(bytes.TrimPrefix(rest, []byte("deg")), " :°º˚'\"′″’”Â\uFFFD")
		if len(cell) == 0 {
			if negative { // once, even if both the sign and the letter say so
				n = -n
			}
			return n, lettered, true
		}
		if bytes.IndexByte(number, '.') >= 0 { // only the last part has decimals
			break
		}
	}
	return 0, false, false
}
