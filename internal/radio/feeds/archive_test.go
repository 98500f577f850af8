package feeds

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/radio/spotfile"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
	"github.com/wavetrail/wavetrail/internal/radio/stations/stationstest"
	"github.com/wavetrail/wavetrail/storage/spotstore"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

var noon = time.Date(2026, 3, 14, 12, 0, 0, 0, time.UTC)

func archived(spotter, call string, khz float64, snr int, at time.Time) string {
	return fmt.Sprintf("%s,,,%v,,%s,,,CQ,%d,%s,25,CW\n", spotter, khz, call, snr, at.UTC().Format(time.DateTime))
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
	must(0, must(spotfile.NewImport(s.options.DB, spotfile.Options{All: true, Owner: s.options.Stations.Atlas().Owner})).Read(ctx, "day", strings.NewReader(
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
