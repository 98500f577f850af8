package auth

import (
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
)

// Policy is which other hosts and sites the server believes.
type Policy struct {
	// Origins are the sites whose pages may read from this server.
	Origins []string
	// PublicURL is how browsers reach the server, where a proxy rewrites Host.
	PublicURL string
	// Proxies may say who the client is: its address, and with UserHeader its user.
	Proxies    []netip.Prefix
	UserHeader string
}

func peer(r *http.Request) netip.Addr {
	addr, _ := netip.ParseAddrPort(r.RemoteAddr) // an invalid one is in no prefix
	return addr.Addr().Unmap().WithZone("")
}

func (p Policy) trusts(addr netip.Addr) bool {
	return slices.ContainsFunc(p.Proxies, func(proxy netip.Prefix) bool { return proxy.Contains(addr) })
}

// client follows X-Forwarded-For back through the trusted proxies.
func (p Policy) client(r *http.Request) netip.Addr {
	addr := peer(r)
	if !p.trusts(addr) {
		return addr
	}
	for _, hop := range slices.Backward(strings.Split(strings.Join(r.Header.Values("X-Forwarded-For"), ","), ",")) {
		next, err := netip.ParseAddr(strings.TrimSpace(hop))
		if err != nil {
			break
		}
		addr = next.Unmap()
		if !p.trusts(addr) {
			break
		}
	}
	return addr
}

// BaseURL returns the server's address for links that are given to others.
func (p Policy) BaseURL(r *http.Request) string {
	if p.PublicURL != "" {
		return p.PublicURL
	}
	if secure(r) {
		return "https://" + r.Host
	}
	return "http://" + r.Host
}

// secure reports whether the client's own connection is TLS. A client that lies harms only itself.
func secure(r *http.Request) bool {
	return r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https" || strings.HasPrefix(r.Header.Get("Origin"), "https:")
}

// IsLoopback reports whether a host, with or without a port, can only mean this machine.
func IsLoopback(host string) bool {
	if h, _, err := net.SplitHostPort(host); err == nil {
		host = h
	}
	addr, err := netip.ParseAddr(strings.Trim(host, "[]"))
	return err == nil && addr.Unmap().IsLoopback() || strings.EqualFold(strings.TrimSuffix(host, "."), "localhost")
}

var proxyHeaders = []string{"Forwarded", "Via", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Real-Ip", "Cf-Connecting-Ip"}

// ThroughProxy reports whether the request has a header that proxies add.
func ThroughProxy(r *http.Request) bool {
	return slices.ContainsFunc(proxyHeaders, func(header string) bool { return r.Header[header] != nil })
}

// requireLocal refuses all but a request made on this machine, to this
// machine. Checking Host is what defeats DNS rebinding.
func requireLocal(r *http.Request) error {
	const remedy = "until an account exists, only local requests are served: create one on the Settings page or with `wavetrail user add`"
	switch {
	case !peer(r).IsLoopback():
		return fault.New(fault.Forbidden, "the request comes from another machine; %s", remedy)
	case !IsLoopback(r.Host):
		return fault.New(fault.Forbidden, "the request is for the host %.100q; %s", r.Host, remedy)
	case ThroughProxy(r):
		return fault.New(fault.Forbidden, "the request came through a proxy; %s", remedy)
	}
	return nil
}

// foreign reports whether another site's page made the request.
func (p Policy) foreign(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	switch r.Header.Get("Sec-Fetch-Site") {
	case "same-origin", "none":
		return false
	case "":
		u, err := url.Parse(origin)
		return origin != "" && origin != p.PublicURL && (err != nil || !strings.EqualFold(u.Host, r.Host))
	}
	return true
}

// Lets reports whether the request is from the page of a configured origin.
func (p Policy) Lets(r *http.Request) bool { return slices.Contains(p.Origins, r.Header.Get("Origin")) }

// ErrForeign refuses a request that another site's page made.
var ErrForeign = fault.New(fault.Forbidden, "the request comes from another site's page; [http] allowed_origins lists those that may read")

// checkOrigin lets another site link to a page, and a configured one read.
// It covers GET too, since sockets and some phone protocols use it.
func (p Policy) checkOrigin(r *http.Request, access httpx.Access) error {
	if !p.foreign(r) {
		return nil
	}
	get := r.Method == http.MethodGet || r.Method == http.MethodHead
	link := get && r.Header.Get("Sec-Fetch-Mode") == "navigate" && access != httpx.Publish
	reads := access != httpx.Publish && (get || r.Method == http.MethodOptions || access == httpx.Query)
	if link || reads && p.Lets(r) {
		return nil
	}
	return ErrForeign
}
