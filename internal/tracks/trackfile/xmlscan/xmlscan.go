// Package xmlscan splits an XML document into its tags.
package xmlscan

import (
	"bufio"
	"bytes"
	"fmt"
	"strconv"
	"unicode/utf8"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// Scanner yields the tags of a document. It stands in for encoding/xml,
// which is ten times slower and has no bound on a token. It expands only the
// predefined entities and character references.
type Scanner struct {
	Line       int
	Text       []byte // between the previous tag and this one
	Name       []byte // without its prefix
	Start, End bool   // an empty element is both

	HoleBefore, HoleWithin bool // the text has NUL bytes; the tag has

	in         *bufio.Reader
	raw        []byte
	attributes []byte
	blank      bool // raw has, or had, NUL bytes
}

// New returns a Scanner that stands before the first tag.
func New(in *bufio.Reader) *Scanner { return &Scanner{in: in, Line: 1} }

// Is reports whether the tag has this name, in any letter case.
func (x *Scanner) Is(name string) bool {
	return len(x.Name) == len(name) && bytes.EqualFold(x.Name, []byte(name))
}

// until appends to raw up to and including the delimiter.
func (x *Scanner) until(delimiter byte) error {
	for {
		part, err := x.in.ReadSlice(delimiter)
		x.Line += bytes.Count(part, []byte{'\n'})
		x.blank = x.blank || bytes.IndexByte(part, 0) >= 0
		if err != nil {
			part = trackfile.TrimFiller(part)
		}
		x.raw = append(x.raw, part...)
		if len(x.raw)+len(x.Text) > trackfile.MaxValue {
			return fmt.Errorf("line %d: %w", x.Line, trackfile.ErrValueSize)
		}
		if err != bufio.ErrBufferFull {
			return err
		}
	}
}

// Next moves to the next tag. At the end of the input it returns io.EOF.
func (x *Scanner) Next() error {
	for x.Text, x.blank = x.Text[:0], false; ; {
		x.raw = x.raw[:0]
		if err := x.until('<'); err != nil {
			return err
		}
		x.Text = AppendUnescaped(x.Text, x.raw[:len(x.raw)-1])
		x.raw = x.raw[:0]
		x.HoleBefore = x.blank
		x.blank = false
		if err := x.markup(); err != nil {
			return err
		}
		x.HoleWithin = x.blank
		x.blank = x.blank || x.HoleBefore
		tag := x.raw[:len(x.raw)-1]
		if data, ok := bytes.CutPrefix(tag, []byte("![CDATA[")); ok {
			x.Text = append(x.Text, data[:len(data)-2]...)
		}
		if len(tag) == 0 || tag[0] == '!' || tag[0] == '?' {
			continue
		}
		tag, closing := bytes.CutPrefix(tag, []byte("/"))
		tag, empty := bytes.CutSuffix(tag, []byte("/"))
		x.Start, x.End = !closing, closing || empty
		from, to := 0, 0
		for ; to < len(tag) && tag[to] > ' '; to++ {
			if tag[to] == ':' {
				from = to + 1
			}
		}
		x.Name, x.attributes = tag[from:to], tag[to:]
		return nil
	}
}

// markup reads up to the > that really ends what a < began.
func (x *Scanner) markup() error {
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

// Attribute returns the value of one of the tag's attributes, with any prefix and still escaped, or nil.
func (x *Scanner) Attribute(name string) []byte {
	for rest := x.attributes; ; {
		key, after, _ := bytes.Cut(rest, []byte("="))
		after = bytes.TrimSpace(after)
		if len(after) == 0 || after[0] != '"' && after[0] != '\'' {
			return nil
		}
		value, after, closed := bytes.Cut(after[1:], after[:1])
		key = key[bytes.LastIndexByte(key, ':')+1:]
		if closed && bytes.EqualFold(bytes.TrimSpace(key), []byte(name)) {
			return value
		}
		rest = after
	}
}

var xmlEntities = map[string]rune{"lt": '<', "gt": '>', "amp": '&', "quot": '"', "apos": '\''}

// AppendUnescaped appends text with its entities and character references expanded.
func AppendUnescaped(dst, text []byte) []byte {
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
