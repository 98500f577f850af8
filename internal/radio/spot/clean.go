package spot

import (
	"encoding/binary"
	"unicode"
	"unicode/utf8"
)

// Clean turns a feed's bytes into printable text. It drops control bytes,
// terminal escapes and telnet commands, turns other white space into spaces,
// and reads as Latin-1 whatever is not UTF-8.
func Clean(line []byte) string {
	for len(line) > 0 && line[len(line)-1] < ' ' {
		line = line[:len(line)-1]
	}
	if printableASCII(line) {
		return string(line)
	}
	text := make([]byte, 0, len(line))
	for len(line) > 0 {
		r, size := utf8.DecodeRune(line)
		if size == 1 {
			r = rune(line[0])
		}
		switch {
		case line[0] == escape:
			size = escapeLength(line)
		case line[0] == telnetIAC:
			size = commandLength(line)
		case r == '\r' || r == '\n' || r == '\uFEFF':
		case unicode.IsSpace(r):
			text = append(text, ' ')
		case !unicode.IsControl(r):
			text = utf8.AppendRune(text, r)
		}
		line = line[min(size, len(line)):]
	}
	return string(text)
}

// printableASCII tests eight bytes at a time, because nearly every line passes.
func printableASCII(b []byte) bool {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	for ; len(b) >= 8; b = b[8:] {
		if w := binary.LittleEndian.Uint64(b); (w|(w-' '*ones)|(w+ones))&highBits != 0 {
			return false
		}
	}
	for _, c := range b {
		if c < ' ' || c > '~' {
			return false
		}
	}
	return true
}

const (
	escape     = 0x1B
	telnetSE   = 240
	telnetSB   = 250
	telnetWill = 251
	telnetDont = 254
	telnetIAC  = 255
)

// escapeLength measures an ANSI sequence: ESC [ parameters, then a final letter.
func escapeLength(b []byte) int {
	if len(b) < 2 || b[1] != '[' {
		return 1
	}
	n := 2
	for n < len(b) && b[n] >= '0' && b[n] <= '?' {
		n++
	}
	return n + 1
}

// commandLength measures a telnet command. A stray IAC takes no text with it.
func commandLength(b []byte) int {
	switch {
	case len(b) < 2 || b[1] < telnetSE:
		return 1
	case b[1] >= telnetWill && b[1] <= telnetDont:
		return 3
	case b[1] == telnetSB:
		for n := 3; n < len(b); n++ {
			if b[n-1] == telnetIAC && b[n] == telnetSE {
				return n + 1
			}
		}
	}
	return 2
}
