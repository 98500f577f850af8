package source

import (
	"fmt"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// maxText bounds a comment or a name in bytes.
const maxText = 200

// Report is what a service says of one reception, before it is checked.
type Report struct {
	Source                 spot.Source
	Sender, SenderGrid     string
	Receiver, ReceiverGrid string
	KHz                    float64 // 0 if unknown
	Mode                   string
	SNR                    spot.Reading
	At                     time.Time
}

// Spot checks the report, and spells it as every source does. It leaves out a grid or an SNR that cannot be one.
func (r Report) Spot() (spot.Spot, error) {
	const maxKHz, maxSNR = 1e9, 200
	s := spot.Spot{
		Source: r.Source, Type: spot.OtherType, FrequencyKHz: r.KHz, Mode: spot.ParseMode(r.Mode), At: r.At.UTC().Truncate(time.Second),
		DXCall: strings.ToUpper(strings.TrimSpace(r.Sender)), Grid: spot.CleanGrid(r.SenderGrid),
		Spotter: strings.ToUpper(strings.TrimSpace(r.Receiver)), SpotterGrid: spot.CleanGrid(r.ReceiverGrid),
	}
	if r.SNR.Value >= -maxSNR && r.SNR.Value <= maxSNR {
		s.SNR = r.SNR
	}
	switch {
	case !callsign.Spelled(s.DXCall):
		return spot.Spot{}, fmt.Errorf("the sender %.40q is not a callsign", r.Sender)
	case !callsign.Spelled(s.Spotter):
		return spot.Spot{}, fmt.Errorf("the receiver %.40q is not a callsign", r.Receiver)
	case !(r.KHz >= 0 && r.KHz < maxKHz):
		return spot.Spot{}, fmt.Errorf("%v is not a frequency in kHz", r.KHz)
	case s.At.Year() < 2000 || s.At.Year() >= 2100:
		return spot.Spot{}, fmt.Errorf("the time %s is outside 2000 to 2099", s.At.Format(time.RFC3339))
	}
	return s, nil
}

// Text makes a service's free text printable, and cuts it to a length that a spot can hold.
func Text(text string) string {
	clean := strings.TrimSpace(spot.Clean([]byte(text)))
	return strings.ToValidUTF8(clean[:min(len(clean), maxText)], "")
}
