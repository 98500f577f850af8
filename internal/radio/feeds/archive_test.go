package feeds

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
	"github.com/wavetrail/wavetrail/internal/radio/stations/stationstest"
	"github.com/wavetrail/wavetrail/storage/spotstore"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

var noon = time.Date(2026, 3, 14, 12, 0, 0, 0, time.UTC)

func archived(spotter, call string, khz float64, snr int, at time.Time) string {
	return fmt.Sprintf("%s,,,%v,,%s,,,CQ,%d,%s,25,CW\n", spotter, khz, call, snr, at.UTC().Format(time.DateTime))
}

func zipped(namesAndTexts ...string) string {
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	for i := 0; i < len(namesAndTexts); i += 2 {
		must(io.WriteString(must(w.Create(namesAndTexts[i])), namesAndTexts[i+1]))
	}
	must(0, w.Close())
	return file.String()
}

func TestArchiveStoresEachSpotOnceAndForGood(t *testing.T) {
	db, ctx := storagetest.Open(t), t.Context()
	store := spotstore.New(db)
	live := must(spot.Parse([]byte(line("K1ZZQ/P")), noon))
	must(0, store.Append(ctx, spotstore.Layout{}, []spotstore.Arrival{{Spot: live}}))
	day := archived("W3ZZQ", "K1ZZQ/P", 14025, 20, live.At.Add(31*time.Second)) + archived("W3ZZQ", "DL9ZZQ", 7010, 9, noon)
	for i := range 600 {
		day += archived("W3ZZQ", "K1ZZQ", 7010, 9, noon.Add(time.Duration(i)*time.Minute))
	}
	day += strings.Repeat("torn\n", MaxListedSkips+1)

	for file, want := range [][4]int{{600, 1, 1, 101}, {0, 601, 1, 101}} {
		a := must(NewArchiveImport(db, []string{"k1zzq/m"}, false))
		must(0, a.Read(ctx, "day", strings.NewReader([]string{day, zipped("README", "x", "__MACOSX/._a.csv", "x", "a.CSV", day)}[file])))
		if got := [4]int{a.Added, a.Known, a.LeftOut, a.Skipped}; got != want || len(a.Skips) != MaxListedSkips || a.Skips[0].Line != 603 {
			t.Errorf("file %d: %v, %d listed from %v", file, got, len(a.Skips), a.Skips[0])
		}
	}
	must(0, store.Prune(ctx, time.Now().Add(time.Hour)))
	if kept := must(prepare(t, Options{DB: db}).Recent(ctx, spotstore.Query{To: math.MaxInt64}, "", 1000)); len(kept) != 601 {
		t.Errorf("%d spots are kept", len(kept))
	}
}

func TestArchiveRefusals(t *testing.T) {
	db, row := storagetest.Open(t), archived("W3ZZQ", "K1ZZQ", 7010, 9, noon)
	var huge bytes.Buffer
	w := zip.NewWriter(&huge)
	must(w.CreateRaw(&zip.FileHeader{Name: "a.csv", UncompressedSize64: uint64(MaxArchiveSize) + 1}))
	must(0, w.Close())
	for name, c := range map[string]struct {
		text string
		want fault.Code
	}{
		"a track":    {strings.Repeat("1,2,3\n", 99), fault.Unreadable},
		"a torn zip": {zipped("a.csv", row)[:60], fault.Unreadable},
		"no CSV":     {zipped("a.gpx", row), fault.Unreadable},
		"many files": {zipped(make([]string, 2*MaxArchiveFiles+2)...), fault.TooLarge},
		"huge":       {huge.String(), fault.TooLarge},
	} {
		a := must(NewArchiveImport(db, nil, true))
		if err := a.Read(t.Context(), name, strings.NewReader(c.text)); !errors.Is(err, c.want) || !strings.HasPrefix(err.Error(), name) || a.Added+a.Skipped > 0 {
			t.Errorf("%s: %v, %+v", name, err, a)
		}
	}
	for _, calls := range [][]string{nil, {"K1"}, strings.Fields(strings.Repeat("K1ZZQ ", MaxArchiveCalls+1))} {
		if _, err := NewArchiveImport(db, calls, false); !errors.Is(err, fault.Invalid) {
			t.Errorf("%d calls: %v", len(calls), err)
		}
	}
}

func TestSpotsOfLinkedCallsOutliveRetention(t *testing.T) {
	db, ctx := storagetest.Open(t), t.Context()
	for _, call := range []string{"K1ZZQ/P", "DL9ZZQ", "W6ZZQ"} {
		must(0, spotstore.New(db).Append(ctx, spotstore.Layout{}, []spotstore.Arrival{{Spot: must(spot.Parse([]byte(line(call)), noon)), Received: time.Unix(1, 0)}}))
	}
	located, anyone := stationstest.Open(t, db, stations.Operator{Callsign: "K1ZZQ", User: "ada"}), func(string) bool { return true }
	must(located.Link(ctx, stations.Operator{Callsign: "DL9ZZQ", User: "bo"}, anyone))
	must(0, located.Unlink(ctx, "DL9ZZQ", anyone))
	s := prepare(t, Options{DB: db, Stations: located})
	s.prune(ctx)
	if kept := must(s.Recent(ctx, spotstore.Query{To: math.MaxInt64}, "", 9)); len(kept) != 2 || kept[0].Spot.DXCall != "DL9ZZQ" || kept[1].Spot.DXCall != "K1ZZQ/P" {
		t.Errorf("kept %+v", kept)
	}
}

func TestActivityAndStations(t *testing.T) {
	s, ctx := prepare(t, Options{Filters: []spot.FilterSpec{{Name: "loud", MinSNR: new(20)}}}), t.Context()
	must(0, must(NewArchiveImport(s.options.DB, nil, true)).Read(ctx, "day", strings.NewReader(
		archived("W3ZZQ", "EA8/K1ZZQ", 7300.9, 30, noon.Add(-time.Hour))+
			archived("W3ZZQ", "EA8/K1ZZQ", 14025, 9, noon.Add(-59*time.Minute))+
			archived("DL1ZZQ-2", "EA8/K1ZZQ", 14025, 12, noon.Add(-59*time.Minute))+
			archived("DL2ZZQ", "JA1ZZQ", 7301, 5, noon))))

	a := must(s.Activity(ctx, noon.Add(time.Second), 1))
	if len(a.Bands) != 1 || a.Bands[0].Band != "20m" || a.Bands[0].Counts[0] != 2 || a.Steps != 60 || !a.From.Equal(noon.Add(-59*time.Minute)) {
		t.Errorf("one hour: %+v", a)
	}
	if a := must(s.Activity(ctx, noon, 24)); len(a.Bands) != 2 || a.Bands[0].Band != "40m" || a.Bands[0].Total != 1 || a.Step != 900 {
		t.Errorf("a day: %+v", a)
	}
	for want, q := range map[string]StationQuery{
		"JA1ZZQ 1 1 5 [] Japan;EA8/K1ZZQ 2 3 30 [20m 40m] Canary Islands;": {},
		"EA8/K1ZZQ 2 2 12 [20m] Canary Islands;":                           {Band: "20m"},
		"EA8/K1ZZQ 1 1 30 [40m] Canary Islands;":                           {Filter: "loud"},
		"EA8/K1ZZQ 2 3 30 [20m 40m] Canary Islands;":                       {Query: spotstore.Query{Prefix: "EA8"}},
		"EA8/K1ZZQ 1 1 12 [20m] Canary Islands;":                           {Near: stations.Square("JO51", stations.ByGrid), Kilometers: 500},
	} {
		got := ""
		q.To = math.MaxInt64
		for _, row := range must(s.Stations(ctx, q)) {
			got += fmt.Sprintf("%s %d %d %d %v %s;", row.Call, row.Skimmers, row.Spots, *row.BestSNR, row.Bands, row.From.Country)
		}
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
