package trackfile

import (
	"io"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// MaxFields is how many fields a Writer can be asked for.
const MaxFields = 100

// Writer writes records in the order given. It sends nothing until it holds
// 64 kB or is closed. Close ends the document but leaves the io.Writer open.
type Writer interface {
	Write(*track.Record) error
	Close() error
}

// Stream is the Writer of every format: a head, rows and an end.
type Stream struct {
	w     io.Writer
	Buf   []byte                                          // not sent yet
	Count int                                             // rows so far
	row   func(dst []byte, r *track.Record, n int) []byte // n rows came before
	end   func(*Stream)
	err   error
}

// NewStream returns a Stream. end may be nil; it appends to Buf, and may Flush.
func NewStream(w io.Writer, head string, row func([]byte, *track.Record, int) []byte, end func(*Stream)) *Stream {
	return &Stream{w: w, Buf: append(make([]byte, 0, 4096), head...), row: row, end: end}
}

func (s *Stream) Write(r *track.Record) error {
	s.Buf = s.row(s.Buf, r, s.Count)
	s.Count++
	return s.Flush(BufferSize)
}

func (s *Stream) Close() error {
	if s.end != nil {
		s.end(s)
		s.end = nil
	}
	return s.Flush(1)
}

// Flush sends the buffer if it holds at least that many bytes.
func (s *Stream) Flush(least int) error {
	if len(s.Buf) >= least {
		if s.err == nil {
			_, s.err = s.w.Write(s.Buf)
		}
		s.Buf = s.Buf[:0]
	}
	return s.err
}

// EndArray ends a JSON array whose elements are each on a line.
func (s *Stream) EndArray(closing string) {
	if s.Count > 0 {
		s.Buf = append(s.Buf, '\n')
	}
	s.Buf = append(s.Buf, closing...)
}
