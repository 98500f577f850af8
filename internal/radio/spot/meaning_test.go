package spot

import (
	"fmt"
	"testing"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
)

// meanings gives a line's receiver, band, mode, SNR, the two grids, the time, and whether it is history.
var meanings = map[string]string{
	"DX de W1ZZV: 50145.0 KD4ZZA FN31RH<>FM17UR 1200Z":                          "W1ZZV 6m UNKNOWN - FN31RH>FM17UR 14T12:00 false",
	"DX de W1ZZV: 40680.0 KD4ZZA EN22XC<ION>EM75 +24 675 mi 1200Z":              "W1ZZV 8m UNKNOWN - EN22XC>EM75 14T12:00 false",
	"DX de DL1ZZV: 3400100.0 G4ZZA jo31ol<TR>io91wm ssb 59 1200Z":               "DL1ZZV 9cm SSB - JO31OL>IO91WM 14T12:00 false",
	"DX de W1ZZV: 5262.0 KD4ZZA FT8 -07 dB 1234 Hz 1200Z":                       "W1ZZV 60m FT8 -7 > 14T12:00 false",
	"DX de W1ZZV: 60013.0 KD4ZZA CW 599 up 1 1200Z":                             "W1ZZV 5m CW - > 14T12:00 false",
	"DX de W1ZZV: 14200.0 KD4ZZA POTA US-1234 (USB) 59 +20dB 1200Z":             "W1ZZV 20m SSB - > 14T12:00 false",
	"DX de W1ZZV: 14200.0 KD4ZZA I AM glad, 73 FM Maine 1200Z":                  "W1ZZV 20m UNKNOWN - > 14T12:00 false",
	"DX de W1ZZV-#: 24048100.0 KD4ZZA MSK144 3 dB EM83 CQ 1200Z":                "W1ZZV 1.25cm MSK144 3 >EM83 14T12:00 false",
	"DX de RBNHOLE: 7032.0 K1ZZQ/P [RBNHole] at W3ZZQ 20 WPM 29 dB SNR 1200Z":   "W3ZZQ 40m CW 29 > 14T12:00 false",
	"DX de APRS2SOTA: 7032.0 K1ZZQ/P W1/HA-001 1200Z":                           " 40m UNKNOWN - > 14T12:00 false",
	"DX de K1ZZQ: 7032.0 K1ZZQ/P QRV now 1200Z":                                 " 40m UNKNOWN - > 14T12:00 false",
	"DX de K1ZZQ-#: 7032.0 K1ZZQ/P CW 9 dB 20 WPM CQ 1200Z":                     "K1ZZQ 40m CW 9 > 14T12:00 false",
	"DX de SWL/FN11OD: 7032.0 K1ZZQ 1200Z":                                      "SWL/FN11OD 40m UNKNOWN - FN11OD> 14T12:00 false",
	"  14222.0  9L5ZZQ   3-Mar-2026 1418Z  TNX <3 SSB  <EB1ZZQ>":                "EB1ZZQ 20m SSB - > 03T14:18 true",
	"CC11^14025.0^9L6ZZQ^14-Mar-2026^1159Z^CW 9 dB 20 WPM CQ^EB1ZZQ-#^^^":       "EB1ZZQ 20m CW 9 > 14T11:59 false",
	"CC11^14025.0^9L6ZZQ^ 4-Mar-2026^1159Z^tnx^EB1ZZQ^291^226^EA4ZZQ-5^8^5^^^^": "EB1ZZQ 20m UNKNOWN - > 04T11:59 true",
}

func TestMeanings(t *testing.T) {
	for line, want := range meanings {
		s, snr := mustParse(t, line), "-"
		if s.SNR.Known {
			snr = fmt.Sprint(s.SNR.Value)
		}
		got := fmt.Sprintf("%s %s %s %s %s>%s %s %t", s.Receiver(), s.Band(), s.Mode, snr, s.SpotterGrid, s.Grid, s.At.Format("02T15:04"), s.Past)
		if got != want {
			t.Errorf("%s\n got %s\nwant %s", line, got, want)
		}
	}
}

func TestFiltersTakeOtherSourcesOnlyIfAsked(t *testing.T) {
	japan := func(string) *callsign.Country { return &callsign.Country{Name: "Japan", Continent: "AS"} }
	for _, c := range []struct {
		spec   FilterSpec
		source Source
		want   bool
	}{
		{FilterSpec{}, Telnet, true},
		{FilterSpec{}, PSKReporter, false},
		{FilterSpec{Sources: []Source{PSKReporter}}, PSKReporter, true},
		{FilterSpec{Sources: []Source{PSKReporter}}, Telnet, false},
		{FilterSpec{Countries: []string{"japan"}, Continents: []string{"AS"}}, Telnet, true},
		{FilterSpec{Countries: []string{"Spain"}}, Telnet, false},
		{FilterSpec{Continents: []string{"EU"}}, Telnet, false},
	} {
		if Compile(c.spec, nil, japan).Match(&Spot{Source: c.source}) != c.want {
			t.Errorf("%+v on a spot from %s: want %t", c.spec, c.source, c.want)
		}
	}
}
