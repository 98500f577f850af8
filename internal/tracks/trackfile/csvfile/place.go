package csvfile

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// axis is where a table keeps its latitude or its longitude.
type axis struct {
	name, sides  string
	column, side int
	negated      bool // the header counts degrees south or west
}

// placeColumns is where a table keeps its place.
type placeColumns struct {
	axes     [2]axis
	pair     int // the column that holds both, or -1
	lonFirst bool
}

// findPairsByCells lets the cells decide about columns such as "Position", and
// knows a column of WKT points by any name.
func (t *table) findPairsByCells(sample [][][]byte) {
	for i := range t.columns {
		c := &t.columns[i]
		if !c.doubtful && c.meaning != "" {
			continue
		}
		c.meaning = ""
		if slices.ContainsFunc(sample, func(row [][]byte) bool { return isWKT(row[i]) || c.doubtful && isPair(row[i]) }) {
			c.meaning = "coordinates"
		}
	}
}

func isWKT(cell []byte) bool {
	_, _, _, ok := scalar.SplitWKT(cell)
	return ok
}

// isPair is false for 47,25, which may be one number.
func isPair(cell []byte) bool {
	first, second := scalar.SplitPair(cell)
	_, _, firstOK := cellDegrees(first, "ns")
	_, _, secondOK := cellDegrees(second, "ew")
	return firstOK && secondOK && bytes.ContainsAny(first, ".°")
}

// findPlaceColumns finds the columns of the place, and the file's decimal mark.
func (t *table) findPlaceColumns(sample [][][]byte) error {
	t.placeColumns = placeColumns{pair: -1, axes: [2]axis{
		{name: "latitude", sides: "ns", column: find(t.columns, "latitude"), side: find(t.columns, "north_south")},
		{name: "longitude", sides: "ew", column: find(t.columns, "longitude"), side: find(t.columns, "east_west")},
	}}
	t.mark = '.'
	t.findSides(sample)
	if t.axes[0].column < 0 || t.axes[1].column < 0 {
		return t.findPairOrder(sample)
	}
	if slices.ContainsFunc(sample, func(row [][]byte) bool { return bytes.IndexByte(row[t.axes[0].column], ',') >= 0 }) {
		t.mark = ','
	}
	for i := range t.axes {
		a := &t.axes[i]
		// Where every value has a minus sign too, the two say the same thing.
		a.negated = t.columns[a.column].negated && slices.ContainsFunc(sample, func(row [][]byte) bool {
			n, _, _ := cellDegrees(row[a.column], a.sides)
			return n > 0
		})
	}
	return nil
}

// findSides knows hemisphere columns by their cells, whatever they are called.
// A lone one could be a flag or a heading, so it also needs its name.
func (t *table) findSides(sample [][][]byte) {
	found := [2]int{t.axes[0].side, t.axes[1].side}
	named := func(i int) bool { return strings.Contains(scalar.LettersAndDigits(t.columns[i].header), "hemi") }
	for n, words := range [...][]string{{"n", "s", "north", "south"}, {"e", "w", "east", "west"}} {
		if found[n] >= 0 {
			continue
		}
		for i, c := range t.columns {
			if named(i) {
				words = append(words, "ne", "nw", "se", "sw")
			}
			free := !c.chosen && (c.meaning == "" || c.meaning == "course")
			if free && (found[n] < 0 || i == t.axes[n].column+1) && holdsOnly(sample, i, words...) {
				found[n] = i
			}
			words = words[:4]
		}
	}
	for n, i := range found {
		if i >= 0 && (found[1-n] >= 0 || named(i)) {
			t.axes[n].side = i
			t.columns[i].meaning = [...]string{"north_south", "east_west"}[n]
		}
	}
}

// holdsOnly reports whether a column has some of these words and nothing else.
func holdsOnly(sample [][][]byte, column int, words ...string) bool {
	held, others := 0, 0
	for _, row := range sample {
		if cell := row[column]; slices.ContainsFunc(words, func(w string) bool { return len(w) == len(cell) && strings.EqualFold(w, string(cell)) }) {
			held++
		} else if !isBlank(cell) {
			others++
		}
	}
	return held > 10*others // a damaged row does not decide
}

// findPairOrder decides which number of a pair is the latitude. People write it
// first; in square brackets, GeoJSON writes it second and other programs first.
func (t *table) findPairOrder(sample [][][]byte) error {
	t.pair = find(t.columns, "coordinates")
	if i := find(t.columns, "lon_lat"); i >= 0 && (t.pair < 0 || !t.columns[t.pair].chosen) {
		t.pair, t.lonFirst = i, true
	}
	c := t.columns[t.pair]
	if t.lonFirst || c.chosen || strings.Contains(scalar.LettersAndDigits(c.header), "lat") ||
		!slices.ContainsFunc(sample, func(row [][]byte) bool { return bytes.HasPrefix(row[t.pair], []byte("[")) }) {
		return nil
	}
	var beyondPole [2]bool
	for _, row := range sample {
		first, second := scalar.SplitPair(row[t.pair])
		for i, text := range [...][]byte{first, second} {
			n, _ := scalar.ParseScaled(text, 7)
			beyondPole[i] = beyondPole[i] || max(n, -n) > 90e7
		}
	}
	t.lonFirst = beyondPole[0]
	if beyondPole[0] != beyondPole[1] {
		return nil
	}
	return t.ask("columns", fmt.Sprintf("the pairs under %s could be in either order: set that column to coordinates (latitude first) or lon_lat (longitude first)", scalar.Excerpt([]byte(c.header))), sample)
}

func (t *table) place(p *track.Position, cells [][]byte) error {
	var texts [2][]byte
	switch {
	case t.pair < 0:
		texts = [2][]byte{cells[t.axes[0].column], cells[t.axes[1].column]}
	case isWKT(cells[t.pair]):
		var altitude []byte
		texts[0], texts[1], altitude, _ = scalar.SplitWKT(cells[t.pair])
		p.Altitude, _ = scalar.ParseMeasure(altitude, 1)
	case t.lonFirst:
		texts[1], texts[0] = scalar.SplitPair(cells[t.pair])
	default:
		texts[0], texts[1] = scalar.SplitPair(cells[t.pair])
	}
	if isBlank(texts[0]) && isBlank(texts[1]) {
		return trackfile.ErrNoFix
	}
	var degrees [2]int64
	lettered := true
	for i := range t.axes {
		a := &t.axes[i]
		n, letter, ok := cellDegrees(texts[i], a.sides)
		if t.pair < 0 && t.columns[a.column].factor < 1 && t.columns[a.column].factor > 0 {
			n, ok = scalar.ParseScaled(texts[i], 0)
			n = scalar.SignedE7(n * int64(t.columns[a.column].factor*1e7+0.5))
		}
		if !ok {
			return scalar.NotDegrees(a.name, texts[i])
		}
		if a.side >= 0 && len(cells[a.side]) > 0 {
			cell := cells[a.side]
			if t.axes[0].side == t.axes[1].side { // such as SW
				cell = cell[min(i, len(cell)-1):]
			}
			side := strings.IndexByte(a.sides, cell[0]|0x20)
			letter = true
			if side < 0 {
				return fmt.Errorf("the hemisphere %s is not %c or %c", scalar.Excerpt(cells[a.side]), a.sides[0]-0x20, a.sides[1]-0x20)
			} else if side == 1 {
				n = min(n, -n)
			}
		}
		if a.negated && !letter {
			n = -n
		}
		degrees[i], lettered = n, lettered && letter
	}
	lat, lon := degrees[0], degrees[1]
	if lat == lon && (lat == 200e7 || lat <= -9999e7) {
		return trackfile.ErrNoFix
	}
	if lettered && scalar.CountDigits(texts[0]) == 4 && (max(lat, -lat) > 90e7 || scalar.CountDigits(texts[1]) == 5) { // ddmm.mmmm, copied from NMEA
		y, latOK := scalar.FromDegreesMinutes(lat)
		if x, lonOK := scalar.FromDegreesMinutes(lon); latOK && lonOK {
			lat, lon = y, x
		}
	}
	return scalar.SetPlace(p, lat, lon)
}
