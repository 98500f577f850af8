package alerts

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/notify"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
)

// describe words a queued spot for a person.
func (s Spec) describe(payload []byte) (notify.Summary, error) {
	var frame struct {
		Spot struct {
			Spotter, Mode, Band, Time, Comment string

			Call string  `json:"dx_call"`
			KHz  float64 `json:"frequency_khz"`
			SNR  *int    `json:"snr_db"`
		}
	}
	if err := json.Unmarshal(payload, &frame); err != nil {
		return notify.Summary{}, err
	}
	heard := &frame.Spot
	frequency := strconv.FormatFloat(heard.KHz, 'f', -1, 64) + " kHz"
	if heard.KHz == 0 {
		frequency = "an unknown frequency"
	}
	text := frequency
	if heard.SNR != nil {
		text += fmt.Sprintf(" %s, %d dB", heard.Mode, *heard.SNR)
	}
	text += fmt.Sprintf(", heard by %s at %.5s UTC\n%s", callsign.Node(heard.Spotter), heard.Time, heard.Comment)
	return notify.Summary{
		Title: fmt.Sprintf("%s on %s (%s)", heard.Call, cmp.Or(heard.Band, frequency), s.Name),
		Text:  strings.TrimSpace(text),
	}, nil
}
