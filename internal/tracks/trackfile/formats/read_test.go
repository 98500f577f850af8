package formats

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	_ "time/tzdata"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/csvfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

const (
	loggerHead = csvfile.LoggerHeader + "\n"
	row1       = "2025-06-15T14:23:07Z,47.285233,8.565265,52.30,499.6,77.5,8,1.01,1\n"
	row2       = "2025-06-15T14:23:08Z,-47.285263,-8.565455,0.00,,359.9,12,0.98,2\n"
	point1     = "2025-06-15T14:23:07Z 47.285233 8.565265 speed_kmh=52.3 altitude_m=499.6 course_deg=77.5 satellites=8 hdop=1.01 fix_quality=1"
	point2     = "2025-06-15T14:23:08Z -47.285263 -8.565455 speed_kmh=0 course_deg=359.9 satellites=12 hdop=0.98 fix_quality=2"
	// bare is a point with nothing but a time and a place.
	bare = "2025-06-15T14:23:07Z 47.25 8.5"
)

func show(p track.Position) string {
	text := fmt.Sprintf("%s %v %v", scalar.AppendTime(nil, p.Time), p.Point().Lat(), p.Point().Lon())
	for _, r := range track.Readings {
		if m := r.Of(&p); m.Known() {
			text += " " + r.Name + "=" + m.String()
		}
	}
	return strings.TrimSpace(strings.Join([]string{text, strings.TrimSpace(p.TrackerID + " " + p.Extra)}, " "))
}

func readFrom(r io.Reader, size int, o trackfile.Options) (points []track.Position, report trackfile.Report, err error) {
	err = Read(trackfile.File{Name: "f", Reader: r, Size: int64(size)}, o, &report, func(p track.Position) error {
		points = append(points, p)
		return nil
	})
	return points, report, err
}

func readString(text string, o trackfile.Options) ([]track.Position, trackfile.Report, error) {
	return readFrom(strings.NewReader(text), len(text), o)
}

// sample is a file and all that reading it must give.
type sample struct {
	name, text string
	options    trackfile.Options
	points     []string
	skips      []string // "line: part of the reason"
	notices    []string // codes
	refusal    string   // part of the error
}

// check reads each sample whole, and again a byte at a time.
func check(t *testing.T, samples []sample) {
	for _, s := range samples {
		t.Run(s.name, func(t *testing.T) {
			for _, r := range []io.Reader{strings.NewReader(s.text), iotest.OneByteReader(strings.NewReader(s.text))} {
				points, report, err := readFrom(r, len(s.text), s.options)
				if s.refusal != "" {
					if !errors.Is(err, fault.Unreadable) || !strings.Contains(err.Error(), s.refusal) {
						t.Fatalf("got error %v, want a refusal with %q", err, s.refusal)
					}
					continue
				}
				if err != nil {
					t.Fatal(err)
				}
				var shown, skips, notices []string
				for _, p := range points {
					shown = append(shown, show(p))
				}
				for i, skip := range report.Skips {
					skips = append(skips, fmt.Sprintf("%d: %s", skip.Line, skip.Reason))
					if i < len(s.skips) {
						line, part, _ := strings.Cut(s.skips[i], ": ")
						if line == fmt.Sprint(skip.Line) && strings.Contains(skip.Reason, part) {
							skips[i] = s.skips[i]
						}
					}
				}
				for _, n := range report.Notices {
					notices = append(notices, n.Code)
				}
				if diff := cmp.Diff([][]string{s.points, s.skips, s.notices}, [][]string{shown, skips, notices}); diff != "" {
					t.Fatalf("points, skips and notices (-want +got):\n%s", diff)
				}
				if report.Points != len(points) || report.Skipped != len(skips) {
					t.Fatalf("the report counts %d points and %d skips", report.Points, report.Skipped)
				}
			}
		})
	}
}

func list(items ...string) []string { return items }

func wide(text string, width int, big bool) string {
	units := []rune(text)
	if width == 2 {
		units = nil
		for _, u := range utf16.Encode([]rune(text)) {
			units = append(units, rune(u))
		}
	}
	var out []byte
	for _, u := range units {
		b := binary.LittleEndian.AppendUint32(nil, uint32(u))[:width]
		if big {
			slices.Reverse(b)
		}
		out = append(out, b...)
	}
	return string(out)
}

func TestEncodings(t *testing.T) {
	const text = "time,lat,lon,tid\r\n2025-06-15T14:23:07Z,47.25,8.5,Zoë🛰\r\n"
	want := list(bare + " Zoë🛰")
	check(t, []sample{
		{name: "UTF-8 marked twice", text: trackfile.ByteOrderMark + trackfile.ByteOrderMark + text, points: want},
		{name: "UTF-16LE", text: wide(trackfile.ByteOrderMark+text, 2, false), points: want},
		{name: "UTF-16BE", text: wide(trackfile.ByteOrderMark+text, 2, true), points: want},
		{name: "UTF-16LE unmarked", text: wide(text, 2, false), points: want},
		{name: "UTF-16BE unmarked", text: wide(text, 2, true), points: want},
		{name: "UTF-32LE", text: wide(trackfile.ByteOrderMark+text, 4, false), points: want},
		{name: "UTF-32BE", text: wide(trackfile.ByteOrderMark+text, 4, true), points: want},
		{name: "Windows-1252", text: "Zeit;Breite;L\xE4nge;H\xF6he (m);tid\n2025-06-15T14:23:07Z;47,25\xB0;8,5\xB0;5;\x80\xEB\n", points: list(bare + " altitude_m=5 €ë")},
	})
}

func TestRefusalsSayWhatTheFileIs(t *testing.T) {
	var samples []sample
	for what, text := range map[string]string{
		"a PDF document":         "%PDF-1.7\n",
		"a JPEG image":           "\xFF\xD8\xFF\xE0\x00\x10JFIF",
		"a web page":             "<!DOCTYPE html>\n<html><body>Sign in</body></html>",
		"JSON with no positions": `{"name":"x","properties":{"a":1},"data":[1,2]}`,
		"text with no table":     "Dear Ada,\nthe time has come, at long last.\n",
		"binary data":            "\x01\x02\x03\x04\x05\x06abc",
		"a log of radio spots":   "DX de N0CALL-#: 14025.0 N1CALL CW 20 dB\n",
		"an Excel workbook":      zipped(t, zip.Deflate, "[Content_Types].xml", "<Types/>", "xl/workbook.xml", "<workbook/>"),
		"no comments or fences":  "```json\n[]\n```\n",
		"invalid on line 3":      "[\n{\"lat\":1,\n\"lon\":Nope}]",
	} {
		samples = append(samples, sample{name: what, text: text, refusal: what})
	}
	check(t, samples)
}

func TestCallersErrorsComeBackUnchanged(t *testing.T) {
	broken := errors.New("disk on fire")
	files := map[string]string{"zip": zipped(t, zip.Deflate, "a.csv", loggerHead+row1+row2, "b.csv", loggerHead+row1)}
	for _, format := range writable {
		files[string(format)] = write(t, format, nil, fullRecord, fullRecord)
	}
	for name, text := range files {
		calls := 0
		err := Read(trackfile.File{Reader: strings.NewReader(text)}, trackfile.Options{}, new(trackfile.Report), func(track.Position) error { calls++; return broken })
		if err != broken || calls != 1 {
			t.Errorf("%s: got %v after %d calls of yield", name, err, calls)
		}
		// A dropped connection must not pass for a file that is cut short.
		r := io.MultiReader(strings.NewReader(text[:len(text)/2]), iotest.ErrReader(io.ErrUnexpectedEOF))
		if _, _, err := readFrom(r, 0, trackfile.Options{}); err != io.ErrUnexpectedEOF {
			t.Errorf("%s: got %v from a failing reader", name, err)
		}
	}
}

func TestOptionsAreValidated(t *testing.T) {
	for _, o := range []trackfile.Options{
		{Timezone: "Mars/Olympus"}, {DateOrder: "ydm"}, {SpeedUnit: "warp"}, {AltitudeUnit: "yd"},
		{Columns: map[string]string{"a": "colour"}},
	} {
		if _, _, err := readString("", o); !errors.Is(err, fault.Invalid) {
			t.Errorf("%+v: got %v", o, err)
		}
	}
}

func TestWeekRollover(t *testing.T) {
	const text = "time,lat,lon\n2000-03-19T12:00:00Z,47.25,8.5\n2025-06-15T14:23:07Z,47.25,8.5\n"
	const in2015 = 1420070400000
	check(t, []sample{
		{name: "warned, not shifted", text: text, points: list("2000-03-19T12:00:00Z 47.25 8.5", bare), notices: list("week_rollover")},
		{name: "fixed", text: text, options: trackfile.Options{FixRollover: true}, points: list("2019-11-03T12:00:00Z 47.25 8.5", bare), notices: list("rollover_fixed")},
		{name: "never into the future", text: text, options: trackfile.Options{FixRollover: true, Now: in2015}, points: list("2000-03-19T12:00:00Z 47.25 8.5", bare)},
	})
}

func TestLimits(t *testing.T) {
	long := strings.Repeat("x", trackfile.MaxValue+2*trackfile.BufferSize)
	for name, c := range map[string]struct{ text, want string }{
		"line":       {loggerHead + row1 + long[:trackfile.MaxLine+1] + "\n", "line 3 is longer than the limit"},
		"JSON value": {`[{"a":"` + long + `"}]`, "larger than the limit"},
		"XML text":   {"<gpx>" + long + "</gpx>", "larger than the limit"},
		"titles":     {strings.Repeat("title\n", csvfile.MaxTitleLines+1) + loggerHead + row1, "not a track"},
		"headers":    {strings.Repeat("time,lat,lon\nlat,lon,time\n", csvfile.MaxHeaders), "more often than the limit"},
	} {
		if _, _, err := readString(c.text, trackfile.Options{}); !errors.Is(err, fault.Unreadable) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	_, report, err := readString(loggerHead+row1+strings.Repeat(row1[20:], trackfile.MaxSkips+5), trackfile.Options{})
	if err != nil || len(report.Skips) != trackfile.MaxSkips || report.Skipped != trackfile.MaxSkips+5 {
		t.Errorf("listed %d of %d skips, error %v", len(report.Skips), report.Skipped, err)
	}
	points, _, err := readString(loggerHead+row1+string(bytes.Repeat([]byte{0}, 3*trackfile.MaxLine)), trackfile.Options{})
	if err != nil || len(points) != 1 {
		t.Errorf("a long blank tail gave %d points and %v", len(points), err)
	}
}

func TestNames(t *testing.T) {
	want := list("a/track_3.csv", "track.csv", "TRACK_1.CSV", "track_2.csv", "track_10.csv", "track_999.csv")
	got := slices.Clone(want)
	slices.Reverse(got)
	if slices.SortFunc(got, trackfile.CompareNames); !slices.Equal(got, want) {
		t.Errorf("sorted as %v", got)
	}
	for name, ignored := range map[string]bool{
		"_dirty": true, "card/_DIRTY": true, "._track.csv": true, `E:\System Volume Information\x`: true, "card/.Trashes/track.csv": true,
		"track.csv": false, "../card/track_1.csv": false, "./track.csv": false, "": false,
	} {
		if trackfile.Ignored(name) != ignored {
			t.Errorf("Ignored(%q) is %v", name, !ignored)
		}
	}
}

func TestParseTime(t *testing.T) {
	const at = 1749997387000
	for text, want := range map[string]int64{
		"1749997387": at, "1749997387.25": at + 250, "1749997387123": at + 123, "1749997387123456": at + 123, "1.749997387E9": at,
		"2025-06-15T14:23:07Z": at, "2025-06-15t14:23:07.123456z": at + 123, "2025-06-15 14:23:07": at, "20250615T142307Z": at,
		"2025-06-15T21:23:07+07:00": at, "2025-06-15T07:23:07-0700": at, "2025-06-15 16:23:07+02": at,
		"Sun, 15 Jun 2025 14:23:07 GMT": at, "June 15th, 2025 2:23:07 PM": at, "2024-02-29T00:00:00Z": 1709164800000,
	} {
		if got, err := scalar.ParseTime(text); got != want || err != nil {
			t.Errorf("ParseTime(%q) = %d, %v", text, got, err)
		}
	}
	for _, text := range list("", "soon", "2025-06-15", "2025-02-29T00:00:00Z", "2025-06-15T24:00:00Z", "03/04/2025 10:00:00", "1.75E+09", "2025-06-15 14:23:07 CET", "12") {
		if got, err := scalar.ParseTime(text); err == nil {
			t.Errorf("ParseTime(%q) = %d", text, got)
		}
	}
}
