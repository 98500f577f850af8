package spot

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"
)

// ErrNotArchive marks a file that is not one of the RBN's daily archives.
var ErrNotArchive = errors.New("it is not an RBN daily archive, whose columns are " + archiveHeader)

// Until 2011 the last two columns are missing, and until June 2010 the header is.
const archiveHeader = "callsign,de_pfx,de_cont,freq,band,dx,dx_pfx,dx_cont,mode,db,date,speed,tx_mode"

const (
	earlyColumns = 11
	// maxOpeningSkips is how many bad lines show that a file without a header is something else.
	maxOpeningSkips = 20
	// firstModeYear is when the RBN began to hear anything but CW.
	firstModeYear = 2011
)

// archiveLayout holds the index of each column, or -1.
type archiveLayout struct {
	widths                                        []int
	spotter, khz, dx, kind, db, date, speed, mode int
}

func layoutOf(names []string) (l archiveLayout, ok bool) {
	at := func(name string) int {
		return slices.IndexFunc(names, func(cell string) bool { return strings.EqualFold(cell, name) })
	}
	l = archiveLayout{[]int{len(names)}, at("callsign"), at("freq"), at("dx"), at("mode"), at("db"), at("date"), at("speed"), at("tx_mode")}
	return l, min(l.spotter, l.khz, l.dx, l.db, l.date) >= 0
}

// ReadArchive reads the CSV of an RBN daily archive of any year. It gives each
// spot to yield, and each damaged line to skip.
func ReadArchive(r io.Reader, yield func(Spot) error, skip func(line int, err error)) error {
	layout, _ := layoutOf(strings.Split(archiveHeader, ","))
	layout.widths = append(layout.widths, earlyColumns)
	in := bufio.NewReaderSize(r, 64<<10)
	recognised := false
	skips := 0
	for number := 1; ; number++ {
		line, ended, err := readLine(in, recognised)
		if err == io.EOF && !recognised {
			return ErrNotArchive
		} else if err == io.EOF {
			return nil
		} else if err != nil && err != ErrLongLine {
			return err
		}
		if err == nil {
			cells := splitRow(Clean(line))
			if len(cells) == 1 && (cells[0] == "" || isRowCount(cells[0])) {
				continue
			}
			var s Spot
			s, err = layout.read(cells, ended)
			if err == nil {
				recognised = true
				if err := yield(s); err != nil {
					return err
				}
				continue
			}
			if named, ok := layoutOf(cells); ok {
				layout, recognised = named, true
				continue
			}
		}
		skips++
		if !recognised && skips > maxOpeningSkips {
			return ErrNotArchive
		}
		skip(number, err)
	}
}

// readLine says whether the line had its end. A line that overflows the buffer
// is skipped if skipHuge is set, and otherwise shows that this is no archive.
func readLine(in *bufio.Reader, skipHuge bool) (line []byte, ended bool, err error) {
	line, err = in.ReadSlice('\n')
	long := len(line) > MaxLine
	for err == bufio.ErrBufferFull {
		if !skipHuge {
			return nil, false, ErrNotArchive
		}
		_, err = in.ReadSlice('\n')
	}
	switch {
	case err != nil && (err != io.EOF || len(line) == 0):
		return nil, false, err
	case long:
		return nil, false, ErrLongLine
	}
	return bytes.TrimSpace(line), err == nil, nil
}

// isRowCount knows the last line that the RBN's database adds.
func isRowCount(text string) bool {
	return strings.HasPrefix(text, "(") && (strings.HasSuffix(text, " rows)") || text == "(1 row)")
}

func splitRow(text string) []string {
	cells := strings.Split(text, ",")
	if strings.Contains(text, `"`) {
		if quoted, err := csv.NewReader(strings.NewReader(text)).Read(); err == nil {
			cells = quoted
		}
	}
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	return cells
}

func (l *archiveLayout) read(cells []string, ended bool) (s Spot, err error) {
	if !slices.Contains(l.widths, len(cells)) {
		return s, fmt.Errorf("it has %d columns, not %d", len(cells), l.widths[0])
	}
	cell := func(i int) string {
		if i < 0 || i >= len(cells) {
			return ""
		}
		return cells[i]
	}
	var rest string
	var ok bool
	node := strings.TrimRight(strings.ReplaceAll(cell(l.spotter), " ", "-"), "-#")
	s.Spotter, rest, ok = cutCall(node + "-#")
	if !ok || rest != "" {
		return s, fmt.Errorf("the spotter %.40q is not a callsign", cell(l.spotter))
	}
	s.DXCall, rest, ok = cutCall(cell(l.dx))
	if !ok || rest != "" {
		return s, fmt.Errorf("the spotted call %.40q is not a callsign", cell(l.dx))
	}
	s.FrequencyKHz, ok = parseKHz(cell(l.khz))
	if !ok {
		return s, fmt.Errorf("the frequency %.40q is not a number of kHz", cell(l.khz))
	}
	s.At, err = time.Parse(time.DateTime, strings.TrimSuffix(cell(l.date), "+00"))
	if err != nil || s.At.Unix() <= 0 {
		return s, fmt.Errorf("the date %.40q is not in the form 2026-03-14 09:36:00", cell(l.date))
	}
	s.At = s.At.Truncate(time.Second)
	s.SNR, ok = readNumber(cell(l.db))
	if !ok {
		return s, fmt.Errorf("the strength %.40q is not a whole number of dB", cell(l.db))
	}
	speed, ok := readNumber(cell(l.speed))
	if !ok {
		return s, fmt.Errorf("the speed %.40q is not a whole number", cell(l.speed))
	}
	s.Source = Archive
	s.Type, s.Mode = OtherType, modeOf(cell(l.mode))
	s.readType(nextWord(cell(l.kind)))
	switch {
	case s.Mode != UnknownMode:
	case cell(l.mode) == "" && (s.At.Year() < firstModeYear || len(cells) == earlyColumns && ended):
		s.Mode = CW
	case !ended:
		return s, errors.New("the file is cut short within it")
	}
	if s.Mode == CW {
		s.WPM = speed
	} else if s.Mode != UnknownMode {
		s.Baud = speed
	}
	return s, nil
}

func readNumber(text string) (Reading, bool) {
	if text == "" {
		return Reading{}, true
	}
	n, err := strconv.ParseInt(text, 10, 16)
	return Known(int(n)), err == nil
}
