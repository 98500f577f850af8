// Package outbound makes the connections that the program opens to other hosts.
// It holds the offline rule, the limits of a request, and the pauses between tries.
package outbound

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Allow says why a host must not be contacted, or returns nil.
type Allow func(host string) error

// OfflineRule returns the rule of --offline, which allows only loopback and the
// hosts that the config file names. Unless offline is set, it allows every host.
func OfflineRule(offline bool, named ...string) Allow {
	return func(host string) error {
		isNamed := host != "" && slices.ContainsFunc(named, func(name string) bool { return strings.EqualFold(name, host) })
		if !offline || isNamed || IsLoopback(host) {
			return nil
		}
		return fmt.Errorf("the server runs with --offline, and its config file does not name %s", host)
	}
}

// IsLoopback reports whether host is this machine. It looks up no name.
func IsLoopback(host string) bool {
	addr, err := netip.ParseAddr(host)
	return err == nil && addr.IsLoopback() || strings.EqualFold(host, "localhost")
}

// Host returns the host of a URL, or "" if it has none.
func Host(address string) string {
	u, err := url.Parse(address)
	if err != nil {
		return ""
	}
	return u.Hostname()
}

// Dial opens a TCP connection, which is closed when ctx ends.
func Dial(ctx context.Context, allow Allow, host string, port int, timeout time.Duration) (net.Conn, error) {
	if err := allow(host); err != nil {
		return nil, err
	}
	dialer := net.Dialer{Timeout: timeout}
	conn, err := dialer.DialContext(ctx, "tcp", net.JoinHostPort(host, strconv.Itoa(port)))
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, func() { conn.Close() })
	return conn, nil
}
