package feeds

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/radio/radiosim"
	"github.com/wavetrail/wavetrail/internal/radio/source/telnet"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/radio/stations/stationstest"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/collection"
	"github.com/wavetrail/wavetrail/storage/spotstore"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// prepare makes an offline service that is not running yet.
func prepare(t *testing.T, o Options) *Service {
	if o.DB == nil {
		o.DB = storagetest.Open(t)
	}
	if o.Stations == nil {
		o.Stations = stationstest.Open(t, o.DB)
	}
	o.Offline, o.Log, o.Registry = true, slog.New(slog.DiscardHandler), prometheus.NewRegistry()
	return must(New(t.Context(), o))
}

func start(t *testing.T, o Options) (s *Service, stop func()) {
	s = prepare(t, o)
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { s.Run(ctx) })
	stop = func() { cancel(); running.Wait() }
	t.Cleanup(stop)
	return s, stop
}

func startRelay(t *testing.T) (*radiosim.Relay, []FeedSpec) {
	r := must(radiosim.Listen())
	t.Cleanup(r.Close)
	return r, []FeedSpec{{Name: "sim", Host: "127.0.0.1", Port: r.Port(), Callsign: "k1zzq"}}
}

func awaitState(t *testing.T, s *Service, state string) (f Feed) {
	t.Helper()
	testbed.Eventually(t, "the state "+state, func() bool {
		f = must(s.Feeds(t.Context()))[0]
		return f.State == state
	})
	return f
}

func awaitSpots(t *testing.T, s *Service, n int64) {
	t.Helper()
	testbed.Eventually(t, fmt.Sprint(n, " spots"), func() bool { return must(s.Feeds(t.Context()))[0].Spots == n })
}

func line(call string) string { return "DX de W3ZZQ-#: 14025.0 " + call + " CW 20 dB 25 WPM CQ 0936Z" }

func wantMetrics(t *testing.T, s *Service, samples ...string) {
	t.Helper()
	w := httptest.NewRecorder()
	promhttp.HandlerFor(s.options.Registry.(prometheus.Gatherer), promhttp.HandlerOpts{}).ServeHTTP(w, httptest.NewRequest("GET", "/", nil))
	for _, sample := range samples {
		if !strings.Contains(w.Body.String(), "\n"+sample+"\n") {
			t.Fatalf("no %s in\n%s", sample, w.Body)
		}
	}
}

func latestSeq(t *testing.T, s *Service, filter string) int64 {
	t.Helper()
	latest, _, err := s.ReadQueue(t.Context(), filter, 0, func([]spotstore.Queued) error { return nil })
	return must(latest, err)
}

func TestMetricsAndVerboseOutput(t *testing.T) {
	t.Parallel()
	r, feeds := startRelay(t)
	var printed bytes.Buffer
	s, stop := start(t, Options{
		Feeds: feeds, CWOnly: true, Verbose: &printed, Queues: &Queues{DefaultMaxKept: 50, GlobalMaxBytes: 1 << 20},
		Filters: []spot.FilterSpec{{Name: `w"6`, DXCall: spot.Patterns{"W6*"}, MaxKeptEntries: new(1)}, {Bands: []string{}}, {Name: `w"6`, MinSNR: new(0)}},
	})
	awaitState(t, s, "connected")
	wantMetrics(t, s, "rbn_spots_total 0", `wavetrail_feed_connected{feed="sim"} 1`)
	for _, text := range []string{
		"DX de broken", "DX de W3ZZQ-#: 7074.0 W6FT FT8 -3 dB CQ 0936Z", line("W6AA"), line("W6BB"), "DX de W3ZZQ-#: 18110.0 CS3ZQ CW -4 dB 22 WPM NCDXF B 0936Z",
	} {
		r.Send(text)
	}
	awaitSpots(t, s, 3)
	size := len(must(spot.Parse([]byte(line("W6AA")), s.stats.started)).AppendJSON(nil))
	wantMetrics(t, s, `rbn_spots_total{mode="CW"} 3`, `rbn_spots_by_band_total{band="20m"} 2`, `rbn_spots_by_type_total{type="NCDXF B"} 1`,
		"rbn_parse_failures_total 1", "rbn_non_spot_lines_total 3", `rbn_snr_db{quantile="0.5"} 20`, "rbn_snr_db_sum 36", "rbn_wpm_count 3",
		`rbn_filter_stored_spots{filter="w\"6"} 1`, `rbn_filter_overflow_total{filter="w\"6"} 1`, `rbn_filter_max_kept_entries{filter="filter_1"} 50`,
		fmt.Sprintf(`rbn_filter_stored_bytes{filter="w\"6"} %d`, size), fmt.Sprint("rbn_storage_total_bytes ", 3*size),
		"rbn_storage_global_evictions_total 0", "# TYPE rbn_filter_overflow_total counter", "# TYPE rbn_wpm summary")
	stop()
	if got := printed.String(); strings.Count(got, "\n") != 2 || !strings.Contains(got, "W6BB") {
		t.Errorf("printed %q", got)
	}
}

func TestBurstIsDrainedOnStop(t *testing.T) {
	t.Parallel()
	r, feeds := startRelay(t)
	s, stop := start(t, Options{Feeds: feeds, Filters: []spot.FilterSpec{{}}, Queues: &Queues{DefaultMaxKept: 5, GlobalMaxBytes: 1 << 20}})
	awaitState(t, s, "connected")
	const burst = MaxWaitingSpots + 2000
	for i := range burst {
		r.Send(line(fmt.Sprintf("K%dZ", i)))
	}
	testbed.Eventually(t, "the burst", func() bool { return s.stats.spots.Load() == burst })
	stop()
	if got := latestSeq(t, s, "filter_0"); got != burst {
		t.Errorf("queued %d of %d", got, burst)
	}
	awaitState(t, s, "stopped")
}

func TestTwoProcessesShareOneLogin(t *testing.T) {
	t.Parallel()
	r, feeds := startRelay(t)
	where, queues := storagetest.Options(t), &Queues{DefaultMaxKept: 5, GlobalMaxBytes: 1 << 20}
	a, stopA := start(t, Options{DB: storagetest.Reopen(t, where), Queues: queues})
	if a.Active() {
		t.Error("active without a feed")
	}
	must(a.SaveFeed(t.Context(), feeds[0]))
	awaitState(t, a, "connected")
	b, _ := start(t, Options{DB: storagetest.Reopen(t, where), Queues: queues})
	must(b.SaveFilter(t.Context(), spot.FilterSpec{Name: "all"}, 0))
	testbed.Eventually(t, "the other's filter", func() bool { return a.filters.Load().find("all") == 0 })
	r.Send(line("W6AA"))
	awaitSpots(t, b, 1)

	stopA()
	awaitState(t, b, "connected")
	r.Send(line("W6BB"))
	awaitSpots(t, b, 2)
	if seq := latestSeq(t, b, "all"); seq != 2 || r.MostClients() != 1 || !b.Active() {
		t.Errorf("seq %d, %d logins at once", seq, r.MostClients())
	}
	if err := b.DeleteFeed(t.Context(), "sim"); err != nil {
		t.Fatal(err)
	}
	testbed.Eventually(t, "the hang-up", func() bool { return r.Clients() == 0 })
}

func TestRefusedFeedWaitsForRestart(t *testing.T) {
	t.Parallel()
	_, feeds := startRelay(t)
	feeds[0].Callsign = "nobody"
	s, _ := start(t, Options{Feeds: feeds})
	if f := awaitState(t, s, "refused"); !strings.Contains(f.Reason, "not a valid callsign") {
		t.Errorf("reason %q", f.Reason)
	}
	must(s.RestartFeed(t.Context(), "sim"))
	awaitState(t, s, "refused")
	refusals := slices.DeleteFunc(must(s.options.DB.Events(t.Context(), 0, 100)), func(e storage.Event) bool {
		return e.Kind != "feed.state" || !bytes.Contains(e.Data, []byte(`"state":"refused"`))
	})
	if len(refusals) != 2 {
		t.Errorf("%d refusals announced, want 2", len(refusals))
	}
}

// The service never runs here, so nothing is dialled whatever the outcome.
func TestWhatMayBeDialled(t *testing.T) {
	if s := prepare(t, Options{Feeds: []FeedSpec{{}, {Host: "Telnet.ReverseBeacon.net.", Callsign: "n0call-2"}}}); s.Active() {
		t.Error("the placeholder call is set up to dial the RBN")
	}
	s := prepare(t, Options{Feeds: []FeedSpec{{Host: telnet.DefaultHost, Callsign: "K1ZZQ"}, {Host: "named.test", HostNamed: true, Callsign: "K1ZZQ"}, {Host: "named.test", Callsign: "nobody"}}})
	must(s.SaveFeed(t.Context(), FeedSpec{Name: "x", Host: "NAMED.test", Callsign: "K1ZZQ-2"}))
	must(s.SaveFeed(t.Context(), FeedSpec{Name: "y", Host: "other.test", Callsign: "K1ZZQ"}))
	var states []string
	for _, f := range must(s.Feeds(t.Context())) {
		states = append(states, f.State)
	}
	if want := []string{"offline", "connecting", "stopped", "connecting", "offline"}; !slices.Equal(states, want) {
		t.Errorf("states %v, want %v", states, want)
	}
}

func TestKindsOfFeed(t *testing.T) {
	const want = `kind is "pigeon"; it must be one of aprs, pota, pskreporter, telnet, wsjtx`
	s, ctx := prepare(t, Options{}), t.Context()
	spec := FeedSpec{Name: "x", Host: "127.0.0.1", Callsign: "K1ZZQ"}
	if f := must(s.SaveFeed(ctx, spec)); f.Kind != "telnet" || f.Port != telnet.DefaultPort {
		t.Errorf("got %+v", f)
	}
	stored := must(s.options.DB.Pointers().Get(ctx, "feed/x")).Value
	if string(stored) != `{"name":"x","host":"127.0.0.1","port":7000,"callsign":"K1ZZQ","password":"","commands":null}` {
		t.Errorf("stored %s", stored)
	}

	spec.Kind = "pigeon"
	if _, err := s.SaveFeed(ctx, spec); !errors.Is(err, fault.Invalid) || !strings.Contains(err.Error(), want) {
		t.Errorf("saving gives %v", err)
	}
	if _, err := New(ctx, Options{Feeds: []FeedSpec{spec}}); err == nil || err.Error() != `feed "x": `+want {
		t.Errorf("configuring gives %v", err)
	}
	must(s.savedFeeds.Put(ctx, "x", spec, collection.AnyVersion))
	if f := awaitState(t, s, "stopped"); f.Reason != want {
		t.Errorf("a stored one has the reason %q", f.Reason)
	}
}

func TestSavedFeedsAndFiltersAreBounded(t *testing.T) {
	t.Parallel()
	s := prepare(t, Options{})
	for i := range MaxFeeds + 1 {
		_, err := s.SaveFeed(t.Context(), FeedSpec{Name: fmt.Sprint(i), Host: "127.0.0.1", Port: i + 1, Callsign: "K1ZZQ"})
		if errors.Is(err, fault.Invalid) != (i == MaxFeeds) {
			t.Fatalf("feed %d: %v", i, err)
		}
	}
	for i := range MaxFilters + 1 {
		if _, err := s.SaveFilter(t.Context(), spot.FilterSpec{Name: fmt.Sprint(i)}, 0); errors.Is(err, fault.Invalid) != (i == MaxFilters) {
			t.Fatalf("filter %d: %v", i, err)
		}
	}
}

func TestCallListSurvivesAFailedRefresh(t *testing.T) {
	t.Parallel()
	var broken atomic.Bool
	notes := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if broken.Load() {
			w.WriteHeader(http.StatusBadGateway)
		}
		io.WriteString(w, "w6aa Robin\n")
	}))
	defer notes.Close()
	r, feeds := startRelay(t)
	s, _ := start(t, Options{Feeds: feeds, Filters: []spot.FilterSpec{{Name: "club", PoloNotesURL: notes.URL, PoloRefreshSecs: new(1), BaseCall: true}}})
	testbed.Eventually(t, "the list", func() bool { return must(s.Filter(t.Context(), "club")).List.Calls == 1 })
	broken.Store(true)
	testbed.Eventually(t, "the failure", func() bool { return must(s.Filter(t.Context(), "club")).List.Error != "" })
	awaitState(t, s, "connected")
	r.Send(line("W6AA/P"))
	r.Send(line("W6BB"))
	awaitSpots(t, s, 2)
	if got := must(s.Recent(t.Context(), spotstore.Query{To: math.MaxInt64}, "club", 10)); len(got) != 1 || got[0].Spot.DXCall != "W6AA/P" {
		t.Errorf("got %+v", got)
	}
}

func TestOutageLosesOnlyTheCountedExcess(t *testing.T) {
	t.Parallel()
	where := storagetest.Options(t)
	if where.URL != "" {
		t.Skip("the outage is made by moving the SQLite file")
	}
	s, _ := start(t, Options{DB: storagetest.Reopen(t, where), Filters: []spot.FilterSpec{{}}, Queues: &Queues{DefaultMaxKept: 5, GlobalMaxBytes: 1 << 20}})
	heard := must(spot.Parse([]byte(line("W6AA")), s.stats.started))
	if err := os.Rename(where.Path, where.Path+".away"); err != nil {
		t.Fatal(err)
	}
	s.accept("sim", heard)
	testbed.Eventually(t, "the outage", s.stalled.Load)
	for range MaxWaitingSpots + 7 {
		s.accept("sim", heard)
	}
	if err := os.Rename(where.Path+".away", where.Path); err != nil {
		t.Fatal(err)
	}
	testbed.Eventually(t, "the waiting spots", func() bool { return latestSeq(t, s, "filter_0") == MaxWaitingSpots+1 })
	wantMetrics(t, s, "wavetrail_spots_lost_total 7")
}
