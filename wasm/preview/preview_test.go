package preview_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/csvfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/formats"
	"github.com/wavetrail/wavetrail/wasm/preview"
)

var noon = time.Date(2025, 6, 15, 12, 0, 0, 0, time.UTC)

func row(at time.Time, lat, lon float64) string {
	return fmt.Sprintf("%s,%.6f,%.6f,40.00,,,,,\n", at.Format(time.RFC3339), lat, lon)
}

// northwards is a drive of 11.1 m a second.
func northwards(start time.Time, lat float64, n int) (rows []string) {
	for i := range n {
		rows = append(rows, row(start.Add(time.Duration(i)*time.Second), lat+float64(i)/1e4, 8))
	}
	return rows
}

func file(name string, rows ...string) trackfile.File {
	text := csvfile.LoggerHeader + "\n" + strings.Join(rows, "")
	return trackfile.File{Name: name, Reader: strings.NewReader(text), Size: int64(len(text))}
}

func scan(t *testing.T, zone string, files ...trackfile.File) []preview.File {
	t.Helper()
	found, err := preview.Scan(files, preview.Request{Zone: zone})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func TestScanOrdersACardAndGoesOnPastARefusal(t *testing.T) {
	rows := northwards(noon, 47, 3)
	prose := trackfile.File{Name: "notes.txt", Reader: strings.NewReader("Remember the milk.\n")}
	found := scan(t, "UTC", file("track_10.csv", rows...), file("_dirty"), prose, file("track_2.csv", rows...))
	var got []string
	for _, f := range found {
		got = append(got, fmt.Sprint(f.Index, " ", f.Name, " ", len(f.Days), " ", f.Error != ""))
	}
	if want := []string{"2 notes.txt 0 true", "3 track_2.csv 1 false", "0 track_10.csv 1 false"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAGapIsNeitherDrawnNorMeasuredInEitherOrder(t *testing.T) {
	rows := append(northwards(noon, 47, 301), northwards(noon.Add(3*time.Hour), 48, 301)...)
	for _, order := range []string{"oldest first", "newest first"} {
		day := scan(t, "UTC", file("track.csv", rows...))[0].Days[0]
		if len(day.Lines) != 2 || math.Abs(day.Meters-6672) > 70 || day.First != noon.UnixMilli() {
			t.Errorf("%s: %d lines and %.0f m from %d, want 2 and 6672 m from noon", order, len(day.Lines), day.Meters, day.First)
		}
		slices.Reverse(rows)
	}
}

func TestNoLineGoesTheLongWayRound(t *testing.T) {
	var rows []string
	for i := range 100 {
		rows = append(rows, row(noon.Add(time.Duration(i)*time.Second), -17, math.Remainder(179.99505+float64(i)/1e4, 360)))
	}
	drawn := 0.0
	for _, line := range scan(t, "UTC", file("track.csv", rows...))[0].Days[0].Lines {
		drawn += line.Bound().Right() - line.Bound().Left()
	}
	if math.Abs(drawn-0.0099) > 1e-6 {
		t.Errorf("the lines span %f°, want 0.0099°", drawn)
	}
}

func TestTheDrawingIsBounded(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, place := range map[string]func(i int) (lat, lon float64){
		"a winding road":   func(i int) (float64, float64) { return 40 + float64(i)/1e4, 8 + math.Sin(float64(i)/2)/5e3 },
		"scattered points": func(int) (float64, float64) { return random.Float64()*120 - 60, random.Float64()*360 - 180 },
	} {
		var rows []string
		for i := range 5 * preview.MaxVertices {
			lat, lon := place(i)
			rows = append(rows, row(noon.Add(time.Duration(i)*time.Second), lat, lon))
		}
		vertices := 0
		for _, day := range scan(t, "UTC", file("track.csv", rows...))[0].Days {
			for _, line := range day.Lines {
				vertices += len(line)
			}
		}
		if vertices < 2 || vertices > preview.MaxVertices {
			t.Errorf("%s: %d vertices", name, vertices)
		}
	}
}

func TestWriteLeavesOutTheViewersDays(t *testing.T) {
	// Midnight in Kathmandu is 18:15 UTC.
	midnight := time.Date(2025, 6, 15, 18, 15, 0, 0, time.UTC)
	rows := northwards(midnight.Add(-4*time.Second), 27, 10)
	days := scan(t, "Asia/Kathmandu", file("track.csv", rows...))[0].Days
	if len(days) != 2 || days[0].Points != 4 || days[1].Day != "2025-06-16" {
		t.Fatalf("days: %+v", days)
	}

	var out bytes.Buffer
	request := preview.Request{Zone: "Asia/Kathmandu", LeftOut: []string{days[0].Day}}
	written, err := preview.Write(&out, []trackfile.File{file("track.csv", rows...)}, request)
	if err != nil {
		t.Fatal(err)
	}
	var times []int64
	err = formats.Read(trackfile.File{Reader: &out}, trackfile.Options{}, new(trackfile.Report), func(p track.Position) error {
		times = append(times, p.Time)
		return nil
	})
	if err != nil || written != 6 || len(times) != 6 || times[0] != midnight.UnixMilli() {
		t.Errorf("wrote %d and read back %v, %v; want six from midnight", written, times, err)
	}
}

func TestEachDeviceIsDrawnAndMeasuredAlone(t *testing.T) {
	text := "time,lat,lon,device\n"
	for i := range int64(301) {
		text += fmt.Sprintf("%d,%f,8,car\n%[1]d,46,7,tablet\n", noon.Unix()+i, 47+float64(i)/1e4)
	}
	f := scan(t, "UTC", trackfile.File{Name: "both.csv", Reader: strings.NewReader(text), Size: int64(len(text))})[0]
	if len(f.Days) != 2 || f.Days[0].Device != "car" || f.Days[1].Device != "tablet" || len(f.Days[0].Lines) != 1 || f.Days[1].Meters != 0 {
		t.Fatalf("got the days %+v", f.Days)
	}
	if math.Abs(f.Meters-3336) > 40 || f.First != noon.UnixMilli() || f.Last != f.First+300_000 || len(f.Report.Devices) != 2 {
		t.Errorf("got %+v", f)
	}
}
