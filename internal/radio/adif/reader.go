// Package adif reads logs in the ADI form of ADIF, and writes them back with
// the operator's place. It keeps every byte, so that what it does not change
// comes back as it was.
package adif

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// MaxRecord bounds a record or the header, in bytes.
const MaxRecord = 256 << 10

// ErrNotADIF marks a file without any field.
var ErrNotADIF = errors.New("it is not an ADIF log, which has fields such as <CALL:5>K1ZZQ")

var (
	// tag is a field's name, length and optional type, or the end of a record or the header.
	tag     = regexp.MustCompile(`(?i)<(?:(eo[hr])|([^\s,:<>{}]{1,100}):(\d{1,9})(?::[a-z]?)?)>`)
	nextTag = regexp.MustCompile(`^\s*(<|$)`)
	opening = regexp.MustCompile(`(?i)<(eoh|eor)>|<(adif_ver|call|qso_date):\d`)
)

// Matches reports whether the first bytes of a file are those of a log.
func Matches(head []byte) bool { return opening.Match(head) }

// Kind says what a part of a file is.
type Kind int

// The kinds.
const (
	Header  Kind = iota
	Record       // a contact; the last one may lack its <EOR>
	Trailer      // text after the last record
)

// Part is a piece of a file. The Text of all parts together is the file.
type Part struct {
	Kind Kind
	Text []byte
	Line int // of its first field

	fields []field
	endTag int // where <EOR> or <EOH> starts in Text, or -1
}

// field has its tag at Text[start:value], and its value at Text[value:end].
type field struct {
	name              string // in upper case
	start, value, end int
}

// Get returns a field's value without the spaces around it, or "". The name is in upper case.
func (p *Part) Get(name string) string {
	for _, f := range p.fields {
		if f.name == name {
			return string(bytes.TrimSpace(p.Text[f.value:f.end]))
		}
	}
	return ""
}

// Parts yields the parts of a file in order. An error is the last thing that it yields.
func Parts(r io.Reader) iter.Seq2[*Part, error] {
	return func(yield func(*Part, error) bool) {
		in := bufio.NewReaderSize(r, 2*MaxRecord)
		line, recognised := 1, false
		for {
			part, err := readPart(in)
			if part == nil && err == nil && recognised {
				return
			}
			recognised = recognised || part != nil && part.Kind != Trailer
			if !recognised && (err == nil || err == errLongRecord) {
				err = ErrNotADIF
			} else if err == errLongRecord {
				err = fmt.Errorf("line %d: %w", line, err)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			part.Line = line
			if len(part.fields) > 0 {
				part.Line += bytes.Count(part.Text[:part.fields[0].start], []byte("\n"))
			}
			line += bytes.Count(part.Text, []byte("\n"))
			if !yield(part, nil) {
				return
			}
		}
	}
}

var errLongRecord = fmt.Errorf("no <EOR> follows within %d KB", MaxRecord>>10)

// readPart returns nil at the end of the file.
func readPart(in *bufio.Reader) (*Part, error) {
	text, err := in.Peek(MaxRecord)
	if err != nil && err != io.EOF {
		return nil, err
	}
	if len(text) == 0 {
		return nil, nil
	}
	part := cutPart(text)
	if part.endTag < 0 && err == nil {
		return nil, errLongRecord
	}
	part.Text = bytes.Clone(part.Text)
	_, err = in.Discard(len(part.Text))
	return part, err
}

// cutPart reads up to the first <EOR> or <EOH> that is not within a value.
func cutPart(text []byte) *Part {
	part := &Part{Kind: Trailer, Text: text, endTag: -1}
	for at := 0; ; {
		rest := text[at:]
		found := tag.FindSubmatchIndex(rest)
		if found == nil {
			return part
		}
		start, value := at+found[0], at+found[1]
		part.Kind = Record
		if found[2] >= 0 {
			if bytes.EqualFold(rest[found[2]:found[3]], []byte("eoh")) {
				part.Kind = Header
			}
			part.Text, part.endTag = text[:value], start
			return part
		}
		length, _ := strconv.Atoi(string(rest[found[6]:found[7]])) // at most nine digits
		at = value + valueSize(text[value:], length)
		part.fields = append(part.fields, field{strings.ToUpper(string(rest[found[4]:found[5]])), start, value, at})
	}
}

// valueSize returns the bytes of a value. Some programs count a length in bytes
// and others in characters, so it takes the reading that ends before a tag.
func valueSize(text []byte, length int) int {
	size := min(length, len(text))
	if utf8.RuneCount(text[:size]) == size && utf8.Valid(text[:size]) || nextTag.Match(text[size:]) {
		return size
	}
	characters := 0
	for range size {
		_, n := utf8.DecodeRune(text[characters:])
		characters += n
	}
	if nextTag.Match(text[characters:]) {
		return characters
	}
	return size
}
