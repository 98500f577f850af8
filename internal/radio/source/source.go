// Package source says what a kind of feed must do, and keeps one connected.
// Each kind is a package below this one, with a row in the table of package feeds.
package source

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// Source is a kind of feed. It knows one protocol, and nothing of leases,
// back-off or storage. It keeps no state between calls.
type Source interface {
	// WithDefaults fills in what spec leaves out. Host must then be the host that
	// Connect contacts, for the offline rule, or empty if it contacts none.
	WithDefaults(spec Spec) Spec
	// Validate returns the first mistake in a spec that has its defaults.
	Validate(spec Spec) error
	// LogsIn reports whether the server is given the feed's callsign, which must then be a real
	// one. A kind that does not log in brings the reports of Spec.Calls alone, and runs only if there are some.
	LogsIn() bool
	// Connect runs one session, and returns why it ended, which is never nil.
	// ctx ends after it returns. After a Refusal it is not called again.
	Connect(ctx context.Context, spec Spec, session Session) error
}

// Spec is a feed as a person writes it. Its JSON is stored.
type Spec struct {
	Name     string   `json:"name"`
	Kind     string   `json:"kind,omitzero"` // empty for the default kind
	Host     string   `json:"host"`          // empty for the kind's default
	Port     int      `json:"port"`          // 0 for the kind's default
	Callsign string   `json:"callsign"`
	Password string   `json:"password"` // for a server that asks; never shown
	Commands []string `json:"commands"` // sent after each login

	URL     string `json:"url,omitzero"`      // of a web service; empty for the kind's default
	Listen  string `json:"listen,omitzero"`   // a UDP address; empty for the kind's default
	SetGrid bool   `json:"set_grid,omitzero"` // tell the program at Listen the grid square of the track
	// Calls are the linked calls to follow, in any form; none means all. Connect is given those that are linked now.
	Calls []string `json:"calls,omitzero"`

	// HostNamed says that the config file names Host, so that --offline allows it.
	HostNamed bool `json:"-"`
}

// Session is what a Source is given for one connection. Its functions must not
// be called at the same time, or after Connect has returned.
type Session struct {
	Allow          outbound.Allow // the offline rule, to pass to package outbound
	Version        string         // of this program, for a server that asks
	ConnectTimeout time.Duration
	ReadTimeout    time.Duration // the silence after which the connection counts as dead

	// Connected is called once, when the server has accepted the session.
	Connected func()
	// Warn shows what is amiss in a session that goes on. An empty reason clears it.
	Warn func(reason string)
	// Received is called for each line or message, with its size in bytes and
	// its spot. err is spot.ErrNotSpot for other content, or names the damage.
	Received func(size int, s spot.Spot, err error)

	Store  Store
	Tracks Tracks
}

// Store is what outlasts a session, and is the same for every process.
type Store interface {
	// TakeTurn reports whether a service may be asked now. After a yes, it says no to everyone for the pause.
	TakeTurn(ctx context.Context, service string, pause time.Duration) (bool, error)
	// Receivers returns the stations that have lately heard the feed's calls, the latest first.
	Receivers(ctx context.Context) ([]Receiver, error)
	// PlaceReceiver gives a station's grid to its recent reports that lack one.
	PlaceReceiver(ctx context.Context, r Receiver) error
}

// Receiver is a station that heard a call. Grid is empty if it is unknown.
type Receiver struct{ Name, Grid string }

// MinPause is a session's end after which the next must wait at least Pause.
type MinPause struct {
	error
	Pause time.Duration
}

// NoSoonerThan keeps to a service's rate after err, or to its Retry-After if that is longer.
func NoSoonerThan(pause time.Duration, err error) MinPause {
	if status, ok := errors.AsType[*outbound.StatusError](err); ok {
		pause = max(pause, status.RetryAfter)
	}
	return MinPause{err, pause}
}

// Refusal is a server's reason for turning a login down.
type Refusal string

func (r Refusal) Error() string { return "the server refused the login: " + string(r) }

// ValidateAddress checks Host and Port, for the kinds that use them.
func (s Spec) ValidateAddress() error {
	const maxHostLength = 253
	notInName := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(".-_", r)
	}
	_, notIP := netip.ParseAddr(s.Host)
	switch {
	case len(s.Host) > maxHostLength || notIP != nil && strings.ContainsFunc(s.Host, notInName):
		return fmt.Errorf("host %.80q is not a host name or an IP address; the port has a key of its own", s.Host)
	case s.Port < 1 || s.Port > 65535:
		return fmt.Errorf("port %d is not from 1 to 65535", s.Port)
	}
	return nil
}

// ValidateURL checks URL, for the kinds that use it.
func (s Spec) ValidateURL() error {
	const maxURLLength = 500
	u, err := url.Parse(s.URL)
	if err != nil || len(s.URL) > maxURLLength || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.User != nil {
		return fmt.Errorf("url must be an http or https URL of at most %d bytes, without a password", maxURLLength)
	}
	return nil
}

// BaseCalls returns the licence holder's own call for each of Calls, once.
func (s Spec) BaseCalls() (bases []string) {
	for _, call := range s.Calls {
		if base := callsign.Base(call); !slices.Contains(bases, base) {
			bases = append(bases, base)
		}
	}
	return bases
}

// Follows reports whether call is a form of one of Calls.
func (s Spec) Follows(call string) bool {
	base := callsign.Base(call)
	return slices.ContainsFunc(s.Calls, func(followed string) bool { return callsign.Base(followed) == base })
}
