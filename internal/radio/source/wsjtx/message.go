package wsjtx

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

var (
	signalReport = regexp.MustCompile(`^R?([+-]\d\d?)$`)
	// decoderNote follows a message that was decoded with prior knowledge, such as "a2", or by Q65.
	decoderNote = regexp.MustCompile(`\s+[aq]\d+\*?$`)
)

// message is what a standard message of FT8 and its relatives says.
type message struct {
	to, from string       // to is empty for a CQ, or a call that is not known
	grid     string       // the sender's
	snr      spot.Reading // how the sender hears to
}

// parseMessage reads "K1ZZQ DL1ZZQ R-12", "CQ POTA DL1ZZQ JO62" and their like.
// It returns false for free text, and if the sender is not known.
func parseMessage(text string) (m message, ok bool) {
	// A DXpedition ends one contact and reports to the next: "W9ZZQ RR73; K1ZZQ <KH1/KH7Z> -08".
	text = text[strings.LastIndex(text, ";")+1:]
	words := strings.Fields(decoderNote.ReplaceAllString(text, ""))
	if len(words) == 4 && words[0] == "CQ" {
		words = words[1:]
	}
	if len(words) != 3 {
		return m, false
	}
	m.to = callIn(words[0])
	m.from = callIn(words[1])
	m.snr = snrIn(words[2])
	if _, _, isGrid := callsign.ParseGrid(words[2]); isGrid && words[2] != "RR73" {
		m.grid = words[2]
	}
	return m, m.from != ""
}

// callIn takes the brackets off a call that was sent as a hash. It returns "" for any other word.
func callIn(word string) string {
	call := strings.Trim(word, "<>")
	if !callsign.Spelled(call) || !callsign.Whole(call) {
		return ""
	}
	return strings.ToUpper(call)
}

// snrIn reads a report in dB. Its sign tells it from one such as 599.
func snrIn(word string) spot.Reading {
	match := signalReport.FindStringSubmatch(word)
	if match == nil {
		return spot.Reading{}
	}
	snr, _ := strconv.Atoi(match[1]) // the pattern has checked it
	return spot.Known(snr)
}
