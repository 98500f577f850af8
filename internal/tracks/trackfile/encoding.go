package trackfile

import (
	"bufio"
	"bytes"
	"unicode/utf16"
	"unicode/utf8"
)

// ByteOrderMark starts some text files, and so may be inside joined ones.
const ByteOrderMark = "\uFEFF"

// decodeText drops byte-order marks, and converts UTF-16 and UTF-32 to UTF-8.
func decodeText(r *bufio.Reader) *bufio.Reader {
	head, _ := r.Peek(32)
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	wide := &wideReader{in: r, width: 2}
	switch {
	case starts("\xFF\xFE\x00\x00"), starts("\x00\x00\xFE\xFF"):
		wide.width, wide.big = 4, head[0] == 0
	case starts("\xFF\xFE"), isWide(head, 1):
	case starts("\xFE\xFF"), isWide(head, 0):
		wide.big = true
	default:
		wide = nil
	}
	if wide != nil {
		r = bufio.NewReaderSize(wide, r.Size())
	}
	for mark, _ := r.Peek(3); string(mark) == ByteOrderMark; mark, _ = r.Peek(3) {
		_, _ = r.Discard(3) // cannot fail after Peek
	}
	return r
}

// isWide recognises unmarked UTF-16 by the zero high bytes of its ASCII.
func isWide(head []byte, high int) bool {
	ascii := 0
	for i := 0; i+1 < len(head); i += 2 {
		if low := head[i+1-high]; head[i+high] == 0 && low >= '\t' && low < utf8.RuneSelf {
			ascii++
		}
	}
	return ascii >= 2 && ascii*8 >= len(head)*3
}

// wideReader converts UTF-16 or UTF-32 to UTF-8.
type wideReader struct {
	in    *bufio.Reader
	width int
	big   bool
	out   bytes.Buffer
}

func (w *wideReader) unit(b []byte) (r rune) {
	for i := range w.width {
		if !w.big {
			i = w.width - 1 - i
		}
		r = r<<8 | rune(b[i])
	}
	return r
}

func (w *wideReader) Read(b []byte) (int, error) {
	if w.out.Len() == 0 {
		chunk, err := w.in.Peek(4096)
		if len(chunk) < w.width {
			return 0, err
		}
		used := 0
		for ; used+w.width <= len(chunk); used += w.width {
			r := w.unit(chunk[used:])
			if w.width == 2 && r>>10 == 0xD800>>10 { // the first half of a pair
				if used+4 > len(chunk) && used > 0 {
					break
				} else if used+4 <= len(chunk) && utf16.IsSurrogate(w.unit(chunk[used+2:])) {
					used += 2
					r = utf16.DecodeRune(r, w.unit(chunk[used:]))
				}
			}
			w.out.WriteRune(r)
		}
		_, _ = w.in.Discard(used)
	}
	return w.out.Read(b)
}
