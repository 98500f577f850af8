package stations

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/storage/blob"
	"github.com/wavetrail/wavetrail/storage/files"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// cty puts all of the United States in a country of the given name.
func cty(name string) string {
	return name + ": 5: 8: NA: 38.00: 92.00: 5.0: K:\n K,W;\nCanary Islands: 33: 36: AF: 28.00: 16.00: 0.0: EA8:\n EA8;\n"
}

func open(t *testing.T, o Options) *Service {
	if o.Files == nil {
		o.Files = &files.Store{DB: storagetest.Open(t), Blobs: blob.NewMemory()}
	}
	o.Log = slog.New(slog.DiscardHandler)
	s, err := New(t.Context(), o)
	must(t, err)
	s.Load(t.Context())
	return s
}

// wantCty compares "country source error" with the start that is wanted.
func wantCty(t *testing.T, s *Service, want string) {
	t.Helper()
	got, state := "-", s.Files()[0]
	if p := s.Atlas().Sender(&spot.Spot{DXCall: "K1ZZQ"}); p != nil {
		got = p.Country
	}
	if got += " " + state.Source + " " + state.Error + "."; !strings.HasPrefix(got, want) {
		t.Fatalf("got %q, want %q", got, want)
	}
}

func TestPlacingTheEnds(t *testing.T) {
	s := open(t, Options{Operators: []Operator{{Callsign: "K1ZZQ", HomeGrid: "FN42et"}}})
	must(t, s.Upload(t.Context(), "cty", strings.NewReader(cty("USA"))))
	must(t, s.Upload(t.Context(), "skimmers", strings.NewReader("W3ZZQ\tFN20ab")))
	describe := func(p *Place) string {
		if p == nil {
			return "null"
		}
		return fmt.Sprint(p.Source, " ", p.Grid, " ", p.Rough)
	}
	for _, c := range [][4]string{ // a call, a grid in the spot, as sender, as receiver
		{"W3ZZQ-#", "", "prefix EM48 true", "skimmers FN20ab false"},
		{"W3ZZQ", "EL29", "grid EL29 true", "skimmers FN20ab false"},
		{"W3ZZQ-2-#", "", "prefix EM48 true", "skimmers FN20ab true"},
		{"W3ZZQ-2", "EL29AA", "grid EL29aa false", "grid EL29aa false"},
		{"K1ZZQ/P", "", "home FN42et false", "home FN42et false"},
		{"EA8/K1ZZQ", "", "prefix IL28 true", "prefix IL28 true"},
		{"K1ZZQ/MM", "", "null", "null"},
		{"Q1ZZQ", "", "null", "null"},
	} {
		heard := &spot.Spot{DXCall: c[0], Spotter: c[0], Grid: c[1], SpotterGrid: c[1]}
		if from, to := describe(s.Atlas().Sender(heard)), describe(s.Atlas().Receiver(heard)); from != c[2] || to != c[3] {
			t.Errorf("%v: from %s, to %s", c, from, to)
		}
	}
}

func TestDownloadsAreCachedAndRefreshed(t *testing.T) {
	var body atomic.Value
	var requests atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		io.WriteString(w, body.Load().(string))
	}))
	defer server.Close()
	ctx, origin := t.Context(), Origin{Default: server.URL + "/cty?key=sesame", System: testbed.WriteFile(t, t.TempDir(), "cty.dat", cty("Debian"))}
	s := open(t, Options{Cty: origin, Offline: true})
	update := func(wanted bool) { s.update(ctx, s.files[0], wanted, true) }
	body.Store(cty("First"))
	update(false)
	wantCty(t, s, "- none .")
	update(true)
	s.Refresh(ctx)
	wantCty(t, s, "Debian system the server runs with --offline")

	s = open(t, Options{Files: s.options.Files, Cty: origin})
	update(true)
	update(true)
	wantCty(t, s, "First download .")
	wantCty(t, open(t, Options{Files: s.options.Files}), "First download .")
	if shown := s.Files()[0].Origin; requests.Load() != 1 || shown != server.URL+"/cty" {
		t.Fatalf("%d requests to %s", requests.Load(), shown)
	}

	must(t, s.store(ctx, s.files[0], []byte(cty("Old")), label{Source: fromDownload, Origin: server.URL + "/cty", Updated: time.Now().Add(-s.files[0].maxAge)}))
	body.Store("<html>")
	update(true)
	update(true)
	wantCty(t, s, "Old download this is not a country file: line 1")
	if requests.Load() != 2 {
		t.Fatalf("%d requests; a failure must be followed by a pause", requests.Load())
	}
	body.Store(cty("Second"))
	s.files[0].retryAt = time.Time{}
	update(true)
	wantCty(t, s, "Second download .")

	must(t, s.Upload(ctx, "cty", strings.NewReader(cty("Mine"))))
	update(true)
	wantCty(t, s, "Mine upload .")
	if collected, err := s.options.Files.Collect(ctx); err != nil || collected.Blobs != 4 {
		t.Errorf("collected %+v, %v", collected, err)
	}
	body.Store(strings.Repeat("#", MaxFileSize+1))
	s.Refresh(ctx)
	wantCty(t, s, "Mine upload the file is over the limit")

	body.Store(cty("Named"))
	s = open(t, Options{Cty: Origin{Named: server.URL}, Offline: true})
	update(false)
	wantCty(t, s, "Named download .")
}

func TestAPathIsFollowed(t *testing.T) {
	dir := t.TempDir()
	path := testbed.WriteFile(t, dir, "cty.dat", cty("First"))
	s := open(t, Options{Cty: Origin{Named: path}})
	wantCty(t, s, "First path .")
	testbed.WriteFile(t, dir, "cty.dat", cty("Second"))
	s.Load(t.Context())
	wantCty(t, s, "Second path .")
	must(t, os.Remove(path))
	wantCty(t, open(t, s.options), "Second path the file cannot be read")
	if err := s.Upload(t.Context(), "cty", strings.NewReader(cty("Mine"))); !errors.Is(err, fault.Conflict) {
		t.Error(err)
	}
}

func TestALostCopyIsReportedUntilItIsBack(t *testing.T) {
	first := open(t, Options{})
	must(t, first.Upload(t.Context(), "cty", strings.NewReader(cty("Mine"))))
	s := open(t, Options{Files: &files.Store{DB: first.db, Blobs: blob.NewMemory()}})
	wantCty(t, s, "- none the stored copy cannot be read")
	s.options.Files.Blobs = first.options.Files.Blobs
	s.Load(t.Context())
	wantCty(t, s, "Mine upload .")
}

func TestLimitsOfLinks(t *testing.T) {
	s := open(t, Options{})
	link := func(o Operator) error {
		_, err := s.Link(t.Context(), o, func(string) bool { return true })
		return err
	}
	for i := range MaxCallsPerUser {
		must(t, link(Operator{Callsign: fmt.Sprintf("K%dZZQ", i), User: "ada"}))
	}
	must(t, link(Operator{Callsign: "K1ZZQ", User: "ada", HomeGrid: "FN42"}))
	refused := func(o Operator, want string) {
		if err := link(o); !errors.Is(err, fault.Invalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	refused(Operator{Callsign: "W1ZZQ", User: "ada"}, "ada has linked 20")
	refused(Operator{Callsign: "W1ZZQ", User: "bo", Devices: make([]string, MaxLinkedDevices+1)}, "at most 50")
	for i := range MaxOperators {
		s.options.Operators = append(s.options.Operators, Operator{Callsign: fmt.Sprintf("N%dZZQ", i)})
	}
	refused(Operator{Callsign: "W1ZZQ", User: "bo"}, "1000 callsigns")
}
