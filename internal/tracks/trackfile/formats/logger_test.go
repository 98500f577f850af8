package formats

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/csvfile"
)

func TestLoggerFiles(t *testing.T) {
	both, cut := list(point1, point2), list("cut_short")
	check(t, []sample{
		{name: "clean", text: loggerHead + row1 + row2, points: both},
		{name: "empty"},
		{name: "header only", text: loggerHead},
		{name: "torn header", text: csvfile.LoggerHeader[:17], notices: cut},
		{name: "only NULs", text: "\x00\x00\x00\x00\x00\x00"},
		{name: "no header", text: row1 + row2, points: both},
		{name: "marked, CRLF, blank rows", text: trackfile.ByteOrderMark + strings.ReplaceAll(loggerHead+row1+"\n"+row2, "\n", "\r\n"), points: both},
		{name: "whole last row without LF", text: loggerHead + row1 + strings.TrimSpace(row2), points: both},
		{name: "torn in a number", text: loggerHead + row1 + "2025-06-15T14:23:09Z,47.285333,8.5", points: list(point1), skips: list("3: cut short"), notices: cut},
		{name: "torn before the last digit", text: loggerHead + row1 + row2[:len(row2)-2], points: list(point1), skips: list("3: cut short"), notices: cut},
		{name: "NUL tail", text: loggerHead + row1 + strings.TrimSpace(row2) + "\x00\x00\x00", points: both},
		{name: "torn, then NULs", text: loggerHead + row1 + row2[:30] + "\x00\x00\x00", points: list(point1), skips: list("3: cut short"), notices: cut},
		{name: "a blank stretch that leaves nine cells", text: loggerHead + row1[:25] + "\x00\x00\x00" + row2[31:] + row2, points: list(point2), skips: list("2: NUL")},
		{name: "a row after a blank stretch", text: loggerHead + "\x00\x00\x00" + row1, points: list(point1)},
		{name: "no timestamp", text: loggerHead + row1[20:], skips: list("2: no time")},
		{name: "empty cells", text: loggerHead + "2025-06-15T14:23:07Z,47.250000,8.500000,,,,,,\n", points: list(bare)},
		{name: "damaged cell", text: loggerHead + strings.Replace(row1, "52.30", "5#.30", 1) + row2, points: list(point2), skips: list("2: speed_kmh")},
		{name: "out of range", text: loggerHead + strings.Replace(row1, "47.", "97.", 1) + row2, points: list(point2), skips: list("2: latitude 97")},
		{name: "files joined", text: loggerHead + row1 + trackfile.ByteOrderMark + loggerHead + row2, points: both},
		{
			name: "saved in a spreadsheet", points: both, notices: list("assumed_utc"),
			text: "sep=;\r\n" + strings.ReplaceAll(csvfile.LoggerHeader, ",", ";") + ";\r\n15.06.2025 14:23:07;47,285233;8,565265;52,3;499,6;77,5;8;1,01;1;\r\n" +
				"15.06.2025 14:23:08;-47,285263;-8,565455;0;;359,9;12;0,98;2;\r\n;;;;;;;;;\r\n",
		},
		{name: "times lost to a spreadsheet", text: loggerHead + "23:07.0" + row1[20:], refusal: `line 2: the time "23:07.0"`},
	})
}

// loggerFile draws rows as the logger's printf writes them.
func loggerFile(t *rapid.T) string {
	text := loggerHead
	for range rapid.IntRange(0, 3).Draw(t, "rows") {
		cell := func(format string, low, high float64) string {
			if rapid.IntRange(0, 5).Draw(t, "absent") == 0 {
				return ","
			}
			return fmt.Sprintf(format, rapid.Float64Range(low, high).Draw(t, "value"))
		}
		degrees := func(most float64) float64 {
			return rapid.Float64Range(0.001, most).Draw(t, "degrees") * rapid.SampledFrom([]float64{1, -1}).Draw(t, "sign")
		}
		p := track.Position{Time: rapid.Int64Range(1.3e9, 4e9).Draw(t, "time") * 1000}
		text += p.At().Format("2006-01-02T15:04:05Z") + fmt.Sprintf(",%.6f,%.6f", degrees(90), degrees(180)) +
			cell(",%.2f", 0.001, 250) + cell(",%.1f", -1, 3000) + cell(",%.1f", 0.001, 360) + cell(",%.0f", 0.1, 24) + cell(",%.2f", 0.001, 99) + cell(",%.0f", 0.1, 8) + "\n"
	}
	return text
}

func asCSV(points []track.Position) string {
	text := []byte(loggerHead)
	for _, p := range points {
		text = csvfile.AppendLoggerRow(text, &p)
	}
	return string(text)
}

func TestLoggerFileComesBackByteForByte(t *testing.T) {
	same := func(text string) bool {
		points, _, err := readString(text, trackfile.Options{})
		return err == nil && asCSV(points) == text
	}
	for _, place := range []string{"47.2852331,-0.000001", "51.477900,-0.000000", "51.477900,0.000000", "-0.000000,32.039000", "51.477900,-0.0000001"} {
		if text := loggerHead + "2025-06-15T14:23:07.250Z," + place + ",0.00,-0.0,0.0,0,0.00,0\n"; !same(text) {
			t.Errorf("changed: %s", text)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		if text := loggerFile(t); !same(text) {
			t.Fatalf("changed: %s", text)
		}
	})
}

func TestPowerCutAtEveryByte(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := loggerFile(t)
		all, _, _ := readString(text, trackfile.Options{})
		tail := rapid.SampledFrom([]string{"", "\x00\x00\x00"}).Draw(t, "tail")
		for n := range len(text) {
			points, _, err := readString(text[:n]+tail, trackfile.Options{})
			whole := max(strings.Count(text[:n], "\n")-1, 0)
			if err != nil || len(points) < whole || len(points) > whole+1 {
				t.Fatalf("%q: %d points, error %v", text[:n], len(points), err)
			}
			// Only a last cell of which nothing was written may be absent.
			if last := len(points) - 1; last == whole && text[n-1] == ',' {
				points[last].FixQuality = all[last].FixQuality
			}
			if !slices.Equal(points, all[:len(points)]) {
				t.Fatalf("%q gave %s", text[:n], asCSV(points))
			}
		}
	})
}
