package jsonfile

import (
	"bytes"
	"io"
)

// withoutNonFinite respells the NaN and Infinity that Python writes and JSON
// forbids: as null, and as a number too large for any reading.
type withoutNonFinite struct {
	r   io.Reader
	out bytes.Buffer
	err error

	inString, escaped bool
	rest              string // of the word being replaced
}

func (w *withoutNonFinite) Read(b []byte) (int, error) {
	for w.out.Len() == 0 && w.err == nil {
		var n int
		n, w.err = w.r.Read(b)
		if w.rest == "" && !w.escaped && isPlain(b[:n]) {
			w.inString = w.inString != (bytes.Count(b[:n], []byte(`"`))%2 == 1)
			return n, w.err
		}
		w.respell(b[:n])
	}
	if w.out.Len() == 0 {
		return 0, w.err
	}
	return w.out.Read(b)
}

// isPlain reports whether text has no escape, and no start of either word.
func isPlain(text []byte) bool {
	end := text[max(len(text)-2, 0):]
	return bytes.IndexByte(text, '\\') < 0 && !bytes.Contains(text, []byte("NaN")) && !bytes.Contains(text, []byte("Inf")) && !bytes.ContainsAny(end, "NI")
}

func (w *withoutNonFinite) respell(text []byte) {
	out := w.out.AvailableBuffer()
	for _, c := range text {
		switch {
		case len(w.rest) > 0 && c == w.rest[0]:
			w.rest = w.rest[1:]
			continue
		case len(w.rest) > 0: // another word, which must stay an error
			w.rest = ""
			out = append(out, '?')
		case w.escaped:
			w.escaped = false
		case c == '"':
			w.inString = !w.inString
		case w.inString:
			w.escaped = c == '\\'
		case c == 'N':
			w.rest = "aN"
			out = append(out, "null"...)
			continue
		case c == 'I':
			w.rest = "nfinity"
			out = append(out, "1e999"...)
			continue
		}
		out = append(out, c)
	}
	w.out.Write(out)
}
