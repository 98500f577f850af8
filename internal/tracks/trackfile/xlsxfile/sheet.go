package xlsxfile

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/csvfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/xmlscan"
)

// maxRows is the most rows that a sheet can have.
const maxRows = 1 << 20

// sheetReader gives a sheet as CSV, in which a line's number is its row's.
type sheetReader struct {
	book *workbook
	x    *xmlscan.Scanner
	out  bytes.Buffer
	err  error

	rows  int      // written to out
	width int      // of the widest row so far
	cells [][]byte // of the row that is open; a sheet leaves out the empty ones
	size  int      // bytes in cells

	// hasClock marks the columns that have had a time of day. There a whole day is midnight.
	hasClock [csvfile.MaxColumns]bool

	column, style int // of the cell that is open
	kind          string
	text          cellText
	value         []byte
}

func (w *workbook) newSheetReader(part io.Reader) *sheetReader {
	return &sheetReader{book: w, x: w.scan(part)}
}

func (s *sheetReader) Read(b []byte) (int, error) {
	if s.isEmpty() || s.out.Len() == 0 {
		return 0, s.err
	}
	return s.out.Read(b)
}

// isEmpty reports whether the sheet has no more rows with a value.
func (s *sheetReader) isEmpty() bool {
	for s.out.Len() == 0 && s.err == nil {
		s.err = s.readRow()
	}
	return s.out.Len() == 0 && s.err == io.EOF
}

func (s *sheetReader) readRow() error {
	x := s.x
	row := s.rows + 1
	for {
		if err := x.Next(); err != nil {
			return err
		}
		s.value = s.text.appendFrom(s.value, x)
		if s.size+len(s.value) > trackfile.MaxLine {
			return fmt.Errorf("row %d is longer than the limit of %d MB", row, trackfile.MaxLine>>20)
		}
		switch {
		case x.Is("row") && !x.End:
			row = min(max(row, scalar.Atoi(x.Attribute("r"))), maxRows)
			s.cells = s.cells[:0]
			s.size = 0
			s.column = -1
		case x.Is("row") && !x.Start:
			s.writeRow(row)
			return nil
		case x.Is("c") && x.Start:
			s.openCell()
		case x.Is("c"):
			if err := s.closeCell(); err != nil {
				return err
			}
		}
	}
}

// openCell reads a cell's attributes. Without a reference such as AB12, it follows the last cell.
func (s *sheetReader) openCell() {
	column := 0
	for _, c := range s.x.Attribute("r") {
		if scalar.IsLetter(c) && column <= csvfile.MaxColumns {
			column = column*26 + int(c|0x20-'a') + 1
		}
	}
	s.column = max(column-1, s.column+1)
	s.style = scalar.Atoi(s.x.Attribute("s"))
	s.kind = string(s.x.Attribute("t"))
	s.value = s.value[:0]
}

func (s *sheetReader) closeCell() (err error) {
	value := bytes.TrimSpace(s.value)
	if len(value) == 0 || s.column < len(s.cells) || s.column >= csvfile.MaxColumns {
		return nil
	}
	number, notNumber := strconv.ParseFloat(string(value), 64)
	switch {
	case s.kind == "s":
		value, err = s.book.sharedText(value)
	case s.kind == "b":
		value = strconv.AppendBool(nil, number != 0)
	case (s.kind == "" || s.kind == "n") && notNumber == nil:
		value = s.appendNumber(nil, number)
	}
	s.cells = append(s.cells, make([][]byte, s.column-len(s.cells))...)
	s.cells = append(s.cells, bytes.Map(withoutLineBreak, value))
	s.size += len(value)
	return err
}

func withoutLineBreak(r rune) rune {
	if r == '\n' || r == '\r' {
		return ' '
	}
	return r
}

func (s *sheetReader) writeRow(row int) {
	if len(s.cells) == 0 {
		return
	}
	for ; s.rows < row-1; s.rows++ {
		s.out.WriteByte('\n')
	}
	s.width = max(s.width, len(s.cells))
	for i, cell := range s.cells {
		if i > 0 {
			s.out.WriteByte(',')
		}
		// A sheet of one column holds whole lines, if it was opened with the wrong separator.
		if s.width > 1 && bytes.ContainsAny(cell, "\",;|\t") {
			fmt.Fprintf(&s.out, `"%s"`, bytes.ReplaceAll(cell, []byte(`"`), []byte(`""`)))
		} else {
			s.out.Write(cell)
		}
	}
	s.out.WriteString(strings.Repeat(",", s.width-len(s.cells)) + "\n")
	s.rows++
	s.cells = s.cells[:0]
}
