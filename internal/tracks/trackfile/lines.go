package trackfile

import (
	"fmt"
	"io"
)

// MaxLine is the longest line of a text format, in bytes. It leaves room for
// the largest extra keys that a position can have, escaped.
const MaxLine = 4 << 20

const bufferSize = 64 << 10

// lines splits a stream at LF, CRLF or CR, and can look ahead.
type lines struct {
	r io.Reader
	lineState
	buf  []byte
	pin  int // start of what a look-ahead will read again, or -1
	done bool
	err  error
}

type lineState struct {
	pos     int
	number  int  // of the line last returned
	whole   bool // that line had its ending
	afterCR bool
}

func newLines(r io.Reader) *lines {
	return &lines{r: r, buf: make([]byte, 0, bufferSize), pin: -1}
}

// next returns a line that is valid until the next call. After false, see err.
func (l *lines) next() ([]byte, bool) {
	for searched := 0; ; {
		if l.afterCR && l.pos < len(l.buf) {
			if l.afterCR = false; l.buf[l.pos] == '\n' {
				l.pos++
			}
		}
		rest := l.buf[l.pos:]
		for i := searched; i < len(rest) && i <= MaxLine; i++ {
			if c := rest[i]; c <= '\r' && (c == '\n' || c == '\r') {
				l.lineState = lineState{l.pos + i + 1, l.number + 1, true, c == '\r'}
				return rest[:i], true
			}
		}
		if l.err != nil {
			return nil, false
		} else if searched = len(rest); searched > MaxLine {
			if l.squeezeFiller(); len(l.buf)-l.pos > MaxLine/2 {
				l.err = fmt.Errorf("line %d is longer than the limit of %d MB", l.number+1, MaxLine>>20)
				return nil, false
			}
			searched = 0
		} else if l.done {
			if len(rest) == 0 {
				return nil, false
			}
			l.lineState = lineState{pos: len(l.buf), number: l.number + 1}
			return rest, true
		} else {
			l.fill()
		}
	}
}

func (l *lines) fill() {
	drop := l.pos
	if l.pin >= 0 {
		drop, l.pin = l.pin, 0
	}
	if drop > 0 {
		l.buf = l.buf[:copy(l.buf, l.buf[drop:])]
		l.pos -= drop
	}
	if len(l.buf) == cap(l.buf) {
		l.buf = append(make([]byte, 0, 2*cap(l.buf)), l.buf...)
	}
	n, err := l.r.Read(l.buf[len(l.buf):min(cap(l.buf), len(l.buf)+bufferSize)])
	l.buf = l.buf[:len(l.buf)+n]
	if l.done = err != nil; err != io.EOF {
		l.err = err
	}
}

// isFiller matches what unwritten or erased parts of a card hold.
func isFiller(c byte) bool { return c == 0 || c == 0xFF }

// trimFiller also drops the end-of-file mark that DOS programs append.
func trimFiller(b []byte) []byte {
	for len(b) > 0 && (isFiller(b[len(b)-1]) || b[len(b)-1] == 0x1A) {
		b = b[:len(b)-1]
	}
	return b
}

// squeezeFiller shortens runs of filler, so that a blank tail of any length
// does not count against MaxLine.
func (l *lines) squeezeFiller() {
	kept := l.pos + 1
	for _, c := range l.buf[kept:] {
		if !isFiller(c) || l.buf[kept-1] != c {
			l.buf[kept] = c
			kept++
		}
	}
	l.buf = l.buf[:kept]
}

// peek shows visit the coming lines, until it returns false or limit bytes have
// passed, and leaves them unread. It reports whether it saw the end.
func (l *lines) peek(limit int, visit func(line []byte) bool) (end bool) {
	saved, outer := l.lineState, l.pin >= 0
	if !outer {
		l.pin = l.pos
	}
	start := l.pos - l.pin
	for l.pos-l.pin-start < limit {
		line, ok := l.next()
		if end = !ok; end || !visit(line) {
			break
		}
	}
	l.lineState = saved
	if l.pos = l.pin + start; !outer {
		l.pin = -1
	}
	return end
}
