// Package source says what a kind of feed must do, and keeps one connected.
// Each kind is a package below this one, with a row in the table of package feeds.
package source

import (
	"context"
	"fmt"
	"net/netip"
	"strings"
	"time"
	"unicode"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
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
	// LogsIn reports whether the server is given the feed's callsign, which must then be a real one.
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

	// HostNamed says that the config file names Host, so that --offline allows it.
	HostNamed bool `json:"-"`
}

// Session is what a Source is given for one connection.
type Session struct {
	Allow          outbound.Allow // the offline rule, to pass to package outbound
	ConnectTimeout time.Duration
	ReadTimeout    time.Duration // the silence after which the connection counts as dead

	// Connected is called once, when the server has accepted the session.
	Connected func()
	// Received is called for each line or message, with its size in bytes and
	// its spot. err is spot.ErrNotSpot for other content, or names the damage.
	Received func(size int, s spot.Spot, err error)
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
