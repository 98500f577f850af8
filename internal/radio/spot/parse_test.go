package spot

import (
	"encoding/json"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

var noon = time.Date(2026, 3, 14, 12, 0, 20, 0, time.UTC)

func mustParse(t testing.TB, line string) Spot {
	t.Helper()
	s, err := Parse([]byte(line), noon)
	if err != nil {
		t.Fatalf("%q: %v", line, err)
	}
	return s
}

var bodies = map[string]Spot{
	"CW    24 dB  26 WPM  CQ":      {Mode: CW, SNR: Known(24), WPM: Known(26), Type: CQ},
	"CW 02 DB 16 WPM CQ TX":        {Mode: CW, SNR: Known(2), WPM: Known(16), Type: CQ, Comment: "TX"},
	"CW     0 dB  18 WPM  BEACON":  {Mode: CW, SNR: Known(0), WPM: Known(18), Type: Beacon},
	"CW    24 dB  22 WPM  NCDXF B": {Mode: CW, SNR: Known(24), WPM: Known(22), Type: NCDXFBeacon},
	"CW 19 dB 23 WPM NCDXF BCN":    {Mode: CW, SNR: Known(19), WPM: Known(23), Type: NCDXFBeacon},
	"CW     7 dB  16 WPM  DX":      {Mode: CW, SNR: Known(7), WPM: Known(16), Type: DX},
	"CW    7 d dB  24 WPM  CQ":     {Mode: CW, SNR: Known(7), WPM: Known(24), Type: CQ},
	"CW  39dB Q:2 Z:4":             {Mode: CW, SNR: Known(39), Type: OtherType, Comment: "Q:2 Z:4"},
	"CW 20 WPM CQ":                 {Mode: CW, WPM: Known(20), Type: CQ},
	"RTTY  -3 dB  45 BPS  CQ":      {Mode: RTTY, SNR: Known(-3), Baud: Known(45), Type: CQ},
	"RTTY + 8 dB CQ":               {Mode: RTTY, SNR: Known(8), Type: CQ},
	"BPSK  11 dB  31 BPS  CQ":      {Mode: PSK31, SNR: Known(11), Baud: Known(31), Type: CQ},
	"BPSK  11 dB  63 BPS  CQ":      {Mode: PSK63, SNR: Known(11), Baud: Known(63), Type: CQ},
	"PSK63 26 DB CQ":               {Mode: PSK63, SNR: Known(26), Type: CQ},
	"FT8  -10 dB          CQ":      {Mode: FT8, SNR: Known(-10), Type: CQ},
	"FT8   -7 dB  EL29    CQ":      {Mode: FT8, SNR: Known(-7), Type: CQ, Grid: "EL29"},
	"FT4   -7 dB  RR73    DX":      {Mode: FT4, SNR: Known(-7), Type: DX, Comment: "RR73"},
	"FT8   -7 dB  1844    CQ":      {Mode: FT8, SNR: Known(-7), Type: CQ, Comment: "1844"},
	"FT8  - 5 dB":                  {Mode: FT8, SNR: Known(-5), Type: OtherType},
	"FT8  -16 dB  928 Hz":          {Mode: FT8, SNR: Known(-16), Type: OtherType, Comment: "928 Hz"},
	"OTHER 10 dB     12   CQ":      {Mode: UnknownMode, SNR: Known(10), Type: CQ, Comment: "12"},
	"JT65 -9 dB CQ":                {Mode: "JT65", SNR: Known(-9), Type: CQ},
	"FT8 -10 dB AA00 CQ":           {Mode: FT8, SNR: Known(-10), Type: CQ},
}

func TestParseReports(t *testing.T) {
	for body, want := range bodies {
		want.Spotter, want.FrequencyKHz, want.DXCall, want.At = "W3ZZQ-#", 7022.2, "SM3ZZQ", noon.Add(-80*time.Second)
		want.Source = Telnet
		got := mustParse(t, "DX de W3ZZQ-#:    7022.2  SM3ZZQ         "+body+"  1159Z")
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s:\n%s", body, diff)
		}
		if again := mustParse(t, got.Line()); again != got {
			t.Errorf("%q reads back as %+v", got.Line(), again)
		}
	}
}

var layouts = map[string]Spot{
	"DX de JI1ZZQ-#:430051.30  7K1ZZQ/2       CW    22 dB  28 WPM  CQ      1200Z":    {Spotter: "JI1ZZQ-#", FrequencyKHz: 430051.3, DXCall: "7K1ZZQ/2", Mode: CW, Type: CQ, SNR: Known(22), WPM: Known(28)},
	"DX de EA8/DF4ZQ-12:21149.0  IT9ZZQ/B    CW  9 dB 10 WPM BEACON         1200Z":   {Spotter: "EA8/DF4ZQ-12", FrequencyKHz: 21149, DXCall: "IT9ZZQ/B", Mode: CW, Type: Beacon, SNR: Known(9), WPM: Known(10)},
	"DX de 9K2/K2ZZQ  14205.0  DK0ZQ                                       1200Z":    {Spotter: "9K2/K2ZZQ", FrequencyKHz: 14205, DXCall: "DK0ZQ"},
	"dx de rx7zq:      7154.0  rk7zq        cq                  1200z kn75\a\a\r\n":  {Spotter: "RX7ZQ", FrequencyKHz: 7154, DXCall: "RK7ZQ", Comment: "cq", SpotterGrid: "KN75"},
	"DX de K4ZQ:      29000.0  IW5ZZQ/MOBILE here until 1500Z              1200Z KY": {Spotter: "K4ZQ", FrequencyKHz: 29000, DXCall: "IW5ZZQ/MOBILE", Comment: "here until 1500Z"},
	"DX de K8ZZQ:      7074.0  KC3ZZQ       FT8 -07  DC                    1200Z":    {Spotter: "K8ZZQ", FrequencyKHz: 7074, DXCall: "KC3ZZQ", Mode: FT8, Type: OtherType, Comment: "FT8 -07  DC"},
	"DX de F4ZZQ: 10368887.0  F5ZZQ  merci\xa0Ren\xe9 1200Z 14":                      {Spotter: "F4ZZQ", FrequencyKHz: 10368887, DXCall: "F5ZZQ", Comment: "merci René"},
	"\xff\xfb\x01\x1b[1;32mDX de F4ZZQ:\t7001  F5ZZQ  René\x00 1200Z\x1b[0m":         {Spotter: "F4ZZQ", FrequencyKHz: 7001, DXCall: "F5ZZQ", Comment: "René"},
	"K1ZZQ de NODE >DX de F4ZZQ: 7001.0 F5ZZQ CQ DX de F5ZZQ 1200Z":                  {Spotter: "F4ZZQ", FrequencyKHz: 7001, DXCall: "F5ZZQ", Comment: "CQ DX de F5ZZQ"},
}

func TestParseLayouts(t *testing.T) {
	for line, want := range layouts {
		want.At = noon.Truncate(time.Minute)
		want.Source = Telnet
		if want.Mode == "" {
			want.Mode, want.Type = UnknownMode, OtherType
		}
		if diff := cmp.Diff(want, mustParse(t, line)); diff != "" {
			t.Errorf("%q:\n%s", line, diff)
		}
	}
}

func TestParseRefusals(t *testing.T) {
	for _, line := range []string{
		"", "login: ", "WWV de W0ZZQ <18>:   SFI=120, A=5, K=1", "To ALL de K1ZZQ <1200Z> DX de F4ZZQ: 7001.0 F5ZZQ 1200Z",
		"DX Spot Orig Filter set OFF",
	} {
		if _, err := Parse([]byte(line), noon); !errors.Is(err, ErrNotSpot) {
			t.Errorf("%q: %v, want ErrNotSpot", line, err)
		}
	}
	for line, cause := range map[string]string{
		"DX de : 7001.0 F5ZZQ 1200Z":                                     "spotter",
		"DX de F4ZZQ: 7,001.0 F5ZZQ 1200Z":                               "frequency",
		"DX de F4ZZQ: 0.0 F5ZZQ 1200Z":                                   "frequency",
		"DX de F4ZZQ: 99999999999999999999999 F5ZZQ 1200Z":               "frequency",
		"DX de F4ZZQ: 7001.0 <b> 1200Z":                                  "spotted call",
		"DX de F4ZZQ: 7001.0 1200Z":                                      "time",
		"DX de F4ZZQ: 7001.0 F5ZZQ 2460Z":                                "time of day",
		"DX de F4ZZQ-#: 7001.0 F5ZZQ CW 7 dB 30 WPM CQ 1655":             "time",
		"DX de F4ZZQ-#: 7001.0 F5ZZQ CW DX de K1ZQ: 3501.0 K2ZQ 1200Z":   "runs into",
		"DX de F4ZZQ: 7001.0 F5ZZQ 1200Z" + strings.Repeat(" ", MaxLine): "longer",
	} {
		if _, err := Parse([]byte(line), noon); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.70q: %v, want an error about %s", line, err, cause)
		}
	}
}

func TestParseDatesNearestToArrival(t *testing.T) {
	for _, c := range [][3]string{
		{"2359Z", "2027-01-01T00:00:05Z", "2026-12-31T23:59:00Z"},
		{"0000Z", "2026-12-31T23:59:58Z", "2027-01-01T00:00:00Z"},
		{"2359Z", "2026-06-01T19:00:30-05:00", "2026-06-01T23:59:00Z"},
		{"0100Z", "2026-06-01T12:00:00Z", "2026-06-01T01:00:00Z"},
	} {
		arrival, _ := time.Parse(time.RFC3339, c[1])
		s, err := Parse([]byte("DX de F4ZZQ: 7001.0 F5ZZQ "+c[0]), arrival)
		if got := s.At.Format(time.RFC3339); err != nil || got != c[2] {
			t.Errorf("%s arriving at %s: %s, %v", c[0], c[1], got, err)
		}
	}
}

func TestRecord(t *testing.T) {
	for line, want := range map[string]string{
		"DX de W3ZZQ-#: 14025.0 SM3ZZQ CW 0 dB 26 WPM NCDXF B 0936Z": `{"spotter":"W3ZZQ-#","frequency_khz":14025.0,"dx_call":"SM3ZZQ","mode":"CW","snr_db":0,"wpm":26,"spot_type":"NCDXF_BEACON","time":"09:36:00","at":"2026-03-14T09:36:00Z","band":"20m","source":"telnet"}`,
		`DX de W3ZZQ: 14351.25 SM3ZZQ say "hi" 0936Z FN20`:           `{"spotter":"W3ZZQ","frequency_khz":14351.25,"dx_call":"SM3ZZQ","mode":"UNKNOWN","spot_type":"OTHER","time":"09:36:00","at":"2026-03-14T09:36:00Z","spotter_grid":"FN20","comment":"say \"hi\"","source":"telnet"}`,
	} {
		if got, _ := json.Marshal(mustParse(t, line)); string(got) != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for line := range layouts {
		f.Add([]byte(line))
	}
	for line := range meanings {
		f.Add([]byte(line))
	}
	for body := range bodies {
		f.Add([]byte("DX de W3ZZQ-#: 7022.2 SM3ZZQ " + body + " 1159Z"))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		s, err := Parse(line, noon)
		if err != nil {
			return
		}
		var record struct {
			Comment string
			KHz     float64 `json:"frequency_khz"`
		}
		if err := json.Unmarshal(s.AppendJSON(nil), &record); err != nil || record.Comment != s.Comment || record.KHz != s.FrequencyKHz {
			t.Fatalf("%+v has the record %+v, %v", s, record, err)
		}
		if s.At.Sub(noon) > 24*time.Hour || !s.Past && noon.Sub(s.At) > 12*time.Hour || s.DXCall == "" || s.Spotter == "" || s.FrequencyKHz <= 0 {
			t.Fatalf("accepted %+v", s)
		}
	})
}

// The baseline is the usual way to read a cluster: one expression for the line
// and one for the report. It knows fewer variants than Parse.
var (
	linePattern   = regexp.MustCompile(`(?i)^DX de ([A-Z0-9/#-]+):?\s*(\d+(?:\.\d+)?)\s+([A-Z0-9/]+)\s+(.*?)\s*(\d\d)(\d\d)Z(?:\s+(\S+))?\s*$`)
	reportPattern = regexp.MustCompile(`(?i)^(\w+)\s+([+-]?\s*\d+)\s*dB(?:\s+(\d+)\s*(WPM|BPS))?(?:\s+([A-R]{2}\d\d))?(?:\s+(CQ|DX|BEACON|NCDXF B))?`)
)

func parseByRegexp(line []byte, arrival time.Time) (Spot, error) {
	m := linePattern.FindStringSubmatch(string(line))
	if m == nil {
		return Spot{}, ErrNotSpot
	}
	number := func(text string) int {
		n, _ := strconv.Atoi(strings.ReplaceAll(text, " ", ""))
		return n
	}
	s := Spot{Spotter: strings.ToUpper(m[1]), DXCall: strings.ToUpper(m[3]), Mode: UnknownMode, Type: OtherType, Source: Telnet}
	s.FrequencyKHz, _ = strconv.ParseFloat(m[2], 64)
	s.At = nearest(number(m[5])*60+number(m[6]), arrival)
	r := reportPattern.FindStringSubmatch(m[4])
	if r == nil {
		s.Comment = m[4]
		return s, nil
	}
	s.Mode, s.SNR, s.Grid, s.Type = modeOf(r[1]), Known(number(r[2])), r[5], Type(r[6])
	switch r[4] {
	case "WPM":
		s.WPM = Known(number(r[3]))
	case "BPS":
		s.Baud = Known(number(r[3]))
	}
	return s, nil
}

func benchmarkParser(b *testing.B, parse func([]byte, time.Time) (Spot, error)) {
	lines := [][]byte{
		[]byte("DX de W3ZZQ-#:    7022.2  SM3ZZQ         CW    24 dB  26 WPM  CQ      0936Z"),
		[]byte("DX de KM3ZQ-2-#: 28263.9  AB8ZQ/B        CW    15 dB  18 WPM  BEACON  2259Z"),
		[]byte("DX de DL9ZZQ-#:  14031.0  K1ZQ           CW     7 dB  32 WPM  CQ      1420Z"),
		[]byte("DX de WZ7ZQ-#:  18104.98  R9ZQ           RTTY  -3 dB  45 BPS  CQ      1422Z"),
		[]byte("DX de F4ZZQ-#:  14074.00  N5ZQ           FT8   -7 dB  EL29    CQ      0336Z"),
	}
	for _, line := range lines {
		if got, err := parse(line, noon); err != nil || got != mustParse(b, string(line)) {
			b.Fatalf("%s: %+v, %v", line, got, err)
		}
	}
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		parse(lines[i%len(lines)], noon)
	}
}

func BenchmarkParse(b *testing.B) {
	perLine := func(b *testing.B) float64 { return float64(b.Elapsed()) / float64(b.N) }
	var baseline float64
	b.Run("regexp", func(b *testing.B) {
		benchmarkParser(b, parseByRegexp)
		baseline = perLine(b)
	})
	b.Run("ours", func(b *testing.B) {
		benchmarkParser(b, Parse)
		b.ReportMetric(baseline/perLine(b), "times-faster")
	})
}
