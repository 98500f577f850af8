package trackfile

import (
	"io"
	"slices"
	"unicode/utf8"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const xmlDeclaration = `<?xml version="1.0" encoding="UTF-8"?>` + "\n"

// appendXMLText escapes markup, and replaces what XML 1.0 cannot hold.
func appendXMLText(dst []byte, s string) []byte {
	for _, r := range s {
		switch {
		case r == '<':
			dst = append(dst, "&lt;"...)
		case r == '>':
			dst = append(dst, "&gt;"...)
		case r == '&':
			dst = append(dst, "&amp;"...)
		case r == '\t' || r == '\n' || r == '\r':
			dst = append(dst, '&', '#', 'x', hexDigits[r], ';')
		case r < ' ' || r == 0xFFFE || r == 0xFFFF:
			dst = utf8.AppendRune(dst, utf8.RuneError)
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return dst
}

// appendElement appends the field, if the record has it, under its own name.
func appendElement(dst []byte, prefix string, r *track.Record, f field) []byte {
	if !f.in(r) {
		return dst
	}
	dst = append(append(append(append(dst, '<'), prefix...), fieldNames[f]...), '>')
	dst = f.appendValue(dst, r, appendXMLText)
	return append(append(append(append(dst, '<', '/'), prefix...), fieldNames[f]...), '>')
}

// newXMLWriter writes an element for each field. Extra's keys need not be XML
// names, so they stay together as JSON in <extra>.
func newXMLWriter(w io.Writer, names []string) Writer {
	var fields []field
	for f := range fieldCount {
		if len(names) == 0 {
			fields = append(fields, f)
		}
	}
	for _, name := range names {
		if f := fieldNamed(name); !slices.Contains(fields, f) {
			fields = append(fields, f)
		}
	}
	var extra []byte
	row := func(dst []byte, r *track.Record, _ int) []byte {
		dst = append(dst, "<position>"...)
		for _, f := range fields {
			dst = appendElement(dst, "", r, f)
		}
		if extra = appendExtras(append(extra[:0], ' '), r, names); len(extra) > 1 {
			dst = append(appendXMLText(append(dst, "<extra>{"...), string(extra[2:])), "}</extra>"...)
		}
		return append(dst, "</position>\n"...)
	}
	return newStream(w, xmlDeclaration+"<positions>\n", row, func(s *stream) { s.buf = append(s.buf, "</positions>\n"...) })
}
