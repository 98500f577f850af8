package rawjson

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
)

// Decoder is a streaming JSON decoder that knows its line and bounds a value.
type Decoder struct {
	*jsontext.Decoder
	Source *jsonSource
	last   []byte // the value just read
}

type jsonSource struct {
	r        io.Reader
	pending  int // bytes read since the last whole token or value
	newlines int
	Err      error
}

func (s *jsonSource) Read(b []byte) (int, error) {
	if s.pending > trackfile.MaxValue {
		return 0, trackfile.ErrValueSize
	}
	n, err := s.r.Read(b[:min(len(b), trackfile.BufferSize)])
	s.pending += n
	s.newlines += bytes.Count(b[:n], []byte{'\n'})
	if err != nil && err != io.EOF {
		s.Err = err
	}
	return n, err
}

// NewDecoder returns a Decoder of r.
func NewDecoder(r io.Reader, options ...jsontext.Options) *Decoder {
	source := &jsonSource{r: r}
	return &Decoder{Decoder: jsontext.NewDecoder(source, options...), Source: source}
}

// Token returns the next token.
func (d *Decoder) Token() (jsontext.Token, error) {
	t, err := d.ReadToken()
	d.last = nil
	if err == nil {
		d.Source.pending = 0
	}
	return t, err
}

// Value returns the next value, which is valid until the next read.
func (d *Decoder) Value() ([]byte, error) {
	value, err := d.ReadValue()
	d.last = value
	if err == nil {
		d.Source.pending = 0
	}
	return value, err
}

// Line returns the line on which the value just read starts.
func (d *Decoder) Line() int {
	return 1 + d.Source.newlines - bytes.Count(d.UnreadBuffer(), []byte{'\n'}) - bytes.Count(d.last, []byte{'\n'})
}

// Explain rewords a decoding error, with its line.
func (d *Decoder) Explain(err error) error {
	syntax, isSyntax := errors.AsType[*jsontext.SyntacticError](err)
	switch {
	case err == io.EOF:
		return errors.New("there is no JSON")
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the JSON is cut short")
	case errors.Is(err, trackfile.ErrValueSize):
		return fmt.Errorf("line %d: %w", d.Line(), trackfile.ErrValueSize)
	case isSyntax:
		unread := d.UnreadBuffer()
		before := unread[:min(max(syntax.ByteOffset-d.InputOffset(), 0), int64(len(unread)))]
		return fmt.Errorf("the JSON is invalid on line %d: %v", d.Line()+bytes.Count(before, []byte{'\n'}), syntax.Err)
	}
	return err
}
