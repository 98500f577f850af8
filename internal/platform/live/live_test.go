package live_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/live"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

func start(t *testing.T) (*storage.DB, *live.Hub) {
	db := storagetest.Open(t)
	hub := live.NewHub(db)
	go hub.Run(t.Context())
	return db, hub
}

func emit(t *testing.T, db *storage.DB, count, size int) {
	err := db.Write(t.Context(), "test", func(_ context.Context, tx *storage.Tx) error {
		for range count {
			tx.Emit(storage.Event{Kind: "tick", Data: fmt.Appendf(nil, `{"pad":%q}`, strings.Repeat("x", size))})
		}
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}

func TestResumingFromBeyondTheWindowMissesNothing(t *testing.T) {
	db, hub := start(t)
	emit(t, db, 10, 0)
	s, err := hub.Subscribe(t.Context(), 4)
	if err != nil || s.Reset {
		t.Fatal(s, err)
	}
	emit(t, db, 9000, 0)
	for next := int64(5); next <= 9010; {
		<-s.Ready()
		frames, err := s.Take(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range frames {
			if want := fmt.Sprintf(`{"event":"tick","cursor":%d,"pad":""}`, next); string(f.Text) != want {
				t.Fatalf("got %s, want %s", f.Text, want)
			}
			next++
		}
	}
}

func TestACursorThatCannotBeResumedIsSaidSo(t *testing.T) {
	db, hub := start(t)
	emit(t, db, 10, 0)
	behind, _ := hub.Subscribe(t.Context(), 2)
	if err := db.PruneEvents(t.Context(), time.Now().Add(2*time.Hour)); err != nil {
		t.Fatal(err)
	}
	if _, err := behind.Take(t.Context()); !errors.Is(err, live.ErrBehind) {
		t.Errorf("a subscriber whose events were pruned got %v", err)
	}
	for cursor, reset := range map[int64]bool{2: true, 11: true, 10: false, live.FromNow: false} {
		if s, err := hub.Subscribe(t.Context(), cursor); err != nil || s.Reset != reset || s.Cursor != 10 {
			t.Errorf("cursor %d gave %+v, %v", cursor, s, err)
		}
	}
}

func TestSubscribersAreLimited(t *testing.T) {
	_, hub := start(t)
	for range live.MaxSubscribers {
		if _, err := hub.Subscribe(t.Context(), live.FromNow); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := hub.Subscribe(t.Context(), live.FromNow); !errors.Is(err, fault.Retryable) {
		t.Errorf("one more gave %v", err)
	}
}

type everything struct{}

func (everything) Account() string                                     { return "" }
func (everything) Open(context.Context, *live.Socket) error            { return nil }
func (everything) Beat(context.Context, *live.Socket) error            { return nil }
func (everything) Message(context.Context, *live.Socket, []byte) error { return nil }
func (everything) Frame(_ context.Context, s *live.Socket, f *live.Frame) error {
	return s.Send(f.Text)
}

func dialer(t *testing.T, hub *live.Hub) func() *websocket.Conn {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { hub.Serve(w, r, live.FromNow, everything{}) }))
	t.Cleanup(server.Close)
	return func() *websocket.Conn {
		conn, _, err := (&websocket.Dialer{}).Dial("ws"+strings.TrimPrefix(server.URL, "http"), nil)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { conn.Close() })
		return conn
	}
}

func TestAStalledClientIsCutOffAndDelaysNoOne(t *testing.T) {
	t.Parallel()
	db, hub := start(t)
	dial := dialer(t, hub)
	_, reader := dial(), dial()
	// Far more than the stalled client's buffers hold. Each round is read before the next is written.
	for round := range 24 {
		emit(t, db, 100, 10_000)
		for i := range 100 {
			var frame struct{ Cursor int }
			if err := reader.ReadJSON(&frame); err != nil || frame.Cursor != round*100+i+1 {
				t.Fatalf("round %d, frame %d: %+v, %v", round, i, frame, err)
			}
		}
	}
	testbed.Eventually(t, "the stalled client to be cut off", func() bool { return hub.Subscribers() == 1 })
}

func TestAnOversizedFrameClosesTheSocket(t *testing.T) {
	_, hub := start(t)
	conn := dialer(t, hub)()
	conn.WriteMessage(websocket.TextMessage, make([]byte, live.MaxMessage+1))
	if _, _, err := conn.ReadMessage(); err == nil {
		t.Error("the socket stayed open")
	}
	testbed.Eventually(t, "its subscription to end", func() bool { return hub.Subscribers() == 0 })
}
