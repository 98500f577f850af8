package aprs

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/source"
)

var arrival = time.Date(2026, 3, 1, 0, 10, 30, 0, time.UTC)

func describe(p source.Position) string {
	text := fmt.Sprintf("%.6f,%.6f", p.Lat, p.Lon)
	for i, reading := range []*float64{p.Speed, p.Course, p.Altitude, p.Accuracy} {
		if reading != nil {
			text += fmt.Sprintf(" %.1f%s", *reading, []string{"km/h", "°", "m", "±"}[i])
		}
	}
	return text
}

var positions = []struct{ packet, want string }{
	{"APRS:!4230.00N/07145.00W>", "42.500000,-71.750000"},
	{"APRS:=3345.00S\\15115.00E>090/010/A=001000 on the road", "-33.750000,151.250000 18.5km/h 90.0° 304.8m"},
	{"APRS:@010005z4230.00N/07145.00W>360/000/A=-00010", "42.500000,-71.750000 0.0km/h 0.0° -3.0m"},
	{"APRS:!4230.00N/07145.00W>000/000", "42.500000,-71.750000"},
	{"APRS:!4230.00N/07145.00W>.../005", "42.500000,-71.750000 9.3km/h"},
	{"APRS:!4230.00N/07145.00W_270/020g030", "42.500000,-71.750000"},
	{"APRS:A digipeater!4230.00N/07145.00W#", "42.500000,-71.750000"},
	{"APRS:!4230.0 N/07145.09W>", "42.500833,-71.750833 92.6±"},
	{"APRS:!423 .  N/0714 .  W>!W99!", "42.583333,-71.750000 9260.0±"},
	{"APRS:!42  .  N/071  .  W>", "42.500000,-71.500000 55560.0±"},
	{"APRS:!4230.00N/07145.00W>!W63!", "42.500100,-71.750050"},
	{"APRS:!4230.00N/07145.00W>!w{!!", "42.500165,-71.750000"},
	{"APRS:!4230.00N/07145.00W>|!!!w{{!!|", "42.500000,-71.750000"},
	{"APRS:!/5L!!<*e7>7P[", "49.500000,-72.750004 67.1km/h 88.0°"},
	{"APRS:!/5L!!<*e7OS]S", "49.500000,-72.750004 3049.4m"},
	{"APRS:!/5L!!<*e7>{?!", "49.500000,-72.750004"},
	{"APRS:!/5L!!<*e7> sT", "49.500000,-72.750004"},
	{"T2SP0P:`cI\x1cn\"O>/]\"4T}", "42.500000,-71.750000 37.0km/h 251.0° 61.0m"},
	{"3345P0:`O+\x1cl \x1c>/", "-33.750000,151.250000 0.0km/h"},
	{"UQSPPP:`v]\x1cl \x1c>/", "51.500000,-0.083333 0.0km/h"},
	{"T2SPLZ:`cI\x1cl \x1c>/", "42.508333,-71.758333 0.0km/h 926.0±"},

	{"APRS:;HAMFEST  *010005z4230.00N/07145.00W>", "does not give"},
	{"APRS:)AID!4230.00N/07145.00W>", "does not give"},
	{"APRS:}W1ZZQ>APRS,TCPIP*:!4230.00N/07145.00W>", "does not give"},
	{"APRS::W1ZZQ    :meet at !4230.00N/07145.00W>", "does not give"},
	{"APRS:!0000.00N\\00000.00W.", "does not give"},
	{"APRS:@4230.00N/07145.00W_PHG5260 a weather station", "not a timestamp"},
	{"APRS:!4260.00N/07145.00W>", "not degrees and minutes"},
	{"APRS:!42 0.00N/07145.00W>", "not degrees and minutes"},
	{"APRS:!9130.00N/07145.00W>", "not a place on Earth"},
	{"APRS:!4230.00N/0714", "not a position such as"},
	{"APRS:!/5L!!<*e", "not a compressed position"},
	{"APZ001:`cI\x1cl", "not a Mic-E longitude"},
	{"BEACON:`cI\x1cl \x1c>/", "not a Mic-E latitude"},
}

func TestPositions(t *testing.T) {
	for _, c := range positions {
		p, err := parsePacket("K1ZZQ-9>" + c.packet)
		if err != nil {
			t.Fatal(err)
		}
		position, err := p.position(arrival)
		if err != nil && !strings.Contains(err.Error(), c.want) || err == nil && describe(position) != c.want {
			t.Errorf("%q gave %s, %v; want %s", c.packet, describe(position), err, c.want)
		}
	}
}

func TestTimestamps(t *testing.T) {
	for stamp, want := range map[string]string{
		"000915h": "03-01 00:09:15",
		"235950h": "02-28 23:59:50",
		"282350z": "02-28 23:50:00",
		"010010z": "03-01 00:10:30", // of this minute
		"111111z": "03-01 00:10:30", // fixed
		"150005z": "03-01 00:10:30", // of another day
		"010005/": "03-01 00:10:30", // local
		"020000h": "03-01 00:10:30", // ahead
		"996199h": "03-01 00:10:30",
	} {
		if got := timeOf(stamp, arrival).Format("01-02 15:04:05"); got != want {
			t.Errorf("%s is %s, want %s", stamp, got, want)
		}
	}
}

func TestFirstReceiver(t *testing.T) {
	for path, want := range map[string]string{
		"qAR,W1ZZQ-10":                     "W1ZZQ-10",
		"WIDE1-1,WIDE2-1,qAo,w1zzq":        "W1ZZQ",
		"N1ZZQ-3,WIDE1*,WIDE2-1,qAR,W1ZZQ": "N1ZZQ-3",
		"SUMMIT*,WIDE2-1,qAO,W1ZZQ":        "SUMMIT",
		"N1ZZQ-3,qAR,W1ZZQ":                "W1ZZQ",
		"WIDE2-2,qAR,LAKE1":                "LAKE1",
		"WIDE1*,WIDE2-1,qAR,W1ZZQ":         "",
		"WIDE1-1,N1ZZQ-3,WIDE2*,qAR,W1ZZQ": "",
		"WIDE1,WIDE2-1,qAR,W1ZZQ":          "",
		"TCPIP*,qAC,T2TEST":                "",
		"TCPIP*,qAO,W1ZZQ":                 "",
		"WIDE2-1,qAS,W1ZZQ":                "",
		"qAR,K1ZZQ-9":                      "",
		"qAR":                              "",
	} {
		p, err := parsePacket("K1ZZQ-9>APRS," + path + ":>hello")
		if got := p.firstReceiver(); got != want || err != nil {
			t.Errorf("%s was first heard by %q, %v; want %q", path, got, err, want)
		}
	}
}

func FuzzPacket(f *testing.F) {
	for _, c := range positions {
		f.Add("K1ZZQ-9>" + strings.Replace(c.packet, ":", ",N1ZZQ*,qAR,W1ZZQ:", 1))
	}
	f.Fuzz(func(t *testing.T, line string) {
		p, err := parsePacket(line)
		if err != nil {
			return
		}
		if receiver := p.firstReceiver(); receiver != "" && !callsign.Spelled(receiver) {
			t.Errorf("the receiver is %q", receiver)
		}
		at, err := p.position(arrival)
		if err == nil && !(math.Abs(at.Lat) <= 90 && math.Abs(at.Lon) <= 180 && arrival.Sub(at.At).Abs() <= 12*time.Hour) {
			t.Errorf("the position is %s at %v", describe(at), at.At)
		}
	})
}
