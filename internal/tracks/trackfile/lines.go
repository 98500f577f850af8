package trackfile

import (
	"fmt"
	"io"
)

// MaxLine is the longest line of a text format, in bytes. It leaves room for
// the largest extra keys that a position can have, escaped.
const MaxLine = 4 << 20

// BufferSize is how many bytes are read or written at once.
const BufferSize = 64 << 10

// Lines splits a stream at LF, CRLF or CR, and can look ahead.
type Lines struct {
	r io.Reader
	lineState
	buf       []byte
	peekStart int // start of what a look-ahead will read again, or -1
	done      bool
	Err       error
}

type lineState struct {
	pos        int
	Number     int  // of the line last returned
	Terminated bool // that line had its ending
	afterCR    bool
}

func newLines(r io.Reader) *Lines {
	return &Lines{r: r, buf: make([]byte, 0, BufferSize), peekStart: -1}
}

// Next returns a line that is valid until the next call. After false, see Err.
func (l *Lines) Next() ([]byte, bool) {
	for searched := 0; ; {
		if l.afterCR && l.pos < len(l.buf) {
			l.afterCR = false
			if l.buf[l.pos] == '\n' {
				l.pos++
			}
		}
		rest := l.buf[l.pos:]
		for i := searched; i < len(rest) && i <= MaxLine; i++ {
			if c := rest[i]; c <= '\r' && (c == '\n' || c == '\r') {
				l.lineState = lineState{l.pos + i + 1, l.Number + 1, true, c == '\r'}
				return rest[:i], true
			}
		}
		if l.Err != nil {
			return nil, false
		}
		searched = len(rest)
		if searched > MaxLine {
			l.shortenFiller()
			if len(l.buf)-l.pos > MaxLine/2 {
				l.Err = fmt.Errorf("line %d is longer than the limit of %d MB", l.Number+1, MaxLine>>20)
				return nil, false
			}
			searched = 0
		} else if l.done {
			if len(rest) == 0 {
				return nil, false
			}
			l.lineState = lineState{pos: len(l.buf), Number: l.Number + 1}
			return rest, true
		} else {
			l.fill()
		}
	}
}

func (l *Lines) fill() {
	drop := l.pos
	if l.peekStart >= 0 {
		drop, l.peekStart = l.peekStart, 0
	}
	if drop > 0 {
		l.buf = l.buf[:copy(l.buf, l.buf[drop:])]
		l.pos -= drop
	}
	if len(l.buf) == cap(l.buf) {
		l.buf = append(make([]byte, 0, 2*cap(l.buf)), l.buf...)
	}
	n, err := l.r.Read(l.buf[len(l.buf):min(cap(l.buf), len(l.buf)+BufferSize)])
	l.buf = l.buf[:len(l.buf)+n]
	l.done = err != nil
	if err != io.EOF {
		l.Err = err
	}
}

// isFiller matches what unwritten or erased parts of a card hold.
func isFiller(c byte) bool { return c == 0 || c == 0xFF }

// TrimFiller drops from b's end what a blank card holds, and the end-of-file
// mark that DOS programs append.
func TrimFiller(b []byte) []byte {
	for len(b) > 0 && (isFiller(b[len(b)-1]) || b[len(b)-1] == 0x1A) {
		b = b[:len(b)-1]
	}
	return b
}

// shortenFiller shortens runs of filler, so that a blank tail of any length
// does not count against MaxLine.
func (l *Lines) shortenFiller() {
	kept := l.pos + 1
	for _, c := range l.buf[kept:] {
		if !isFiller(c) || l.buf[kept-1] != c {
			l.buf[kept] = c
			kept++
		}
	}
	l.buf = l.buf[:kept]
}

// Peek shows visit the coming lines, until it returns false or limit bytes have
// passed, and leaves them unread. It reports whether it saw the end.
func (l *Lines) Peek(limit int, visit func(line []byte) bool) (end bool) {
	saved, outer := l.lineState, l.peekStart >= 0
	if !outer {
		l.peekStart = l.pos
	}
	start := l.pos - l.peekStart
	for l.pos-l.peekStart-start < limit {
		line, ok := l.Next()
		end = !ok
		if end || !visit(line) {
			break
		}
	}
	l.lineState = saved
	l.pos = l.peekStart + start
	if !outer {
		l.peekStart = -1
	}
	return end
}
