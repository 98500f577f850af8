package spot

import (
	"strings"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
)

// readBody reads what stands between the spotted call and the time: a
// skimmer's report, or a person's comment.
func (s *Spot) readBody(body string) {
	if strings.HasSuffix(s.Spotter, "#") {
		s.Comment = s.readReport(body)
		return
	}
	// A long skimmer call loses its -#, so a flawless report counts as one.
	report := *s
	if report.readReport(body) == "" && report.SNR.Known && report.Type != OtherType {
		*s = report
		return
	}
	s.Comment = trimEnd(skipSpaces(body))
	s.readComment()
}

// readReport reads "MODE n dB [n WPM | n BPS | GRID] TYPE" in the spellings of
// the relays and the clusters, and returns the words that it has no field for.
func (s *Spot) readReport(body string) (comment string) {
	mode, rest := nextWord(body)
	s.Mode = modeOf(mode)
	s.SNR, rest = cutSNR(rest)
	if s.Mode == UnknownMode && !s.SNR.Known {
		rest = body
	} else if s.Mode == UnknownMode && mode != "OTHER" {
		comment = mode
	}
	for {
		var word string
		word, rest = nextWord(rest)
		if word == "" {
			break
		}
		if isDigit(word[0]) {
			if after, ok := s.readSpeed(word, rest); ok {
				rest = after
				continue
			}
		} else if after, ok := s.readType(word, rest); ok {
			rest = after
			continue
		} else if s.Grid == "" && isGrid(word) {
			s.Grid = CleanGrid(word)
			continue
		}
		if comment != "" {
			comment += " "
		}
		comment += word
	}
	// BPSK names the family; the rate tells which member.
	if s.Mode == PSK31 && !strings.HasSuffix(mode, "31") {
		switch s.Baud.Value {
		case 62, 63:
			s.Mode = PSK63
		case 125:
			s.Mode = PSK125
		}
	}
	return comment
}

// cutSNR reads "24 dB", "39dB", "- 5 DB" and the garbled "7 d dB".
func cutSNR(text string) (Reading, string) {
	rest, sign := skipSpaces(text), 1
	if rest != "" && (rest[0] == '-' || rest[0] == '+') {
		if rest[0] == '-' {
			sign = -1
		}
		rest = skipSpaces(rest[1:])
	}
	value, digits := leadingNumber(rest)
	unit, rest := nextWord(rest[digits:])
	if unit == "d" {
		unit, rest = nextWord(rest)
	}
	if digits == 0 || digits > 3 || !is(unit, "DB") {
		return Reading{}, text
	}
	return Known(sign * value), rest
}

// readSpeed reads "26 WPM", "26WPM" or "45 BPS", where word starts with a digit.
func (s *Spot) readSpeed(word, rest string) (after string, ok bool) {
	value, digits := leadingNumber(word)
	unit := word[digits:]
	if unit == "" {
		unit, rest = nextWord(rest)
	}
	switch {
	case is(unit, "WPM") && !s.WPM.Known:
		s.WPM = Known(value)
	case is(unit, "BPS") && !s.Baud.Known:
		s.Baud = Known(value)
	default:
		return "", false
	}
	return rest, true
}

func (s *Spot) readType(word, rest string) (after string, ok bool) {
	switch {
	case s.Type != OtherType:
		return "", false
	case is(word, "CQ"):
		s.Type = CQ
	case is(word, "DX"):
		s.Type = DX
	case is(word, "BEACON"), is(word, "BCN"):
		s.Type = Beacon
	case is(word, "NCDXF"):
		s.Type = NCDXFBeacon
		if second, after := nextWord(rest); is(second, "B") || is(second, "BCN") || is(second, "BEACON") {
			rest = after
		}
	default:
		return "", false
	}
	return rest, true
}

// is compares word, in any case, with a keyword of capital letters.
func is(word, keyword string) bool {
	if len(word) != len(keyword) {
		return false
	}
	for i := range len(word) {
		if word[i]&^0x20 != keyword[i] {
			return false
		}
	}
	return true
}

// isGrid takes words shaped like a locator of four or six characters, except FT8's sign-off RR73.
func isGrid(word string) bool {
	if len(word) != 4 && len(word) != 6 {
		return false
	}
	_, _, ok := callsign.ParseGrid(word)
	return ok && !strings.EqualFold(word, "RR73")
}

// CleanGrid returns a locator of 4 to 10 characters in upper case. It returns ""
// for other text, and for what programs send when they have no locator.
func CleanGrid(text string) string {
	grid := strings.ToUpper(strings.TrimSpace(text))
	_, _, ok := callsign.ParseGrid(grid)
	if !ok || grid == "RR73" || grid == "JJ00AA" || strings.HasPrefix(grid, "AA00") {
		return ""
	}
	return grid
}
