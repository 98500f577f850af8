package source

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/internal/platform/wait"
)

// State is where a feed's connection stands.
type State string

// The states. Run ends in Refused or Stopped.
const (
	Connecting State = "connecting"
	Connected  State = "connected"
	Waiting    State = "waiting" // to connect again
	Refused    State = "refused" // the server turned the login down
	Stopped    State = "stopped"
	Offline    State = "offline" // the offline rule does not allow its host
)

// DefaultBackoff is the pause before a feed connects again.
var DefaultBackoff = outbound.Backoff{First: 5 * time.Second, Longest: 5 * time.Minute}

// steadySession is how long a session must last to reset the back-off, so that
// a server which accepts and then drops us is not dialled every few seconds.
const steadySession = time.Minute

// Runner keeps a feed of any kind connected.
type Runner struct {
	Source    Source
	Spec      Spec
	Session   Session // Run sets its Connected and Warn
	Reconnect bool
	Backoff   outbound.Backoff
	// OnState gets each change of state, with a reason unless it is Connecting, or Connected with nothing amiss.
	OnState func(state State, reason string)
}

// Run keeps one session open until ctx ends, the login is refused, or a
// session ends and Reconnect is off.
func (r Runner) Run(ctx context.Context) {
	for failures := 0; ; failures++ {
		r.OnState(Connecting, "")
		steady, err := r.connect(ctx)
		if ctx.Err() != nil {
			return
		}
		if _, refused := errors.AsType[Refusal](err); refused {
			r.OnState(Refused, err.Error())
			return
		}
		if !r.Reconnect {
			r.OnState(Stopped, err.Error()+"; reconnect is off")
			return
		}
		if steady {
			failures = 0
		}
		pause := outbound.Jitter(r.Backoff.Pause(failures))
		if least, ok := errors.AsType[MinPause](err); ok {
			pause = max(pause, least.Pause)
		}
		r.OnState(Waiting, fmt.Sprintf("%v; trying again in %v", err, pause.Round(time.Second)))
		if !wait.For(ctx, pause) {
			return
		}
	}
}

// connect runs one session. It returns whether that lasted for steadySession, and why it ended.
func (r Runner) connect(ctx context.Context) (steady bool, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var connected time.Time
	session := r.Session
	session.Connected = func() {
		connected = time.Now()
		r.OnState(Connected, "")
	}
	var warning string
	session.Warn = func(reason string) {
		if reason != warning {
			warning = reason
			r.OnState(Connected, reason)
		}
	}
	err = r.Source.Connect(ctx, r.Spec, session)
	return !connected.IsZero() && time.Since(connected) >= steadySession, err
}
