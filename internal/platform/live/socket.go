package live

import (
	"bufio"
	"context"
	"errors"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/gorilla/websocket"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

const (
	// MaxMessage is the longest frame that a client may send, in bytes.
	MaxMessage = 64 << 10
	// A client that takes no data for writeWait, or answers no ping for pongWait, is cut off.
	writeWait = 10 * time.Second
	beatEvery = 20 * time.Second
	pongWait  = 3 * beatEvery
	flushAt   = 32 << 10
)

// Protocol is what one kind of websocket says. Its methods are called one at a
// time. An error closes the socket: fault.Unauthorized as a policy violation.
type Protocol interface {
	// Account returns whose share of the sockets this one takes, or "" for no one's.
	Account() string
	// Open is called first.
	Open(ctx context.Context, s *Socket) error
	// Frame is called for every event, whoever may see it.
	Frame(ctx context.Context, s *Socket, f *Frame) error
	// Message is called with each of the client's frames.
	Message(ctx context.Context, s *Socket, text []byte) error
	// Beat is called every 20 s.
	Beat(ctx context.Context, s *Socket) error
}

// Socket is an open websocket with its subscription.
type Socket struct {
	*Subscription
	ws   *websocket.Conn
	conn *corkedConn
}

// Send queues a text frame. All that one call of the Protocol sends leaves together.
func (s *Socket) Send(text []byte) error { return s.ws.WriteMessage(websocket.TextMessage, text) }

// Serve upgrades the request and speaks the protocol until either side ends.
// The caller has checked the request's origin and credentials.
func (h *Hub) Serve(w http.ResponseWriter, r *http.Request, cursor int64, p Protocol) error {
	if !websocket.IsWebSocketUpgrade(r) {
		return fault.New(fault.Invalid, "this route is a websocket")
	}
	account := p.Account()
	if err := h.countSocket(account); err != nil {
		return err
	}
	defer h.uncountSocket(account)
	subscription, err := h.Subscribe(r.Context(), cursor)
	if err != nil {
		return err
	}
	defer subscription.Close()
	s := &Socket{Subscription: subscription, conn: &corkedConn{}}
	upgrader := websocket.Upgrader{HandshakeTimeout: writeWait, CheckOrigin: func(*http.Request) bool { return true }}
	s.ws, err = upgrader.Upgrade(corker{w, s.conn}, r, nil)
	if err != nil {
		return nil // the upgrader has answered
	}
	defer s.ws.Close()

	code, reason := websocket.CloseTryAgainLater, "reconnect with your cursor"
	switch err := s.run(r.Context(), p); {
	case errors.Is(err, fault.Unauthorized):
		code, reason = websocket.ClosePolicyViolation, err.Error()
	case errors.Is(err, errStopping):
		code, reason = websocket.CloseGoingAway, err.Error()
	}
	if s.conn.uncork() == nil {
		_ = s.ws.WriteControl(websocket.CloseMessage, websocket.FormatCloseMessage(code, reason), time.Now().Add(time.Second)) // the socket closes even if this fails
	}
	return nil
}

func (h *Hub) countSocket(account string) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if account != "" && h.sockets[account] >= MaxPerAccount {
		return fault.New(fault.Retryable, "%s has the limit of %d sockets open; close some first", account, MaxPerAccount)
	}
	h.sockets[account]++
	return nil
}

func (h *Hub) uncountSocket(account string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.sockets[account]--
	if h.sockets[account] == 0 {
		delete(h.sockets, account)
	}
}

var (
	errStopping   = errors.New("the server is stopping")
	errClientGone = errors.New("the client has closed, or answers no ping")
)

func (s *Socket) run(ctx context.Context, p Protocol) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	messages := make(chan []byte)
	go s.listen(ctx, messages)
	beat := time.NewTicker(beatEvery)
	defer beat.Stop()

	for err := p.Open(ctx, s); ; {
		if err == nil {
			err = s.conn.uncork()
		}
		if err != nil {
			return err
		}
		select {
		case <-s.hub.done:
			return errStopping
		case text, open := <-messages:
			if !open {
				return errClientGone
			}
			s.conn.cork()
			err = p.Message(ctx, s, text)
		case <-beat.C:
			err = s.ws.WriteControl(websocket.PingMessage, nil, time.Now().Add(writeWait))
			if err == nil {
				err = p.Beat(ctx, s)
			}
		case <-s.Ready():
			s.conn.cork()
			var frames []*Frame
			for frames, err = s.Take(ctx); err == nil && len(frames) > 0; frames = frames[1:] {
				err = p.Frame(ctx, s, frames[0])
			}
		}
	}
}

func (s *Socket) listen(ctx context.Context, messages chan<- []byte) {
	defer close(messages)
	s.ws.SetReadLimit(MaxMessage)
	alive := func(string) error { return s.ws.SetReadDeadline(time.Now().Add(pongWait)) }
	s.ws.SetPongHandler(alive)
	for alive("") == nil {
		_, text, err := s.ws.ReadMessage()
		if err != nil {
			return
		}
		select {
		case messages <- text:
		case <-ctx.Done():
			return
		}
	}
}

// corkedConn gathers the frames of a batch into one system call, and gives
// every write a deadline.
type corkedConn struct {
	net.Conn
	mu      sync.Mutex
	corked  bool
	pending []byte
	failed  error
}

func (c *corkedConn) cork() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.corked = true
}

func (c *corkedConn) uncork() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.corked = false
	return c.flush()
}

func (c *corkedConn) Write(p []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.pending = append(c.pending, p...)
	if c.corked && len(c.pending) < flushAt {
		return len(p), c.failed
	}
	return len(p), c.flush()
}

// SetWriteDeadline does nothing: flush sets its own.
func (c *corkedConn) SetWriteDeadline(time.Time) error { return nil }

func (c *corkedConn) flush() error {
	if len(c.pending) > 0 && c.failed == nil {
		c.failed = c.Conn.SetWriteDeadline(time.Now().Add(writeWait))
		if c.failed == nil {
			_, c.failed = c.Conn.Write(c.pending)
		}
	}
	c.pending = c.pending[:0]
	if cap(c.pending) > 2*flushAt {
		c.pending = nil
	}
	return c.failed
}

// corker hands the upgrader a corkedConn in place of the request's own.
type corker struct {
	http.ResponseWriter
	conn *corkedConn
}

func (c corker) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	conn, buffers, err := http.NewResponseController(c.ResponseWriter).Hijack()
	c.conn.Conn = conn
	return c.conn, buffers, err
}
