// Package live fans committed events out to subscribers. Each subscriber has
// its own cursor into one shared window, so a slow one costs the others nothing.
package live

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"sort"
	"strconv"
	"sync"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
)

const (
	// MaxSubscribers is the most that can be open at once.
	MaxSubscribers = 2000
	// MaxPerAccount is the most sockets that one account can have open.
	MaxPerAccount = 250
	// The window holds this many frames or bytes; older ones are read from the database.
	windowFrames = 4096
	windowBytes  = 4 << 20
	readPage     = 512
	// batchPause lets a burst of commits share one read, and one write to each socket.
	batchPause = 15 * time.Millisecond
)

// ErrBehind ends a subscription whose next events are no longer kept.
var ErrBehind = errors.New("the subscriber fell too far behind")

// Frame is an event with its websocket text.
type Frame struct {
	storage.Event
	Text []byte
}

// newFrame writes one object: the event's kind, its cursor, then the members of
// its data. The members are copied as text, because decoding them would lose
// their order and cost time for every spot and position.
func newFrame(e storage.Event) *Frame {
	kind, _ := json.Marshal(e.Kind) // a string always marshals
	text := make([]byte, 0, len(e.Data)+64)
	text = append(text, `{"event":`...)
	text = append(text, kind...)
	if e.ID != 0 {
		text = append(text, `,"cursor":`...)
		text = strconv.AppendInt(text, e.ID, 10)
	}
	if members := membersOf(e.Data); len(members) > 0 {
		text = append(text, ',')
		text = append(text, members...)
	}
	return &Frame{e, append(text, '}')}
}

// membersOf returns what is between the braces of a JSON object.
func membersOf(object []byte) []byte {
	members := bytes.TrimPrefix(bytes.TrimSpace(object), []byte("{"))
	return bytes.TrimSuffix(members, []byte("}"))
}

// Hub follows the database's events while anyone is subscribed.
type Hub struct {
	db   *storage.DB
	done chan struct{}

	mu          sync.Mutex
	subscribers map[*Subscription]bool
	sockets     map[string]int // how many are open, by account
	window      []*Frame       // all the events after base, up to head
	base, head  int64
	bytes       int
}

// NewHub returns a hub, which delivers once Run is called.
func NewHub(db *storage.DB) *Hub {
	return &Hub{db: db, done: make(chan struct{}), subscribers: map[*Subscription]bool{}, sockets: map[string]int{}}
}

// Run delivers events until ctx ends, and then ends every subscription.
func (h *Hub) Run(ctx context.Context) {
	defer close(h.done)
	signal := h.db.Watch(ctx)
	for {
		select {
		case <-ctx.Done():
			return
		case <-signal:
		}
		for h.pull(ctx) {
		}
		time.Sleep(batchPause)
	}
}

// pull reads a page of new events and reports whether more may follow. After
// an error the next signal, which comes on a timer too, tries again.
func (h *Hub) pull(ctx context.Context) bool {
	h.mu.Lock()
	head, idle := h.head, len(h.subscribers) == 0
	h.mu.Unlock()
	if idle {
		return false
	}
	events, err := h.db.Events(ctx, head, readPage)
	if err != nil || len(events) == 0 {
		return false
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.head != head { // a first subscriber has moved the window
		return true
	}
	for _, e := range events {
		h.window = append(h.window, newFrame(e))
		h.head = e.ID
		h.bytes += len(e.Data)
		if e.Kind == storage.Forgotten { // the window may hold what was deleted
			h.window, h.base, h.bytes = nil, e.ID, 0
		}
	}
	for len(h.window) > windowFrames || h.bytes > windowBytes {
		oldest := h.window[0]
		h.base = oldest.ID
		h.bytes -= len(oldest.Data)
		h.window = h.window[1:]
	}
	for s := range h.subscribers {
		s.wake()
	}
	return len(events) == readPage
}

// Notice sends an event that changes nothing, such as a query's, to this
// process's subscribers. It has no cursor, and a busy subscriber may miss it.
func (h *Hub) Notice(e storage.Event) {
	frame := newFrame(e)
	h.mu.Lock()
	defer h.mu.Unlock()
	for s := range h.subscribers {
		if len(s.notices) < readPage {
			s.notices = append(s.notices, frame)
			s.wake()
		}
	}
}

// Subscribers returns how many subscriptions are open.
func (h *Hub) Subscribers() int {
	h.mu.Lock()
	defer h.mu.Unlock()
	return len(h.subscribers)
}

// Subscription is one reader's place in the events.
type Subscription struct {
	// Cursor is the id of the last event that Take returned.
	Cursor int64
	// Reset says that the cursor asked for could not be resumed from.
	Reset bool

	hub     *Hub
	ready   chan struct{}
	notices []*Frame // guarded by the hub
}

// FromNow is the cursor of a subscriber that wants no past events.
const FromNow = -1

// Subscribe starts reading after the cursor. The caller closes the subscription.
func (h *Hub) Subscribe(ctx context.Context, cursor int64) (*Subscription, error) {
	oldest, newest, err := h.db.Cursors(ctx)
	if err != nil {
		return nil, err
	}
	s := &Subscription{Cursor: cursor, hub: h, ready: make(chan struct{}, 1)}
	if cursor < oldest || cursor > newest {
		s.Cursor, s.Reset = newest, cursor != FromNow
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.subscribers) >= MaxSubscribers {
		return nil, fault.New(fault.Retryable, "the server has its limit of %d sockets open", MaxSubscribers)
	}
	if len(h.subscribers) == 0 {
		h.window = nil
		h.bytes = 0
		h.base, h.head = newest, newest
	}
	h.subscribers[s] = true
	s.wake()
	return s, nil
}

// Close ends the subscription.
func (s *Subscription) Close() {
	s.hub.mu.Lock()
	defer s.hub.mu.Unlock()
	delete(s.hub.subscribers, s)
}

func (s *Subscription) wake() {
	select {
	case s.ready <- struct{}{}:
	default:
	}
}

// Ready is signalled when Take may have something.
func (s *Subscription) Ready() <-chan struct{} { return s.ready }

// Take returns the next frames, which may be none, and moves the cursor past them.
func (s *Subscription) Take(ctx context.Context) (frames []*Frame, err error) {
	h := s.hub
	h.mu.Lock()
	window, base := h.window, h.base
	notices := s.notices
	s.notices = nil
	h.mu.Unlock()

	if s.Cursor >= base {
		frames = window[sort.Search(len(window), func(i int) bool { return window[i].ID > s.Cursor }):]
	} else {
		frames, err = s.catchUp(ctx, base)
	}
	if err != nil {
		return nil, err
	}
	if len(frames) > 0 {
		s.Cursor = frames[len(frames)-1].ID
	}
	return append(frames[:len(frames):len(frames)], notices...), nil
}

// catchUp reads from the database what the window no longer holds.
func (s *Subscription) catchUp(ctx context.Context, base int64) (frames []*Frame, err error) {
	defer s.wake()
	events, err := s.hub.db.Events(ctx, s.Cursor, readPage)
	if err != nil {
		return nil, err
	}
	// Asked afterwards, so that a pruning in between cannot leave a hole unseen.
	if oldest, _, err := s.hub.db.Cursors(ctx); err != nil {
		return nil, err
	} else if s.Cursor < oldest {
		return nil, ErrBehind
	}
	if len(events) == 0 { // they were deleted with their positions
		s.Cursor = base
	}
	for _, e := range events {
		frames = append(frames, newFrame(e))
	}
	return frames, nil
}
