// Package spot holds reports that one station heard another: the record, the
// parser of feed lines, filters, and the rules of the bounded queues.
package spot

import (
	"encoding/json"
	"strconv"
	"time"
)

// Spot is one report. Its JSON form is the spot record of the API.
type Spot struct {
	Spotter      string // as sent, in upper case; a skimmer's ends in -#
	FrequencyKHz float64
	DXCall       string
	Mode         Mode
	Type         Type
	At           time.Time // UTC; feeds give whole minutes
	SNR          Reading   // dB
	WPM          Reading
	Baud         Reading
	Grid         string // the spotted station's
	SpotterGrid  string
	Comment      string // valid UTF-8
}

// Reading is a number that a report may lack. The zero value is unknown.
type Reading struct {
	Value int
	Known bool
}

// Known returns a Reading of value.
func Known(value int) Reading { return Reading{value, true} }

// Mode is how the spotted station was transmitting.
type Mode string

// The modes. Spots typed by people have UnknownMode.
const (
	CW          Mode = "CW"
	RTTY        Mode = "RTTY"
	FT8         Mode = "FT8"
	FT4         Mode = "FT4"
	PSK31       Mode = "PSK31"
	PSK63       Mode = "PSK63"
	PSK125      Mode = "PSK125"
	UnknownMode Mode = "UNKNOWN"
)

// Modes lists every Mode.
var Modes = []Mode{CW, RTTY, FT8, FT4, PSK31, PSK63, PSK125, UnknownMode}

// Type is what the spotted station was doing.
type Type string

// The types.
const (
	CQ          Type = "CQ"
	DX          Type = "DX"
	Beacon      Type = "BEACON"
	NCDXFBeacon Type = "NCDXF_BEACON"
	OtherType   Type = "OTHER"
)

// Types lists every Type.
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
