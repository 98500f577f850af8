package api

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/platform/live"
	"github.com/wavetrail/wavetrail/internal/platform/name"
)

// choice narrows a stream. An empty list means all.
type choice struct {
	Devices []string `json:"devices"` // user/device
	Filters []string `json:"filters"`
	Events  []string `json:"events"`
}

// eventNames are what a choice may name. The socket's own come whether named or not.
var eventNames = []string{
	"hello", "reset", "heartbeat", "chosen", "error",
	"location.stored", "location.last_updated", "history.changed", "owntracks.message",
	"import.progress", "message.rejected",
	"spot", "feed.state", "feeds.changed", "filters.changed", "operators.changed", "stations.changed", "spots.imported",
	"location.history_queried", "location.last_queried", "location.users_listed",
}

// clean refuses an event that would never come, and spells the devices as they
// are stored. One without a user is the viewer's.
func (c *choice) clean(viewer string) error {
	for _, event := range c.Events {
		if !slices.Contains(eventNames, event) {
			return fault.New(fault.Invalid, "there is no event %.40q; there are %s", event, strings.Join(eventNames, ", "))
		}
	}
	for i, text := range c.Devices {
		user, device, err := name.Split(viewer, text)
		if err != nil {
			return err
		}
		c.Devices[i] = user + "/" + device
	}
	return nil
}

// wants takes a device by its old names too, even one that was renamed after it was chosen.
func (c *choice) wants(v *auth.Viewer, f *live.Frame) bool {
	isSource := func(chosen string) bool {
		user, device, _ := strings.Cut(chosen, "/")
		user, device = v.Current(user, device)
		return user == f.User && device == f.Device
	}
	isTopic := func(filter string) bool { return slices.Contains(f.Topics, filter) }
	return (len(c.Events) == 0 || slices.Contains(c.Events, f.Kind)) &&
		(len(c.Devices) == 0 || f.Device == "" || slices.ContainsFunc(c.Devices, isSource)) &&
		(len(c.Filters) == 0 || f.Kind != "spot" || slices.ContainsFunc(c.Filters, isTopic))
}

// stream is the protocol of /api/v1/stream.
type stream struct {
	*auth.Watch
	choice choice
}

func (n *Native) stream(w http.ResponseWriter, r *http.Request) error {
	cursor, err := httpx.Int(r, "cursor", live.FromNow, 0, math.MaxInt64)
	if err != nil {
		return err
	}
	query := r.URL.Query()
	s := &stream{n.Auth.Watch(r), choice{query["device"], query["filter"], query["event"]}}
	if err := s.choice.clean(s.Viewer.Name); err != nil {
		return err
	}
	return n.Hub.Serve(w, r, cursor, s)
}

func mark(socket *live.Socket, event string) error {
	return socket.Send(fmt.Appendf(nil, `{"event":%q,"cursor":%d}`, event, socket.Cursor))
}

func (s *stream) Open(ctx context.Context, socket *live.Socket) error {
	// A revocation may have come between the guard and the subscription.
	if err := s.Recheck(ctx); err != nil {
		return err
	}
	if err := mark(socket, "hello"); err != nil || !socket.Reset {
		return err
	}
	return mark(socket, "reset")
}

func (s *stream) Beat(ctx context.Context, socket *live.Socket) error {
	if err := s.Recheck(ctx); err != nil {
		return err
	}
	return mark(socket, "heartbeat")
}

func (s *stream) Frame(ctx context.Context, socket *live.Socket, f *live.Frame) error {
	if sees, err := s.Sees(ctx, f.Event); err != nil || !sees || !s.choice.wants(s.Viewer, f) {
		return err
	}
	return socket.Send(f.Text)
}

func (s *stream) Message(_ context.Context, socket *live.Socket, text []byte) error {
	var next choice
	decoder := json.NewDecoder(strings.NewReader(string(text)))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&next)
	if err == nil {
		err = next.clean(s.Viewer.Name)
	}
	if err == nil {
		s.choice = next
		return mark(socket, "chosen")
	}
	reply, _ := json.Marshal(map[string]any{ // strings always marshal
		"event": "error", "code": fault.Invalid, "error": "a frame is an object with lists of devices, filters and events: " + err.Error(),
	})
	return socket.Send(reply)
}
