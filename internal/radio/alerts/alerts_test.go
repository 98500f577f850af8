package alerts

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"mime"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/notify"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/deliveries"
	"github.com/wavetrail/wavetrail/storage/spotstore"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// inbox gives its statuses in turn, and then 200. For 0 it never answers.
type inbox struct {
	url string
	mu  sync.Mutex
	got []string
}

func listen(t *testing.T, statuses ...int) *inbox {
	in := &inbox{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		title := must(new(mime.WordDecoder).DecodeHeader(r.Header.Get("Title")))
		in.mu.Lock()
		n := len(in.got)
		in.got = append(in.got, r.URL.Path+"|"+title+"|"+string(must(io.ReadAll(r.Body))))
		in.mu.Unlock()
		if n < len(statuses) && statuses[n] == 0 {
			<-r.Context().Done()
		} else if n < len(statuses) {
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(statuses[n])
		}
	}))
	t.Cleanup(server.Close)
	in.url = server.URL + "/secret"
	return in
}

func (in *inbox) messages() []string {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.Clone(in.got)
}

func prepare(t *testing.T, db *storage.DB, specs ...Spec) *Service {
	return must(New(t.Context(), Options{DB: db, Alerts: specs, Offline: true, Log: slog.New(slog.DiscardHandler)}))
}

func run(t *testing.T, s *Service) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { s.Run(ctx) })
	t.Cleanup(func() { cancel(); running.Wait() })
}

func hear(t *testing.T, s *Service, reports ...string) {
	store := spotstore.New(s.options.DB)
	store.Forward = s.Enqueue
	for _, report := range reports {
		heard := must(spot.Parse([]byte("DX de "+report+" 0936Z"), time.Now()))
		must(0, store.Append(t.Context(), spotstore.Layout{}, []spotstore.Arrival{{Spot: heard, Filters: []string{"f"}}}))
	}
}

func await(t *testing.T, s *Service, name string, done func(deliveries.State) bool) (state deliveries.State) {
	t.Helper()
	testbed.Eventually(t, "the queue of "+name, func() bool {
		state = must(s.store.State(t.Context(), name))
		return done(state)
	})
	return state
}

func drained(state deliveries.State) bool { return state.Pending == 0 }

func TestDeliveryInOrderPastADeadDestination(t *testing.T) {
	t.Parallel()
	options, dead, flaky := storagetest.Options(t), listen(t, 0, 0, 0), listen(t, 307, 200, 400)
	specs := []Spec{{"dead", "f", notify.Webhook, dead.url, 0}, {"flaky", "f", notify.Webhook, flaky.url, 0}, {"other", "g", notify.Webhook, flaky.url, 0}}
	first := prepare(t, storagetest.Reopen(t, options), specs...)
	hear(t, first, "W3ZZQ: 7001.0 K1ZZQ", "W3ZZQ: 7001.0 K2ZZQ", "W3ZZQ: 7001.0 K1ZZQ", "W3ZZQ: 7001.0 K3ZZQ")

	// Both start after the spots came, and only one may send.
	run(t, first)
	run(t, prepare(t, storagetest.Reopen(t, options), specs...))
	state, got := await(t, first, "flaky", drained), flaky.messages()
	if state.Delivered != 2 || state.Refused != 1 || len(got) != 4 || got[0] != got[1] {
		t.Fatalf("%+v after %q", state, got)
	}
	for i, call := range []string{"K1ZZQ", "K2ZZQ", "K3ZZQ"} {
		body, _ := strings.CutPrefix(got[i+1], "/secret||")
		sent := testbed.Decode[struct {
			Alert    string
			Delivery int
			Spot     map[string]any
		}](t, body)
		if sent.Alert != "flaky" || sent.Delivery == 0 || sent.Spot["dx_call"] != call {
			t.Errorf("delivery %d is %s", i, body)
		}
	}
	if state := must(first.store.State(t.Context(), "dead")); state.Pending != 3 {
		t.Errorf("the dead queue: %+v", state)
	}
}

func TestNtfyTextAndQuietPeriod(t *testing.T) {
	t.Parallel()
	topic := listen(t)
	s := prepare(t, storagetest.Open(t), Spec{"für mich", "f", notify.Ntfy, topic.url, 600})
	hear(t, s, "W3ZZQ-#: 14025.0 K1ZZQ/P CW 24 dB 25 WPM CQ", "W4ZZQ: 14030.0 K1ZZQ", "F4ZZQ: 7001.5 K1ZZQ Click: là")
	run(t, s)
	await(t, s, "für mich", drained)
	if want := []string{
		"/secret|K1ZZQ/P on 20m (für mich)|14025 kHz CW, 24 dB, heard by W3ZZQ at 09:36 UTC",
		"/secret|K1ZZQ on 40m (für mich)|7001.5 kHz, heard by F4ZZQ at 09:36 UTC\nClick: là",
	}; !slices.Equal(topic.messages(), want) {
		t.Errorf("got %q", topic.messages())
	}
}

func TestAnEditTakesTheQueueAlong(t *testing.T) {
	t.Parallel()
	s, ctx := prepare(t, storagetest.Open(t)), t.Context()
	run(t, s)
	must(0, s.Save(ctx, Spec{"hook", "f", notify.Webhook, fmt.Sprintf("http://127.0.0.1:%d/secret", testbed.FreePort(t)), 0}))
	hear(t, s, "W3ZZQ: 7001.0 K1ZZQ")
	if state := await(t, s, "hook", func(q deliveries.State) bool { return q.Error != "" }); strings.Contains(state.Error, "secret") {
		t.Error(state.Error)
	}
	hook := listen(t)
	must(0, s.Save(ctx, Spec{"hook", "f", notify.Webhook, hook.url, 0}))
	if state := await(t, s, "hook", drained); state.Delivered != 1 || state.Error != "" {
		t.Errorf("%+v", state)
	}
}

func TestRefusals(t *testing.T) {
	const url = "http://127.0.0.1/t"
	s, ctx := prepare(t, storagetest.Open(t), Spec{"file", "f", notify.Ntfy, "https://named.test/t", 0}), t.Context()
	if s.allow("other.test") == nil || s.allow("named.test") != nil || s.allow("::1") != nil {
		t.Error("offline, only loopback and named hosts may be dialled")
	}
	for i := range MaxAlerts {
		must(0, s.Save(ctx, Spec{fmt.Sprint(i), "f", notify.Ntfy, url, 0}))
	}
	for want, spec := range map[string]Spec{
		"limit": {"more", "f", notify.Ntfy, url, 0}, "name": {"a\nb", "f", notify.Ntfy, url, 0}, "kind": {"0", "f", "mail", url, 0},
		"topic": {"0", "f", notify.Ntfy, "http://127.0.0.1", 0}, "2048": {"0", "f", notify.Ntfy, url + strings.Repeat("t", 2048), 0},
		"quiet": {"0", "f", notify.Ntfy, url, int64(MaxQuiet.Seconds()) + 1},
	} {
		if err := s.Save(ctx, spec); !errors.Is(err, fault.Invalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if err := s.Delete(ctx, "file"); !errors.Is(err, fault.Conflict) {
		t.Error(err)
	}
}
