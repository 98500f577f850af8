// Package sourcetest runs one session of a source, and records what it gives.
package sourcetest

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// Recorder is the other side of a session. Each of its lines is one call, such as "connected".
type Recorder struct {
	// Known is what Receivers returns.
	Known []source.Receiver
	// Square is what Grid returns.
	Square atomic.Value

	t     *testing.T
	lines chan string
	turns sync.Map
}

// Start runs a session with the spec's defaults until the test ends. Its last line is "ended: " and the reason.
func (r *Recorder) Start(t *testing.T, kind source.Source, spec source.Spec) {
	spec = kind.WithDefaults(spec)
	if err := kind.Validate(spec); err != nil {
		t.Fatal(err)
	}
	r.t = t
	r.lines = make(chan string, 1000)
	session := source.Session{
		Allow: outbound.OfflineRule(true), Version: "1.2", ConnectTimeout: time.Minute, ReadTimeout: time.Minute, Store: r, Tracks: r,
		Connected: func() { r.note("connected") },
		Warn: func(reason string) {
			if reason != "" {
				r.note("warning: %s", reason)
			}
		},
		Received: func(_ int, s spot.Spot, err error) {
			switch {
			case err == nil && s.Past:
				r.note("past %s", s.AppendJSON(nil))
			case err == nil:
				r.note("spot %s", s.AppendJSON(nil))
			case !errors.Is(err, spot.ErrNotSpot):
				r.note("damaged: %v", err)
			}
		},
	}
	var running sync.WaitGroup
	running.Go(func() { r.note("ended: %v", kind.Connect(t.Context(), spec, session)) })
	t.Cleanup(running.Wait)
}

func (r *Recorder) note(format string, args ...any) { r.lines <- fmt.Sprintf(format, args...) }

// Expect fails unless the next line has all the parts.
func (r *Recorder) Expect(parts ...string) {
	r.t.Helper()
	select {
	case line := <-r.lines:
		for _, part := range parts {
			if !strings.Contains(line, part) {
				r.t.Fatalf("no %s in %s", part, line)
			}
		}
	case <-time.After(30 * time.Second):
		r.t.Fatalf("nothing came; want %q", parts)
	}
}

// TakeTurn gives each service one turn.
func (r *Recorder) TakeTurn(_ context.Context, service string, _ time.Duration) (bool, error) {
	_, taken := r.turns.LoadOrStore(service, true)
	return !taken, nil
}

// Receivers returns Known.
func (r *Recorder) Receivers(context.Context) ([]source.Receiver, error) { return r.Known, nil }

// PlaceReceiver records "placed NAME in GRID".
func (r *Recorder) PlaceReceiver(_ context.Context, receiver source.Receiver) error {
	r.note("placed %s in %s", receiver.Name, receiver.Grid)
	return nil
}

// Add records "position of SENDER at LAT,LON".
func (r *Recorder) Add(_ context.Context, sender string, p source.Position) error {
	r.note("position of %s at %.4f,%.4f", sender, p.Lat, p.Lon)
	return nil
}

// Grid returns Square.
func (r *Recorder) Grid(context.Context, string) (string, error) {
	grid, _ := r.Square.Load().(string)
	return grid, nil
}
