package trackfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json/jsontext"
)

// MaxValue is the most bytes of JSON or XML that are held at once: one point,
// one Google segment, one tag or text.
const MaxValue = 16 << 20

var errValueSize = fmt.Errorf("a single value is larger than the limit of %d MB", MaxValue>>20)

// decoder is a streaming JSON decoder that knows its line and bounds a value.
type decoder struct {
	*jsontext.Decoder
	source *jsonSource
	last   []byte // the value just read
}

type jsonSource struct {
	r        io.Reader
	pending  int // bytes read since the last whole token or value
	newlines int
	err      error
}

func (s *jsonSource) Read(b []byte) (int, error) {
	if s.pending > MaxValue {
		return 0, errValueSize
	}
	n, err := s.r.Read(b[:min(len(b), bufferSize)])
	s.pending += n
	s.newlines += bytes.Count(b[:n], []byte{'\n'})
	if err != nil && err != io.EOF {
		s.err = err
	}
	return n, err
}

func newDecoder(r io.Reader, options ...jsontext.Options) *decoder {
	source := &jsonSource{r: r}
	return &decoder{Decoder: jsontext.NewDecoder(source, options...), source: source}
}

func (d *decoder) token() (jsontext.Token, error) {
	t, err := d.ReadToken()
	if d.last = nil; err == nil {
		d.source.pending = 0
	}
	return t, err
}

// value returns the next value, which is valid until the next read.
func (d *decoder) value() ([]byte, error) {
	value, err := d.ReadValue()
	if d.last = value; err == nil {
		d.source.pending = 0
	}
	return value, err
}

// line returns the line on which the value just read starts.
func (d *decoder) line() int {
	return 1 + d.source.newlines - bytes.Count(d.UnreadBuffer(), []byte{'\n'}) - bytes.Count(d.last, []byte{'\n'})
}

// explain rewords a decoding error, with its line.
func (d *decoder) explain(err error) error {
	syntax, isSyntax := errors.AsType[*jsontext.SyntacticError](err)
	switch {
	case err == io.EOF:
		return errors.New("there is no JSON")
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the JSON is cut short")
	case errors.Is(err, errValueSize):
		return fmt.Errorf("line %d: %w", d.line(), errValueSize)
	case isSyntax:
		unread := d.UnreadBuffer()
		before := unread[:min(max(syntax.ByteOffset-d.InputOffset(), 0), int64(len(unread)))]
		return fmt.Errorf("the JSON is invalid on line %d: %v", d.line()+bytes.Count(before, []byte{'\n'}), syntax.Err)
	}
	return err
}
