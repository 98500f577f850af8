// Package wsjtx listens to the UDP messages of WSJT-X, for the contacts that it logs and
// the reports that it decodes. It can also tell WSJT-X the grid square of the track.
package wsjtx

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/netip"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/source"
)

// DefaultListen is where WSJT-X sends unless it is told otherwise.
const DefaultListen = "127.0.0.1:2237"

// Source is the source.Source of WSJT-X.
type Source struct{}

// WithDefaults listens on loopback unless the feed says otherwise.
func (Source) WithDefaults(spec source.Spec) source.Spec {
	spec.Listen = cmp.Or(spec.Listen, DefaultListen)
	return spec
}

// Validate checks the address to listen on.
func (Source) Validate(spec source.Spec) error {
	_, err := listenAddress(spec.Listen)
	return err
}

// LogsIn is false: there is no server.
func (Source) LogsIn() bool { return false }

// Connect listens until ctx ends. Silence is no fault, since WSJT-X need not be running.
func (Source) Connect(ctx context.Context, spec source.Spec, given source.Session) error {
	conn, err := listen(spec.Listen)
	if err != nil {
		return fmt.Errorf("cannot listen: %w", err)
	}
	defer conn.Close()
	context.AfterFunc(ctx, func() { conn.Close() })
	given.Connected()
	s := session{Spec: spec, Session: given, conn: conn, programs: map[string]*program{}}
	buffer := make([]byte, MaxDatagram)
	for {
		n, from, err := conn.ReadFromUDPAddrPort(buffer)
		if err != nil {
			return fmt.Errorf("cannot listen: %w", err)
		}
		heard, err := s.datagram(ctx, buffer[:n], from, time.Now())
		s.Received(n, heard, err)
	}
}

func listenAddress(text string) (*net.UDPAddr, error) {
	host, port, _ := net.SplitHostPort(text)
	switch host {
	case "":
		host = "0.0.0.0"
	case "localhost":
		host = "127.0.0.1"
	}
	address, err := netip.ParseAddrPort(net.JoinHostPort(host, port))
	if err != nil || address.Port() == 0 {
		return nil, fmt.Errorf("listen is %.60q; it must be an IP address and a port, such as %s", text, DefaultListen)
	}
	return net.UDPAddrFromAddrPort(address), nil
}

// listen joins a multicast address, by which several programs can hear one WSJT-X.
func listen(text string) (*net.UDPConn, error) {
	address, err := listenAddress(text)
	if err != nil {
		return nil, err
	}
	if address.IP.IsMulticast() {
		return net.ListenMulticastUDP("udp", nil, address)
	}
	return net.ListenUDP("udp", address)
}
