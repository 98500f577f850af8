package telnet

import (
	"bytes"
	"errors"
	"io"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// lineSplitter cuts a byte stream into lines, wherever reads happen to end. It
// keeps at most one byte more than spot.MaxLine of a line, so an endless line
// costs no memory and the parser still sees that it is too long.
type lineSplitter struct {
	partial []byte // the line that has not ended yet
	size    int    // its length on the wire
	afterCR bool
}

// split calls each for the lines that end in data, at CR, LF or both. A line
// is valid only during the call; size is its length on the wire.
func (l *lineSplitter) split(data []byte, each func(line []byte, size int) error) error {
	for len(data) > 0 {
		if l.afterCR && data[0] == '\n' {
			data = data[1:]
		}
		l.afterCR = false
		end := bytes.IndexAny(data, "\r\n")
		if end < 0 {
			l.keep(data)
			break
		}
		l.keep(data[:end])
		l.afterCR = data[end] == '\r'
		data = data[end+1:]
		if err := each(l.take()); err != nil {
			return err
		}
	}
	return nil
}

func (l *lineSplitter) keep(data []byte) {
	l.size += len(data)
	l.partial = append(l.partial, data[:min(len(data), spot.MaxLine+1-len(l.partial))]...)
}

// take returns the line so far, and starts a new one.
func (l *lineSplitter) take() (line []byte, size int) {
	line, size = l.partial, l.size
	l.partial, l.size = l.partial[:0], 0
	return line, size
}

// ReadSpots parses recorded feed text, dating each spot nearest to now. It
// passes over lines that are not spots, and gives bad the number and fault of
// each damaged one. It stops at the first error of r or yield.
func ReadSpots(r io.Reader, now time.Time, yield func(spot.Spot) error, bad func(line int, err error)) error {
	number := 0
	each := func(line []byte, _ int) error {
		number++
		s, err := spot.Parse(line, now)
		if err == nil {
			return yield(s)
		}
		if !errors.Is(err, spot.ErrNotSpot) {
			bad(number, err)
		}
		return nil
	}
	var lines lineSplitter
	buffer := make([]byte, 64<<10)
	for {
		n, readErr := r.Read(buffer)
		if err := lines.split(buffer[:n], each); err != nil {
			return err
		}
		if readErr == io.EOF {
			return each(lines.take())
		}
		if readErr != nil {
			return readErr
		}
	}
}
