package source

import (
	"context"
	"io"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

// scripted stays connected for each of its durations in turn, and is then refused.
type scripted struct {
	Source
	sessions []time.Duration
}

func (s *scripted) Connect(_ context.Context, _ Spec, session Session) error {
	if len(s.sessions) == 0 {
		return Refusal("enough")
	}
	session.Connected()
	time.Sleep(s.sessions[0])
	s.sessions = s.sessions[1:]
	return io.EOF
}

func TestBackoffGrowsUntilASteadySession(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var pauses []time.Duration
		var last State
		var since time.Time
		Runner{
			Source:    &scripted{sessions: []time.Duration{0, time.Second, time.Second, steadySession}},
			Reconnect: true,
			Backoff:   DefaultBackoff,
			OnState: func(state State, _ string) {
				if last == Waiting {
					pauses = append(pauses, time.Since(since))
				}
				last, since = state, time.Now()
			},
		}.Run(t.Context())
		if last != Refused || len(pauses) != 4 {
			t.Fatalf("%s after %v", last, pauses)
		}
		for i, full := range []time.Duration{5 * time.Second, 10 * time.Second, 20 * time.Second, 5 * time.Second} {
			if pauses[i] > full || pauses[i] < full*3/4 {
				t.Errorf("pause %d is %v, want about %v", i, pauses[i], full)
			}
		}
	})
}

// throttled warns twice of one thing, and then asks for an hour's pause.
type throttled struct{ Source }

func (throttled) Connect(_ context.Context, _ Spec, session Session) error {
	session.Connected()
	for _, reason := range []string{"", "slow", "slow", ""} {
		session.Warn(reason)
	}
	return NoSoonerThan(time.Hour, io.EOF)
}

func TestWarningsAndAServicesOwnPause(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 59*time.Minute)
		defer cancel()
		var states []string
		Runner{Source: throttled{}, Reconnect: true, Backoff: DefaultBackoff, OnState: func(state State, reason string) {
			states = append(states, string(state)+":"+reason)
		}}.Run(ctx)
		want := []string{"connecting:", "connected:", "connected:slow", "connected:", "waiting:EOF; trying again in 1h0m0s"}
		if !slices.Equal(states, want) {
			t.Errorf("the states were %q, want %q", states, want)
		}
	})
}
