package spot

import (
	"fmt"
	"strings"
)

// Line writes the spot as a relay would send it, without a line end.
func (s Spot) Line() string {
	body := s.Comment
	if !s.typed() {
		body = s.reportText()
	}
	return trimEnd(fmt.Sprintf("%s%-9s %8s  %-14s %-28s %sZ %s", lead, s.Spotter+":", s.appendFrequency(nil),
		s.DXCall, body, s.At.UTC().Format("1504"), s.SpotterGrid))
}

func (s Spot) reportText() string {
	var body []string
	if s.SNR.Known {
		mode := string(s.Mode)
		if s.Mode == UnknownMode {
			mode = "OTHER"
		}
		body = append(body, fmt.Sprintf("%-4s %3d dB", mode, s.SNR.Value))
	} else if s.Mode != UnknownMode {
		body = append(body, string(s.Mode))
	}
	if s.WPM.Known {
		body = append(body, fmt.Sprintf("%2d WPM", s.WPM.Value))
	}
	if s.Baud.Known {
		body = append(body, fmt.Sprintf("%2d BPS", s.Baud.Value))
	}
	if s.Grid != "" {
		body = append(body, s.Grid)
	}
	if s.Type != OtherType {
		body = append(body, s.Type.Label())
	}
	if s.Comment != "" {
		body = append(body, s.Comment)
	}
	return strings.Join(body, "  ")
}
