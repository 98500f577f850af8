package callsign

import (
	"math"
	"strings"
)

// gridSteps is into how many parts each pair of characters divides a square.
var gridSteps = [...]int{18, 10, 24, 10, 24}

// ParseGrid returns the centre of a Maidenhead square of 4, 6, 8 or 10
// characters, in any case.
func ParseGrid(grid string) (lat, lon float64, ok bool) {
	if len(grid) < 4 || len(grid) > 2*len(gridSteps) || len(grid)%2 != 0 {
		return 0, 0, false
	}
	x, y := 0, 0
	cells := 1
	for pair, steps := range gridSteps[:len(grid)/2] {
		east, north := gridDigit(grid[2*pair], pair), gridDigit(grid[2*pair+1], pair)
		if east >= steps || north >= steps {
			return 0, 0, false
		}
		x = x*steps + east
		y = y*steps + north
		cells *= steps
	}
	return (float64(y)+0.5)*180/float64(cells) - 90, (float64(x)+0.5)*360/float64(cells) - 180, true
}

// gridDigit returns a value too large for any pair if the character is of the wrong kind.
func gridDigit(c byte, pair int) int {
	if pair%2 == 1 {
		return int(c - '0')
	}
	return int(c | 0x20 - 'a')
}

// SpellGrid writes a valid square the usual way, as in FN42et.
func SpellGrid(grid string) string { return strings.ToUpper(grid[:4]) + strings.ToLower(grid[4:]) }

// Grid returns the six-character square that holds a place.
func Grid(lat, lon float64) string {
	const cells = 18 * 10 * 24
	x := (int(math.Floor((lon+180)*cells/360))%cells + cells) % cells
	y := min(max(int((lat+90)*cells/180), 0), cells-1)
	return string([]byte{
		'A' + byte(x/240), 'A' + byte(y/240), '0' + byte(x/24%10), '0' + byte(y/24%10), 'a' + byte(x%24), 'a' + byte(y%24),
	})
}
