// Package telnet follows the telnet feed of a Reverse Beacon Network relay or a DX cluster.
package telnet

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/internal/radio/source"
)

// The RBN's relay for CW and RTTY, which is rbn-parser's default.
const (
	DefaultHost = "telnet.reversebeacon.net"
	DefaultPort = 7000
)

// Source is the source.Source of telnet feeds.
type Source struct{}

// WithDefaults makes a feed the RBN's unless it says otherwise.
func (Source) WithDefaults(spec source.Spec) source.Spec {
	spec.Host = cmp.Or(spec.Host, DefaultHost)
	spec.Port = cmp.Or(spec.Port, DefaultPort)
	return spec
}

// Validate checks the server's address.
func (Source) Validate(spec source.Spec) error { return spec.ValidateAddress() }

// LogsIn is true: relays and clusters ask for a callsign.
func (Source) LogsIn() bool { return true }

// Connect logs in, and reads lines until the connection ends.
func (Source) Connect(ctx context.Context, spec source.Spec, given source.Session) error {
	conn, err := outbound.Dial(ctx, given.Allow, spec.Host, spec.Port, given.ConnectTimeout)
	if err != nil {
		return fmt.Errorf("cannot connect: %w", err)
	}
	defer conn.Close()
	s := session{Spec: spec, Session: given, conn: conn, opened: time.Now()}
	return s.run()
}
