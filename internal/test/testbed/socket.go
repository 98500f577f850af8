package testbed

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"
)

// Socket is a websocket of JSON frames. It is closed when the test ends.
type Socket struct {
	*websocket.Conn
	t testing.TB
}

// Dial opens a websocket; header holds names and values in turn.
func (s *Server) Dial(path string, header ...string) *Socket {
	s.t.Helper()
	h := http.Header{}
	for i := 0; i < len(header); i += 2 {
		h.Set(header[i], header[i+1])
	}
	conn, _, err := (&websocket.Dialer{TLSClientConfig: s.tls}).Dial(strings.Replace(s.URL, "http", "ws", 1)+path, h)
	if err != nil {
		s.t.Fatalf("dialling %s: %v", path, err)
	}
	s.t.Cleanup(func() { conn.Close() })
	return &Socket{conn, s.t}
}

// Next returns the next frame that is one of the events, or with none named any
// frame; or the error that ended the socket.
func (s *Socket) Next(events ...string) (map[string]any, error) {
	_ = s.SetReadDeadline(time.Now().Add(timeout))
	for {
		var frame map[string]any
		if err := s.ReadJSON(&frame); err != nil {
			return nil, err
		}
		if event, _ := frame["event"].(string); len(events) == 0 || slices.Contains(events, event) {
			return frame, nil
		}
	}
}

// Expect is Next for a frame that must come.
func (s *Socket) Expect(events ...string) map[string]any {
	s.t.Helper()
	frame, err := s.Next(events...)
	if err != nil {
		s.t.Fatalf("waiting for %q: %v", events, err)
	}
	return frame
}
