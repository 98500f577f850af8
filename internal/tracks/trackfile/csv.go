package trackfile

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const errBlankedRow ordinary = "part of the row is blank (NUL bytes): the card is damaged here"

// blankStretch is longer than any padding of a cell. What stands on its two
// sides belongs to different rows.
var blankStretch = make([]byte, 128)

// readCSV reads any table of positions, by the meaning of its columns.
func readCSV(s *sink, l *lines) error {
	var head [][]byte
	var numbers []int
	l.peek(MaxLine, func(line []byte) bool {
		if line = trimFiller(line); len(trimCell(line)) > 0 {
			head, numbers = append(head, bytes.Clone(line[:min(len(line), bufferSize)])), append(numbers, l.number)
		}
		return len(head) <= MaxTitleLines && string(line) != LoggerHeader
	})
	if l.err != nil && len(head) == 0 {
		return l.err
	}
	if len(head) == 0 || len(head) == 1 && len(head[0]) < len(LoggerHeader) && strings.HasPrefix(LoggerHeader, string(head[0])) {
		// The power failed before the first sync.
		if s.Format = "empty"; len(head) > 0 {
			s.cutShort()
		}
		return nil
	}
	if len(head) > 1 && bytes.ContainsAny(head[0][:1], "`/") && slices.ContainsFunc(head, func(line []byte) bool { return line[0] == '{' || line[0] == '[' }) {
		return fmt.Errorf("line %d: %s stands before the JSON, which allows no comments or fences", numbers[0], excerpt(head[0]))
	}
	t := &table{sink: s, l: l, splitter: splitter{delimiter: ','}}
	var p track.Position
	if parseLoggerRow(&p, head[0]) && bytes.Equal(bytes.TrimSpace(AppendLoggerRow(nil, &p)), head[0]) {
		// The header is lost, but only the logger spells a row just so.
		return t.readUnder([]byte(LoggerHeader))
	}
	at, delimiter, numeric, found := chooseHeader(head, s.options.Columns)
	if !found {
		return notTrack(foreignText(head))
	}
	t.delimiter = delimiter
	for range numbers[at] - 1 {
		line, _ := l.next()
		if cells, _ := t.split(line); len(cells) > 3 && countNumbers(cells) >= 3 {
			s.skip(ordinary("the row comes before the header"))
		}
	}
	if !numeric {
		l.next()
		return t.readUnder(head[at])
	}
	cells, _ := t.split(head[at])
	columns := make([]column, len(cells))
	for i := range columns {
		columns[i].header = strconv.Itoa(i + 1)
	}
	if err := t.layOut(nil, columns); err != nil {
		return err
	}
	return t.readRows()
}

func (t *table) readUnder(header []byte) error {
	if err := t.takeHeader(header); err != nil {
		return err
	}
	return t.readRows()
}

// takeHeader lays the table out, with the row of units that may follow.
func (t *table) takeHeader(header []byte) error {
	cells, _ := t.split(header)
	columns := describeAll(cells, t.options.Columns)
	var units []column
	t.l.peek(1, func(line []byte) bool {
		cells, _ := t.split(line)
		if len(cells) != len(columns) || bytes.ContainsAny(line, "0123456789") {
			return false
		}
		for i, c := range columns {
			if with := describe(c.header+" ("+toUTF8(cells[i])+")", nil); c.factor == 0 && with.factor != 0 && with.meaning == c.meaning {
				if units == nil {
					units = slices.Clone(columns)
				}
				units[i].factor = with.factor
			}
		}
		return false
	})
	if units != nil {
		columns = units
		t.l.next()
	}
	return t.layOut(header, columns)
}

func (t *table) readRows() error {
	var p track.Position
	l, number := t.l, 0
	t.line = func() int { return number }
	for line, ok := l.next(); ok; line, ok = l.next() {
		var err error
		if number = l.number; t.fast && l.whole && parseLoggerRow(&p, line) {
			t.leastEnd = len(line) - 1 - bytes.LastIndexByte(line, ',')
			err = t.add(&p, nil)
		} else {
			err = t.readRow(&p, line)
		}
		if err != nil {
			return err
		}
	}
	return l.err
}

func (t *table) readRow(p *track.Position, line []byte) error {
	if !t.l.whole {
		line = trimFiller(line)
	}
	if blank := bytes.LastIndexByte(line, 0); t.fast && blank >= 0 {
		// What follows a blank stretch counts only if it is a whole row.
		before, after := trimFiller(line[:blank]), line[blank+1:]
		whole := t.l.whole && parseLoggerRow(p, after)
		if len(before) > 0 || len(after) > 0 && !whole {
			t.skip(errBlankedRow)
		}
		if !whole {
			return nil
		}
		return t.add(p, nil)
	}
	if bytes.Contains(line, blankStretch) {
		t.skip(errBlankedRow)
		return nil
	}
	if bytes.Equal(line, t.header) {
		return nil
	}
	cells := t.row(t.l, line, len(t.columns))
	if allEmpty(cells) {
		return nil
	}
	count := len(cells)
	cells, fits := t.fits(cells)
	if !t.l.whole && (count < t.width || t.cut || fits && t.endsEarly(cells[:count])) {
		t.torn()
		return nil
	}
	var err error
	if fits {
		err = t.parseRow(p, cells)
	} else if err = fmt.Errorf("the row has %d cells where the header has %d", count, t.width); t.logger && count < t.width {
		err = ordinary(err.Error())
	}
	if err == nil {
		if size := t.endSize(cells[:count]); t.leastEnd < 0 || size < t.leastEnd || t.logger {
			t.leastEnd = size
		}
	} else if _, healthy := err.(ordinary); (!healthy || !fits) && countNumbers(cells) == 0 {
		// Files that were joined bring their headers, in any spelling.
		if hasPlace(describeAll(cells, t.options.Columns)) {
			return t.retake(cells)
		}
		if bytes.HasPrefix(cells[0], []byte("#")) {
			return nil
		}
	}
	return t.add(p, err)
}

func (t *table) retake(cells [][]byte) error {
	same := func(cell []byte, c column) bool { return toUTF8(cell) == c.header }
	if slices.EqualFunc(cells, t.columns, same) {
		return nil
	}
	if t.headers++; t.headers > MaxHeaders {
		return fmt.Errorf("line %d: the columns change more often than the limit of %d times", t.line(), MaxHeaders)
	}
	return t.takeHeader(bytes.Join(cells, []byte{t.delimiter}))
}

// endSize measures a row's last cell, to tell a torn one from a whole one: the
// logger's by its length, a time by its last part, a number by its decimals.
func (t *table) endSize(cells [][]byte) int {
	last := len(cells) - 1
	cell := cells[last]
	switch {
	case t.logger:
		return len(cell)
	case last != t.times.date && last != t.times.clock:
		_, decimals, _ := bytes.Cut(cell, []byte{t.mark})
		return len(decimals)
	case bytes.HasSuffix(cell, []byte("Z")):
		return MaxLine
	}
	return bytes.Count(cell, []byte(":"))*100 + len(cell) - bytes.LastIndexByte(cell, ':')
}

// endsEarly reports whether the last cell of a row with no line ending is one
// that is read, and is shorter than it has ever been. A few short numbers may
// have been typed by hand, and set no pattern.
func (t *table) endsEarly(cells [][]byte) bool {
	const patternRows, patternSize = 10, 4
	last := len(cells) - 1
	switch {
	case last >= t.width || t.columns[last].meaning == "" || t.columns[last].meaning == "ignore":
		return false
	case t.logger && t.leastEnd < 0:
		return len(cells[last]) == 0
	}
	return t.endSize(cells) < t.leastEnd && (t.logger || t.Points >= patternRows || t.leastEnd >= patternSize)
}

func (t *table) parseRow(p *track.Position, cells [][]byte) (err error) {
	*p = track.Position{}
	for _, i := range t.validity {
		if saysNoFix(cells[i]) {
			return errNoFix
		}
	}
	if p.Time, err = t.time(cells); err != nil {
		return err
	}
	if err := t.place(p, cells); err != nil {
		return err
	}
	for m, i := range t.readings {
		if i >= 0 && !isBlank(cells[i]) {
			cell := cells[i]
			if unit := t.units[m]; unit >= 0 && isDigit(cell[len(cell)-1]) && !isBlank(cells[unit]) {
				cell = slices.Concat(cell, []byte(" "), cells[unit])
			}
			if err := t.setReading(p, fieldSpeed+field(m), &t.columns[i], cell); err != nil {
				return err
			}
		}
	}
	if p.FixQuality == track.Whole(0) && !t.logger {
		return errNoFix
	}
	if t.trackerID >= 0 {
		p.TrackerID = strings.ReplaceAll(toUTF8(cells[t.trackerID]), `""`, `"`)
		if isFormula(p.TrackerID) {
			p.TrackerID = strings.TrimPrefix(p.TrackerID, "'")
		}
	}
	return nil
}

// setReading sets one measure. In the logger's files a bad one means a damaged
// row; in others it may be a column that we misjudged, so the point is kept.
func (t *table) setReading(p *track.Position, f field, c *column, cell []byte) error {
	n, factor, ok := cellMeasure(cell, t.mark, c.meaning)
	if factor == 0 {
		factor = c.factor
	}
	switch {
	case !ok && t.logger:
		return notNumber(c.header, cell)
	case !ok:
		if t.fresh("bad_value") {
			t.notice("bad_value", "Values that are not numbers were left out of their points. The first is %s under %q on line %d.", excerpt(cell), c.header, t.line())
		}
	case !t.logger && f == fieldCourse && n >= -180e6 && n < 0 && n != -1e6:
		p.Course = scaleMeasure(n+360e6, 1)
	case !t.logger && (n <= -99999e6 || n < 0 && f != fieldAltitude): // ways to say "unknown"
	case factor == 0 && f == fieldSpeed:
		t.notice("speed_unit", `The speed names no unit, so it was kept as it stands, under the key "speed". Set the speed unit to read it as a speed.`)
		p.Extra = string(append(track.AppendDecimal([]byte(`{"speed":`), n, 6, 0), '}'))
	case t.logger && f == fieldAltitude && n == 0 && cell[0] == '-': // as on the fast path
		p.Altitude = track.Milli(-1)
	case factor == 0:
		*f.measure(p) = scaleMeasure(n, 1)
	default:
		*f.measure(p) = scaleMeasure(n, factor)
	}
	return nil
}
