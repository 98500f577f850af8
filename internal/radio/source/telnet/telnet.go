// Package telnet follows the telnet feed of a Reverse Beacon Network relay or a DX cluster.
package telnet

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/wait"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// State is where a connection stands.
type State string

// The states. Run ends in Refused or Stopped.
const (
	Connecting State = "connecting"
	Connected  State = "connected"
	Waiting    State = "waiting" // to connect again
	Refused    State = "refused" // the server turned the login down
	Stopped    State = "stopped"
)

// The wait before connecting again doubles from FirstBackoff to MaxBackoff.
const (
	FirstBackoff = 5 * time.Second
	MaxBackoff   = 5 * time.Minute
	// steadySession is how long a session must last to reset the wait, so that
	// a server which accepts and then drops us is not hammered.
	steadySession = time.Minute
)

// Telnet is a client of one RBN relay or DX cluster.
type Telnet struct {
	Addr           string // host:port
	Callsign       string
	Password       string   // sent only if the server asks for one
	Commands       []string // sent once after each login
	ConnectTimeout time.Duration
	ReadTimeout    time.Duration // of silence, after which the session is taken for dead
	Reconnect      bool
	Backoff        time.Duration // the first wait; FirstBackoff if zero

	// OnLine gets each line that is not blank: its length, and its spot or the
	// error of spot.Parse. It must not block for long.
	OnLine func(size int, s spot.Spot, err error)
	// OnState gets each change of state, with the reason for any but the first two.
	OnState func(state State, reason string)
}

// Run keeps one session open until ctx ends, the login is refused, or a
// session ends and Reconnect is off.
func (t *Telnet) Run(ctx context.Context) {
	for failures := 0; ; failures++ {
		t.OnState(Connecting, "")
		lasted, err := t.connect(ctx)
		if ctx.Err() != nil {
			return
		}
		if _, refused := errors.AsType[refusal](err); refused {
			t.OnState(Refused, err.Error())
			return
		}
		if !t.Reconnect {
			t.OnState(Stopped, err.Error()+"; reconnect is off")
			return
		}
		if lasted >= steadySession {
			failures = 0
		}
		pause := t.backoff(failures)
		t.OnState(Waiting, fmt.Sprintf("%v; trying again in %v", err, pause.Round(time.Second)))
		if !wait.For(ctx, pause) {
			return
		}
	}
}

// backoff takes up to a quarter off at random, so that clients which were
// dropped together do not return together.
func (t *Telnet) backoff(failures int) time.Duration {
	wait := t.Backoff
	if wait == 0 {
		wait = FirstBackoff
	}
	wait = min(wait<<min(failures, 16), MaxBackoff)
	return wait - rand.N(wait/4+1)
}

// connect runs one session, and returns how long it lasted and why it ended.
func (t *Telnet) connect(ctx context.Context) (time.Duration, error) {
	dialer := net.Dialer{Timeout: t.ConnectTimeout}
	conn, err := dialer.DialContext(ctx, "tcp", t.Addr)
	if err != nil {
		return 0, fmt.Errorf("cannot connect: %w", err)
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	s := session{Telnet: t, conn: conn, opened: time.Now()}
	err = s.run()
	return time.Since(s.opened), err
}
