// Package aprs follows the linked calls on APRS-IS. It only receives: their
// positions become tracks, and the stations that heard them become receivers.
package aprs

import (
	"cmp"
	"context"
	"fmt"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/internal/radio/source"
)

// The pool of APRS-IS servers, and its port for clients with a filter.
const (
	DefaultHost = "rotate.aprs2.net"
	DefaultPort = 14580
)

// Source is the source.Source of APRS-IS.
type Source struct{}

// WithDefaults makes a feed the public pool's unless it says otherwise.
func (Source) WithDefaults(spec source.Spec) source.Spec {
	spec.Host = cmp.Or(spec.Host, DefaultHost)
	spec.Port = cmp.Or(spec.Port, DefaultPort)
	return spec
}

// Validate checks the server's address.
func (Source) Validate(spec source.Spec) error { return spec.ValidateAddress() }

// LogsIn is false: a followed call stands in for a feed that has no callsign.
func (Source) LogsIn() bool { return false }

// Connect logs in without a passcode, and reads packets until the connection ends.
func (Source) Connect(ctx context.Context, spec source.Spec, given source.Session) error {
	receivers, err := given.Store.Receivers(ctx)
	if err != nil {
		return err
	}
	conn, err := outbound.Dial(ctx, given.Allow, spec.Host, spec.Port, given.ConnectTimeout)
	if err != nil {
		return fmt.Errorf("cannot connect: %w", err)
	}
	defer conn.Close()
	s := session{Spec: spec, Session: given, conn: conn, grids: map[string]string{}}
	for _, r := range receivers {
		s.watched = append(s.watched, r.Name)
		s.grids[r.Name] = r.Grid
	}
	return s.run(ctx)
}
