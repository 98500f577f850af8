package xmlfile

import (
	"bufio"
	"bytes"
	"fmt"
	"strconv"
	"unicode/utf8"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// scanner yields the tags of a document. It stands in for encoding/xml,
// which is ten times slower and has no bound on a token. It expands only the
// predefined entities and character references.
type scanner struct {
	in   *bufio.Reader
	line int
	raw  []byte

	text       []byte // between the previous tag and this one
	name       []byte // without its prefix
	attributes []byte
	start, end bool // an empty element is both

	blank                  bool // raw has, or had, NUL bytes
	holeBefore, holeWithin bool // the text has them; the tag has
}

// until appends to raw up to and including the delimiter.
func (x *scanner) until(delimiter byte) error {
	for {
		part, err := x.in.ReadSlice(delimiter)
		x.line += bytes.Count(part, []byte{'\n'})
		x.blank = x.blank || bytes.IndexByte(part, 0) >= 0
		if err != nil {
			part = trackfile.TrimFiller(part)
		}
		x.raw = append(x.raw, part...)
		if len(x.raw)+len(x.text) > trackfile.MaxValue {
			return fmt.Errorf("line %d: %w", x.line, trackfile.ErrValueSize)
		}
		if err != bufio.ErrBufferFull {
			return err
		}
	}
}

// next moves to the next tag. At the end of the input it returns io.EOF.
func (x *scanner) next() error {
	for x.text, x.blank = x.text[:0], false; ; {
		x.raw = x.raw[:0]
		if err := x.until('<'); err != nil {
			return err
		}
		x.text = appendUnescaped(x.text, x.raw[:len(x.raw)-1])
		x.raw = x.raw[:0]
		x.holeBefore = x.blank
		x.blank = false
		if err := x.markup(); err != nil {
			return err
		}
		x.holeWithin = x.blank
		x.blank = x.blank || x.holeBefore
		tag := x.raw[:len(x.raw)-1]
		if data, ok := bytes.CutPrefix(tag, []byte("![CDATA[")); ok {
			x.text = append(x.text, data[:len(data)-2]...)
		}
		if len(tag) == 0 || tag[0] == '!' || tag[0] == '?' {
			continue
		}
		tag, closing := bytes.CutPrefix(tag, []byte("/"))
		tag, empty := bytes.CutSuffix(tag, []byte("/"))
		x.start, x.end = !closing, closing || empty
		from, to := 0, 0
		for ; to < len(tag) && tag[to] > ' '; to++ {
			if tag[to] == ':' {
				from = to + 1
			}
		}
		x.name, x.attributes = tag[from:to], tag[to:]
		return nil
	}
}

// markup reads up to the > that really ends what a < began.
func (x *scanner) markup() error {
	var quote byte
	for {
		from := len(x.raw)
		if err := x.until('>'); err != nil {
			return err
		}
		ending := ">"
		switch {
		case x.raw[0] != '!':
			for _, c := range x.raw[from:] {
				if c == quote || c == '<' { // no value holds a <: the tag is broken
					quote = 0
				} else if quote == 0 && (c == '"' || c == '\'') {
					quote = c
				}
			}
		case bytes.HasPrefix(x.raw, []byte("!--")):
			ending = "-->"
		case bytes.HasPrefix(x.raw, []byte("![CDATA[")):
			ending = "]]>"
		}
		if quote == 0 && bytes.HasSuffix(x.raw, []byte(ending)) {
			return nil
		}
	}
}

// attribute returns the value of one of the tag's attributes, or nil.
func (x *scanner) attribute(name string) []byte {
	for rest := x.attributes; ; {
		key, after, _ := bytes.Cut(rest, []byte("="))
		after = bytes.TrimSpace(after)
		if len(after) == 0 || after[0] != '"' && after[0] != '\'' {
			return nil
		}
		value, after, closed := bytes.Cut(after[1:], after[:1])
		if closed && bytes.EqualFold(bytes.TrimSpace(key), []byte(name)) {
			return value
		}
		rest = after
	}
}

var xmlEntities = map[string]rune{"lt": '<', "gt": '>', "amp": '&', "quot": '"', "apos": '\''}

func appendUnescaped(dst, text []byte) []byte {
	for {
		plain, rest, found := bytes.Cut(text, []byte("&"))
		dst = append(dst, plain...)
		if !found {
			return dst
		}
		name, _, closed := bytes.Cut(rest[:min(len(rest), 12)], []byte(";"))
		r := xmlEntities[string(name)]
		if hex, ok := bytes.CutPrefix(name, []byte("#x")); ok {
			n, _ := strconv.ParseInt(string(hex), 16, 32)
			r = rune(n)
		} else if decimal, ok := bytes.CutPrefix(name, []byte("#")); ok {
			r = rune(scalar.Atoi(decimal))
		}
		if closed && r > 0 {
			dst = utf8.AppendRune(dst, r)
			text = rest[len(name)+1:]
		} else {
			dst, text = append(dst, '&'), rest
		}
	}
}
