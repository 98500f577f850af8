package spot

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
)

// MaxLine bounds a feed line in bytes. Real ones have about 80.
const MaxLine = 1024

var (
	// ErrNotSpot marks a line that does not claim to be a spot, such as a
	// banner, a prompt or an announcement.
	ErrNotSpot = errors.New("not a spot")
	// ErrLongLine marks a line of more than MaxLine bytes.
	ErrLongLine = fmt.Errorf("the line is longer than %d bytes", MaxLine)
)

const lead = "DX de "

// Parse reads one line from a relay or a DX cluster. The line may hold any
// bytes and is not retained. A "DX de" line has no date, so it gets the day that
// puts it nearest to arrival. Errors other than ErrNotSpot name the damage.
func Parse(line []byte, arrival time.Time) (Spot, error) {
	if len(line) > MaxLine {
		return Spot{}, ErrLongLine
	}
	text := Clean(line)
	rest, ok := afterLead(text)
	if !ok {
		return parseDated(text, arrival)
	}
	s := Spot{Mode: UnknownMode, Type: OtherType, Source: Telnet}
	rest, err := s.readHead(rest)
	if err != nil {
		return Spot{}, err
	}
	body, minute, trailer, err := cutTime(rest)
	if err != nil {
		return Spot{}, err
	}
	s.At = nearest(minute, arrival)
	if word, _ := nextWord(trailer); isGrid(word) {
		s.SpotterGrid = CleanGrid(word)
	}
	s.readBody(body)
	if s.Comment != "" && holdsSpot(body) {
		return Spot{}, errors.New("the spot is cut short and runs into the next one")
	}
	return s, nil
}

// afterLead returns what follows "DX de". A cluster's prompt has no line end,
// so one may stand before it.
func afterLead(text string) (string, bool) {
	if strings.HasPrefix(text, lead) {
		return text[len(lead):], true
	}
	text = skipSpaces(text)
	if !hasLead(text) {
		prompt, rest, _ := strings.Cut(text, ">")
		text = skipSpaces(rest)
		if strings.ContainsAny(prompt, "<:") || !hasLead(text) {
			return "", false
		}
	}
	return text[len(lead):], true
}

func hasLead(text string) bool {
	return len(text) >= len(lead) && strings.EqualFold(text[:len(lead)], lead)
}

func holdsSpot(body string) bool {
	_, rest, found := strings.Cut(body, lead)
	if !found || !strings.Contains(rest, ":") {
		return false
	}
	_, err := new(Spot).readHead(rest)
	return err == nil
}

// readHead reads "SPOTTER: kHz CALL". A long spotter loses its colon, or the
// space after it.
func (s *Spot) readHead(text string) (rest string, err error) {
	var ok bool
	s.Spotter, rest, ok = cutCall(text)
	if !ok {
		word, _ := nextWord(text)
		return "", fmt.Errorf("the spotter %q is not a callsign", word)
	}
	word, text := nextWord(strings.TrimPrefix(skipSpaces(rest), ":"))
	s.FrequencyKHz, ok = parseKHz(word)
	if !ok {
		return "", fmt.Errorf("the frequency %q is not a number of kHz", word)
	}
	s.DXCall, rest, ok = cutCall(text)
	if !ok || rest != "" && rest[0] != ' ' {
		word, _ := nextWord(text)
		return "", fmt.Errorf("the spotted call %q is not a callsign", word)
	}
	return rest, nil
}

// Kinds of byte in a call.
const (
	upperByte = 1 << iota
	lowerByte
	otherCallByte
)

var callBytes = func() (kinds [256]uint8) {
	for c := 'A'; c <= 'Z'; c++ {
		kinds[c], kinds[c-'A'+'a'] = upperByte, lowerByte
	}
	for _, c := range "0123456789/-#" {
		kinds[c] = otherCallByte
	}
	return kinds
}()

// cutCall is lenient about shape, because a miscopied call is still a report.
func cutCall(text string) (call, rest string, ok bool) {
	text = skipSpaces(text)
	n, seen := 0, uint8(0)
	for ; n < len(text) && callBytes[text[n]] != 0; n++ {
		seen |= callBytes[text[n]]
	}
	call, rest = text[:n], text[n:]
	if seen&lowerByte != 0 {
		call = strings.ToUpper(call)
	}
	ended := rest == "" || rest[0] == ' ' || rest[0] == ':'
	return call, rest, ended && n <= callsign.MaxLength && seen&(upperByte|lowerByte) != 0
}

// parseKHz divides two exact numbers, so it rounds as strconv does.
func parseKHz(word string) (float64, bool) {
	const maxDigits = 14
	var value, scale int64
	for i := range len(word) {
		switch c := word[i]; {
		case isDigit(c):
			value, scale = value*10+int64(c-'0'), scale*10
		case c == '.' && scale == 0:
			scale = 1
		default:
			return 0, false
		}
	}
	const maxKHz = 1e9 // above the highest amateur band
	khz := float64(value) / float64(max(scale, 1))
	return khz, len(word) <= maxDigits && value > 0 && khz < maxKHz
}

// cutTime finds the last HHMMZ. A comment may hold another time, and a grid,
// state or zone may follow.
func cutTime(text string) (body string, minute int, trailer string, err error) {
	const maxTrailer = 16
	text = trimEnd(text)
	for z := len(text) - 1; z >= 5 && z >= len(text)-1-maxTrailer; z-- {
		if text[z]|0x20 != 'z' || z+1 < len(text) && text[z+1] != ' ' {
			continue
		}
		clock, digits := leadingNumber(text[z-4 : z])
		if digits != 4 {
			continue
		}
		if clock/100 > 23 || clock%100 > 59 {
			return "", 0, "", fmt.Errorf("%q is not a time of day", text[z-4:z+1])
		}
		return text[:z-4], clock/100*60 + clock%100, text[z+1:], nil
	}
	return "", 0, "", errors.New("the spot does not end in a time such as 0936Z")
}

func nearest(minute int, arrival time.Time) time.Time {
	const day = 24 * 60 * 60
	now := arrival.Unix()
	ahead := ((int64(minute)*60-now)%day + day) % day
	if ahead >= day/2 {
		ahead -= day
	}
	return time.Unix(now+ahead, 0).UTC()
}

func isDigit(c byte) bool { return c-'0' <= 9 }

// leadingNumber reads up to five digits, which is more than any field has.
func leadingNumber(text string) (value, digits int) {
	for ; digits < len(text) && digits < 5 && isDigit(text[digits]); digits++ {
		value = value*10 + int(text[digits]-'0')
	}
	return value, digits
}

func skipSpaces(text string) string {
	i := 0
	for i < len(text) && text[i] == ' ' {
		i++
	}
	return text[i:]
}

func trimEnd(text string) string {
	n := len(text)
	for n > 0 && text[n-1] == ' ' {
		n--
	}
	return text[:n]
}

func nextWord(text string) (word, rest string) {
	text = skipSpaces(text)
	i := 0
	for i < len(text) && text[i] != ' ' {
		i++
	}
	return text[:i], text[i:]
}
