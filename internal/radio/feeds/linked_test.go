package feeds

import (
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

func link(t *testing.T, s *Service, call string) {
	must(s.options.Stations.Link(t.Context(), stations.Operator{Callsign: call, User: "me"}, func(string) bool { return true }))
}

func storedSpots(t *testing.T, s *Service) (spots []spot.Spot) {
	for stored, err := range s.store.Newest(t.Context(), spotstore.Query{To: math.MaxInt64}) {
		spots = append(spots, must(stored, err).Spot)
	}
	return spots
}

func TestPSKReporterFillsInAnOutage(t *testing.T) {
	t.Parallel()
	broker := testbed.StartMosquitto(t)
	var queries atomic.Int64
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		queries.Add(1)
		fmt.Fprint(w, `<receptionReports>
			<receptionReport senderCallsign="K1ZZQ" receiverCallsign="G4ZZQ" frequency="14075311" flowStartSeconds="1773480960" mode="FT8" sNR="-11"/>
			<receptionReport senderCallsign="K1ZZQ" receiverCallsign="W9ZZQ" frequency="14075300" flowStartSeconds="1773480960" mode="FT8" sNR="2"/>
			</receptionReports>`)
	}))
	defer site.Close()
	s, _ := start(t, Options{
		Feeds:  []FeedSpec{{Kind: "pskreporter", Host: "127.0.0.1", Port: broker.Port, URL: site.URL}},
		Queues: &Queues{DefaultMaxKept: 50, GlobalMaxBytes: 1 << 20}, CWOnly: true,
		Filters: []spot.FilterSpec{{Name: "psk", Sources: []spot.Source{spot.PSKReporter}}},
	})
	if f := awaitState(t, s, "stopped"); !strings.Contains(f.Reason, "no linked callsign") || queries.Load() > 0 {
		t.Fatalf("without a link, the feed is %+v after %d queries", f, queries.Load())
	}
	link(t, s, "K1ZZQ")
	awaitSpots(t, s, 2)

	broker.Stop()
	awaitState(t, s, "waiting")
	broker.Start()
	must(s.RestartFeed(t.Context(), "feed_0"))
	awaitState(t, s, "connected")
	// The broker dates a report by its start, here in the minute before.
	broker.Publish("pskr/filter/v2/20m/FT8/K1ZZQ/G4ZZQ/FN42/IO91/291/223",
		`{"f":14075311,"md":"FT8","rp":-11,"t":1773480960,"t_tx":1773480945,"sc":"K1ZZQ","rc":"G4ZZQ"}`)
	awaitSpots(t, s, 3)
	if stored, queued := storedSpots(t, s), latestSeq(t, s, "psk"); len(stored) != 2 || queued != 1 || queries.Load() != 1 {
		t.Errorf("%d queries stored %v and queued %d; want one query, two reports, and the live one queued", queries.Load(), stored, queued)
	}
}

func TestABeaconPlacesTheReportsBeforeIt(t *testing.T) {
	t.Parallel()
	s, _ := start(t, Options{})
	store := feedStore{s, spot.APRS, []string{"K1ZZQ"}}
	for i, gate := range []string{"W1ZZQ-10", "N1ZZQ"} {
		s.accept("aprs", spot.Spot{Source: spot.APRS, DXCall: "K1ZZQ-9", Spotter: gate, At: time.Now().Add(time.Duration(i-2) * time.Minute)})
	}
	if err := store.PlaceReceiver(t.Context(), source.Receiver{Name: "W1ZZQ-10", Grid: "FN42LI"}); err != nil {
		t.Fatal(err)
	}
	want := []source.Receiver{{Name: "N1ZZQ"}, {Name: "W1ZZQ-10", Grid: "FN42LI"}}
	if got := must(store.Receivers(t.Context())); !slices.Equal(got, want) {
		t.Errorf("the receivers are %v, want %v", got, want)
	}
}

func TestKeysOfTheKinds(t *testing.T) {
	t.Parallel()
	s := prepare(t, Options{})
	link(t, s, "K1ZZQ")
	link(t, s, "G4ZZQ")
	f := must(s.SaveFeed(t.Context(), FeedSpec{Name: "parks", Kind: "pota", Calls: []string{" ea8/k1zzq", "W9ZZQ"}}))
	if f.State != "offline" || f.Callsign != "" || !slices.Equal(f.Following, []string{"EA8/K1ZZQ"}) {
		t.Errorf("the feed is %+v", f)
	}
	for want, spec := range map[string]FeedSpec{
		"already follows https://api.pota.app": {Kind: "pota"},
		"takes url, and no host":               {Kind: "pota", Host: "example.org"},
		"url must be":                          {Kind: "pskreporter", URL: "ftp://example.org"},
		"wsjtx takes no port":                  {Kind: "wsjtx", Port: 2237},
		"aprs takes no password":               {Kind: "aprs", Password: "12345"},
		"telnet takes no set_grid":             {Callsign: "K1ZZQ", SetGrid: true},
		`calls: "K1ZZQ/#" is not a callsign`:   {Kind: "pskreporter", Calls: []string{"K1ZZQ/#"}},
	} {
		spec.Name = "other"
		if _, err := s.SaveFeed(t.Context(), spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gave %v, want %s", spec, err, want)
		}
	}
}
