package csvfile

import (
	"bytes"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
)

const (
	// MaxColumns is the most cells of a CSV row that are told apart.
	MaxColumns = 1000
	// maxCellLines is how many lines a quoted cell may span.
	maxCellLines = 50
)

// splitter cuts lines into cells, which refer to the line.
type splitter struct {
	delimiter byte
	cells     [][]byte
	joined    []byte
}

// trimCell drops the padding of fixed-width loggers and of pasted text.
func trimCell(b []byte) []byte {
	if len(b) == 0 || b[0]-'!' < 94 && b[len(b)-1]-'!' < 94 {
		return b
	}
	b = bytes.Trim(b, " \t\x00\u00A0\u202F\u200B"+trackfile.ByteOrderMark)
	if len(b) > 0 && b[0] == 0xA0 {
		b = b[1:]
	}
	return b
}

// split also reports whether a quote was left open. Such a cell is taken as it
// stands. Doubled quotes are left doubled.
func (sp *splitter) split(line []byte) (cells [][]byte, open bool) {
	cells = sp.cells[:0]
	if sp.delimiter == ' ' {
		line = bytes.TrimSpace(line)
	}
	for more := true; more; {
		for len(line) > 0 && line[0] == ' ' {
			line = line[1:]
		}
		var cell []byte
		from, quoted := 0, false
		if bytes.HasPrefix(line, []byte(`="`)) { // a spreadsheet's way to keep digits as text
			line = line[1:]
		}
		if len(line) > 0 && line[0] == '"' {
			from = closingQuote(line)
			open, quoted = open || from == 0, from > 0
		}
		end := bytes.IndexByte(line[from:], sp.delimiter)
		more = end >= 0 && len(cells) < MaxColumns
		if !more {
			end = len(line) - from
		}
		cell = line[:from+end]
		if quoted && len(trimCell(cell[from:])) == 0 {
			cell = line[1 : from-1]
		}
		cells = append(cells, trimCell(cell))
		if more {
			line = line[from+end+1:]
		}
	}
	sp.cells = cells
	return cells, open
}

// closingQuote returns the length of the quoted text that starts b, or 0.
func closingQuote(b []byte) int {
	for i := 1; i < len(b); i++ {
		if b[i] == '"' {
			i++
			if i == len(b) || b[i] != '"' {
				return i
			}
		}
	}
	return 0
}

// row splits a line just taken from l, and takes the further lines of a quoted
// cell. A stray quote costs no other row: lines are joined only if that closes
// the quote and gives the expected number of cells, and they are not whole rows.
func (sp *splitter) row(l *trackfile.Lines, line []byte, expected int) [][]byte {
	cells, open := sp.split(line)
	if !open {
		return cells
	}
	first := len(line)
	extra := 0
	whole := len(cells) >= expected
	rows := false
	sp.joined = append(sp.joined[:0], line...)
	l.Peek(trackfile.BufferSize, func(next []byte) bool {
		sp.joined = append(append(sp.joined, '\n'), next...)
		extra++
		cells, _ := sp.split(next)
		rows = whole && len(cells) >= expected && countNumbers(cells) >= 2
		return !rows && bytes.Count(next, []byte(`"`))%2 == 0 && extra < maxCellLines
	})
	cells, open = sp.split(sp.joined)
	if open || rows || len(cells) != expected {
		cells, _ = sp.split(sp.joined[:first])
		return cells
	}
	for range extra {
		l.Next()
	}
	return cells
}

func allEmpty(cells [][]byte) bool {
	for _, cell := range cells {
		if len(cell) > 0 {
			return false
		}
	}
	return true
}
