package notify

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/deliveries"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

func TestAnyPayloadReachesEachKind(t *testing.T) {
	got := make(chan string, 2)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		got <- r.URL.Path + "|" + r.Header.Get("Title") + "|" + string(body)
	}))
	defer server.Close()
	describe := func(payload []byte) (Summary, error) { return Summary{"Arrived", "at " + string(payload)}, nil }
	all := []Destination{{"hook", Webhook, server.URL + "/hook", nil}, {"phone", Ntfy, server.URL + "/topic", describe}}

	const payload = `{"place":"Yard","lat":47.0}`
	db := storagetest.Open(t)
	for _, d := range all {
		err := db.Write(t.Context(), deliveries.Scope, func(ctx context.Context, tx *storage.Tx) error {
			return deliveries.Enqueue(ctx, tx, d.Name, 0, time.Now(), []deliveries.Message{{Payload: []byte(payload)}})
		})
		if err != nil {
			t.Fatal(err)
		}
	}

	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	defer running.Wait()
	defer stop()
	running.Go(func() {
		Run(ctx, Options{
			DB: db, Lease: "test", Allow: outbound.OfflineRule(true), Log: slog.New(slog.DiscardHandler),
			Destinations: func() []Destination { return all },
			Reload:       func(context.Context) error { return nil },
		})
	})
	testbed.Eventually(t, "both requests", func() bool { return len(got) == 2 })
	sent := []string{<-got, <-got}
	slices.Sort(sent)
	if want := []string{`/hook||{"alert":"hook","delivery":1,"lat":47.0,"place":"Yard"}`, "/topic|Arrived|at " + payload}; !slices.Equal(sent, want) {
		t.Errorf("got %q", sent)
	}
}
