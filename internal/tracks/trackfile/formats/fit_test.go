package formats

import (
	"bytes"
	"testing"
	"time"

	"github.com/muktihari/fit/encoder"
	"github.com/muktihari/fit/kit/semicircles"
	"github.com/muktihari/fit/profile/mesgdef"
	"github.com/muktihari/fit/profile/typedef"
	"github.com/muktihari/fit/proto"
)

var fitStart = time.Date(2025, 6, 15, 14, 23, 7, 0, time.UTC)

func fitFile(t testing.TB, options []encoder.Option, messages ...proto.Message) string {
	var out bytes.Buffer
	must(t, encoder.New(&out, options...).Encode(&proto.FIT{Messages: messages}))
	return out.String()
}

func fitID(kind typedef.File, maker typedef.Manufacturer) proto.Message {
	return mesgdef.NewFileId(nil).SetType(kind).SetManufacturer(maker).ToMesg(nil)
}

func fitTime(seconds int) time.Time { return fitStart.Add(time.Duration(seconds) * time.Second) }

func fitRecord(seconds int) *mesgdef.Record {
	return mesgdef.NewRecord(nil).SetTimestamp(fitTime(seconds)).
		SetPositionLat(semicircles.ToSemicircles(45)).SetPositionLong(semicircles.ToSemicircles(-11.25))
}

func fitSession(seconds int, sport typedef.Sport, sub typedef.SubSport) proto.Message {
	return mesgdef.NewSession(nil).SetStartTime(fitTime(seconds)).SetSport(sport).SetSubSport(sub).ToMesg(nil)
}

func TestFIT(t *testing.T) {
	activity, course := fitID(typedef.FileActivity, typedef.ManufacturerGarmin), fitID(typedef.FileCourse, typedef.ManufacturerGarmin)
	record := func(seconds int) proto.Message { return fitRecord(seconds).ToMesg(nil) }
	point := func(seconds int) string { return fitTime(seconds).Format(time.RFC3339) + " 45 -11.25" }
	file := func(messages ...proto.Message) string { return fitFile(t, nil, messages...) }
	full := fitRecord(0).SetSpeed(10_000).SetAltitude(4550).SetHeartRate(140).SetCadence(0).SetPower(250).ToMesg(nil)
	const readings = ` speed_kmh=36 altitude_m=410 {"heart_rate":140,"cadence":0,"power_w":250}`
	indoors := mesgdef.NewRecord(nil).SetTimestamp(fitStart).SetHeartRate(90).ToMesg(nil)
	two := file(activity, record(0), record(1))
	const recordSize, checksumSize = 13, 2
	lastRecord := len(two) - checksumSize - recordSize

	check(t, []sample{
		{name: "readings", text: file(activity, full), points: list(point(0) + readings)},
		{name: "big-endian", text: fitFile(t, []encoder.Option{encoder.WithBigEndian()}, activity, full), points: list(point(0) + readings)},
		{name: "enhanced readings", text: file(activity, fitRecord(0).SetEnhancedSpeed(100_000).SetEnhancedAltitude(70_000).ToMesg(nil)), points: list(point(0) + " speed_kmh=360 altitude_m=13500")},
		{
			name:   "compressed times",
			text:   fitFile(t, []encoder.Option{encoder.WithHeaderOption(encoder.HeaderOptionCompressedTimestamp, 0)}, activity, record(0), record(20), record(30), record(50), record(60)),
			points: list(point(0), point(20), point(30), point(50), point(60)),
		},
		{
			name:   "each session's sport, named at the end",
			text:   file(activity, record(0), record(60), fitSession(1, typedef.SportCycling, 0), fitSession(60, typedef.SportRunning, 0)),
			points: list(point(0)+` {"mode":"bike"}`, point(60)+` {"mode":"run"}`),
		},
		{name: "a sport with no session", text: file(activity, mesgdef.NewSport(nil).SetSport(typedef.SportHiking).ToMesg(nil), record(0)), points: list(point(0) + ` {"mode":"walk"}`)},
		{name: "a chain", text: two + file(course, record(5)) + file(activity, record(9)) + "\x00\x00", points: list(point(0), point(1), point(9)), notices: list("planned")},
		{name: "Zwift", text: file(fitID(typedef.FileActivity, typedef.ManufacturerZwift), record(0)), points: list(point(0)), notices: list("virtual")},
		{name: "another simulator", text: file(activity, record(0), fitSession(0, typedef.SportCycling, typedef.SubSportVirtualActivity)), points: list(point(0) + ` {"mode":"bike"}`), notices: list("virtual")},
		{
			name:   "bad records",
			text:   file(activity, indoors, fitRecord(0).SetTimestamp(time.Date(1990, 1, 1, 0, 0, 0, 0, time.UTC)).ToMesg(nil), record(0), record(60*365*86400), record(1)),
			points: list(point(0), point(1)), skips: list("2: no fix", "3: no date", "5: jumps to 2085"),
		},
		{name: "cut short", text: two[:lastRecord+5], points: list(point(0)), notices: list("cut_short")},
		{name: "unfinished", text: two[:4] + "\x00\x00\x00\x00" + two[8:len(two)-checksumSize], points: list(point(0), point(1)), notices: list("cut_short")},
		{name: "an undefined message", text: two[:lastRecord] + "\x0F" + two[lastRecord+1:], points: list(point(0)), notices: list("damaged")},
		{name: "a wrong checksum", text: two[:len(two)-checksumSize] + "xx", points: list(point(0), point(1)), notices: list("damaged")},
		{name: "a course", text: file(course, record(0)), refusal: "planned course"},
		{name: "indoors", text: file(activity, indoors), refusal: "indoors"},
		{name: "health data", text: file(fitID(typedef.FileMonitoringB, typedef.ManufacturerGarmin)), refusal: "health data"},
		{name: "only a header", text: two[:14], refusal: "cut short"},
	})
}

func FuzzFIT(f *testing.F) {
	messages := []proto.Message{
		fitID(typedef.FileActivity, typedef.ManufacturerZwift), fitRecord(0).SetPower(1).ToMesg(nil), fitRecord(9).ToMesg(nil), fitSession(0, typedef.SportCycling, 0),
	}
	compressed := []encoder.Option{encoder.WithBigEndian(), encoder.WithHeaderOption(encoder.HeaderOptionCompressedTimestamp, 0)}
	fuzzRead(f, fitFile(f, nil, messages...)+fitFile(f, compressed, messages...))
}
