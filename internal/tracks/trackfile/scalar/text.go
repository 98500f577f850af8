package scalar

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// LettersAndDigits keeps letters and digits, in lower case.
func LettersAndDigits(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, s)
}

// windows1252 is what the bytes 0x80 to 0x9F mean. The rest is Latin-1.
var windows1252 = []rune("€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ")

// ToUTF8 reads text that is not UTF-8 as Windows-1252. Numbers and times are the
// same in all legacy code pages, so only names depend on that.
func ToUTF8(b []byte) string {
	if utf8.Valid(b) {
		return string(b)
	}
	text := make([]byte, 0, 2*len(b))
	for _, c := range b {
		r := rune(c)
		if c&0xE0 == 0x80 {
			r = windows1252[c-0x80]
		}
		text = utf8.AppendRune(text, r)
	}
	return string(text)
}

// Excerpt quotes the start of a value for a message.
func Excerpt(value []byte) string {
	const most = 48
	if len(value) > most {
		return strconv.Quote(strings.ToValidUTF8(string(value[:most]), "") + "…")
	}
	return strconv.Quote(string(value))
}
