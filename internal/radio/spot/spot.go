// Package spot holds reports that one station heard another: the record, the
// parser of feed lines, filters, and the rules of the bounded queues.
//
// A source of reports fills in a Spot and hands it on:
//
//   - Source names it. That decides which filters take the report, how its
//     copies are recognised, and whether it is private.
//   - DXCall is the station that was heard and Spotter the one that heard it,
//     both in upper case. For a logged contact DXCall is the operator, and Type
//     is Contact; package adif makes such a spot of a record.
//   - At is the report's own time, however late it comes. Past marks one that was
//     fetched afterwards, so that it raises no alert.
//   - Mode comes from ParseMode, the grids from CleanGrid, and other text from Clean.
//   - What the source does not know stays zero, but Mode is then UnknownMode and
//     Type OtherType.
//
// A place that came from a track is never put in a public spot. Package heard
// adds it on reading, for those who may see the track.
package spot

import (
	"encoding/json"
	"strconv"
	"time"
)

// Spot is one report. Its JSON form is the spot record of the API.
type Spot struct {
	Spotter      string  // as sent, in upper case; a skimmer's ends in -#
	FrequencyKHz float64 // 0 if unknown
	StatedBand   string  // stands in for an unknown frequency
	DXCall       string
	Mode         Mode
	Type         Type
	At           time.Time // UTC; telnet feeds give whole minutes
	SNR          Reading   // dB
	WPM          Reading
	Baud         Reading
	Grid         string // the spotted station's
	SpotterGrid  string
	Comment      string // valid UTF-8
	Source       Source
	Park         string // the reference of the park that the spotted station is in, such as US-0817
	ParkName     string

	// Owner is the user that a report of a private Source belongs to. A feed may
	// leave it empty, which means the user that DXCall is linked to.
	Owner string
	// Past marks history that a feed fetched. It is stored, but enters no queue and raises no alert.
	Past bool
}

// Reading is a number that a report may lack. The zero value is unknown.
type Reading struct {
	Value int
	Known bool
}

// Known returns a Reading of value.
func Known(value int) Reading { return Reading{value, true} }

// Type is what the spotted station was doing.
type Type string

// The types.
const (
	CQ          Type = "CQ"
	DX          Type = "DX"
	Beacon      Type = "BEACON"
	NCDXFBeacon Type = "NCDXF_BEACON"
	OtherType   Type = "OTHER"
	Contact     Type = "CONTACT" // from a log, and so in no filter
)

// Types lists the types that a filter can ask for.
var Types = []Type{CQ, DX, Beacon, NCDXFBeacon, OtherType}

// Label returns the type as feeds and metrics spell it.
func (t Type) Label() string {
	if t == NCDXFBeacon {
		return "NCDXF B"
	}
	return string(t)
}

// AppendJSON appends the spot's record. Its length is the spot's size in a queue.
func (s Spot) AppendJSON(b []byte) []byte {
	b = appendText(b, `{"spotter":`, s.Spotter)
	b = s.appendFrequency(append(b, `,"frequency_khz":`...))
	b = appendText(b, `,"dx_call":`, s.DXCall)
	b = appendText(b, `,"mode":`, string(s.Mode))
	b = appendReading(b, `,"snr_db":`, s.SNR)
	b = appendReading(b, `,"wpm":`, s.WPM)
	b = appendReading(b, `,"baud":`, s.Baud)
	b = appendText(b, `,"spot_type":`, string(s.Type))
	b = s.At.UTC().AppendFormat(append(b, `,"time":"`...), time.TimeOnly)
	b = s.At.UTC().AppendFormat(append(b, `","at":"`...), time.RFC3339)
	b = append(b, '"')
	for _, field := range [...]struct{ key, text string }{
		{`,"band":`, s.Band()}, {`,"grid":`, s.Grid}, {`,"spotter_grid":`, s.SpotterGrid}, {`,"comment":`, s.Comment},
		{`,"park":`, s.Park}, {`,"park_name":`, s.ParkName}, {`,"source":`, string(s.Source)},
	} {
		if field.text != "" {
			b = appendText(b, field.key, field.text)
		}
	}
	return append(b, '}')
}

// appendFrequency always writes a decimal point, for clients that tell floats
// from integers.
func (s Spot) appendFrequency(b []byte) []byte {
	digits := -1
	if s.FrequencyKHz == float64(int64(s.FrequencyKHz)) {
		digits = 1
	}
	return strconv.AppendFloat(b, s.FrequencyKHz, 'f', digits, 64)
}

func appendText(b []byte, key, text string) []byte {
	b = append(b, key...)
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '"' || c == '\\' || c == '<' || c == '>' || c == '&' {
			quoted, _ := json.Marshal(text) // a string cannot fail
			return append(b, quoted...)
		}
	}
	return append(append(append(b, '"'), text...), '"')
}

func appendReading(b []byte, key string, r Reading) []byte {
	if !r.Known {
		return b
	}
	return strconv.AppendInt(append(b, key...), int64(r.Value), 10)
}

// MarshalJSON implements json.Marshaler.
func (s Spot) MarshalJSON() ([]byte, error) { return s.AppendJSON(make([]byte, 0, 256)), nil }
