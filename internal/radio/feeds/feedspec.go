package feeds

import (
	"cmp"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/source/telnet"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// Limits of feeds.
const (
	MaxFeeds         = 32 // saved from the dashboard
	MaxCommands      = 50
	MaxCommandLength = 500
	maxHostLength    = 253
)

// offline is the state of a feed that Options.Offline keeps from dialling.
const offline telnet.State = "offline"

// FeedSpec is a telnet feed as a person writes it.
type FeedSpec struct {
	Name     string   `json:"name"`
	Host     string   `json:"host"` // empty for DefaultHost
	Port     int      `json:"port"` // 0 for DefaultPort
	Callsign string   `json:"callsign"`
	Password string   `json:"password"` // for a cluster that asks; never shown
	Commands []string `json:"commands"` // sent after each login

	// HostNamed says that the config file names Host, so that Offline allows it.
	HostNamed bool `json:"-"`
}

func (f FeedSpec) withDefaults() FeedSpec {
	f.Host = cmp.Or(strings.TrimSpace(f.Host), DefaultHost)
	f.Port = cmp.Or(f.Port, DefaultPort)
	f.Callsign = strings.ToUpper(cmp.Or(strings.TrimSpace(f.Callsign), callsign.Placeholder))
	return f
}

func (f FeedSpec) addr() string { return net.JoinHostPort(f.Host, strconv.Itoa(f.Port)) }

// sameLogin matters because a cluster drops the older of two sessions of a
// call, so that two such feeds would evict each other for ever.
func (f FeedSpec) sameLogin(other FeedSpec) bool {
	return strings.EqualFold(f.addr(), other.addr()) && f.Callsign == other.Callsign
}

// anonymous reports whether f would log in to the RBN under nobody's call.
func (f FeedSpec) anonymous() bool {
	host := "." + strings.ToLower(strings.TrimSuffix(f.Host, "."))
	return strings.HasSuffix(host, ".reversebeacon.net") && callsign.Base(f.Callsign) == callsign.Placeholder
}

// check returns the first fault of a spec that has its defaults.
func (f FeedSpec) check() error {
	foreign := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(".-_", r)
	}
	_, notAddress := netip.ParseAddr(f.Host)
	switch {
	case f.Name == "" || !oneLine(f.Name, spot.MaxNameLength):
		return fmt.Errorf("name must be one line of 1 to %d bytes", spot.MaxNameLength)
	case len(f.Host) > maxHostLength || notAddress != nil && strings.ContainsFunc(f.Host, foreign):
		return fmt.Errorf("host %.80q is not a host name or an IP address; the port has a key of its own", f.Host)
	case f.Port < 1 || f.Port > 65535:
		return fmt.Errorf("port %d is not from 1 to 65535", f.Port)
	case !oneLine(f.Callsign, callsign.MaxLength):
		return fmt.Errorf("callsign must be one line of at most %d bytes", callsign.MaxLength)
	case !oneLine(f.Password, MaxCommandLength):
		return fmt.Errorf("password must be one line of at most %d bytes", MaxCommandLength)
	case len(f.Commands) > MaxCommands || slices.ContainsFunc(f.Commands, func(c string) bool { return !oneLine(c, MaxCommandLength) }):
		return fmt.Errorf("commands takes at most %d, each one line of at most %d bytes", MaxCommands, MaxCommandLength)
	}
	return nil
}

func oneLine(text string, limit int) bool {
	return len(text) <= limit && utf8.ValidString(text) && !strings.ContainsFunc(text, unicode.IsControl)
}

// configuredFeeds names and checks the feeds of the config file. It leaves out
// a feed of the RBN that has no callsign yet, which is the default.
func configuredFeeds(specs []FeedSpec, log *slog.Logger) (feeds []FeedSpec, err error) {
	for i, spec := range specs {
		spec.Name = cmp.Or(spec.Name, fmt.Sprintf("feed_%d", i))
		full := spec.withDefaults()
		if err := full.check(); err != nil {
			return nil, fmt.Errorf("feed %q: %w", spec.Name, err)
		}
		if full.anonymous() {
			log.Info("not dialling the RBN until a callsign is set", "feed", spec.Name)
			continue
		}
		for _, other := range feeds {
			if other.Name == spec.Name {
				return nil, fmt.Errorf("two feeds are named %q", spec.Name)
			}
			if full.sameLogin(other.withDefaults()) {
				return nil, fmt.Errorf("feed %q: %w", spec.Name, errSameLogin(other))
			}
		}
		feeds = append(feeds, spec)
	}
	return feeds, nil
}

func errSameLogin(other FeedSpec) error {
	return fmt.Errorf("the feed %q already logs in there with that call; add an SSID such as -2", other.Name)
}

// bar returns the state and the reason of a feed that must not be dialled.
func (s *Service) bar(f FeedSpec) (telnet.State, string) {
	if err := s.mayDial(f.Host); err != nil {
		return offline, err.Error()
	}
	if err := callsign.CheckLogin(f.Callsign); err != nil && !loopback(f.Host) {
		return telnet.Stopped, err.Error()
	}
	return "", ""
}

// mayDial says why host is out of bounds, or returns nil.
func (s *Service) mayDial(host string) error {
	inFeed := func(f FeedSpec) bool { return f.HostNamed && strings.EqualFold(f.Host, host) }
	inFilter := func(f spot.FilterSpec) bool {
		u, err := url.Parse(f.PoloNotesURL)
		return err == nil && strings.EqualFold(u.Hostname(), host)
	}
	o := &s.options
	if !o.Offline || loopback(host) || host != "" && (slices.ContainsFunc(o.Feeds, inFeed) || slices.ContainsFunc(o.Filters, inFilter)) {
		return nil
	}
	return fmt.Errorf("the server runs with --offline, and its config file does not name %s", host)
}

func loopback(host string) bool {
	addr, err := netip.ParseAddr(host)
	return err == nil && addr.IsLoopback() || strings.EqualFold(host, "localhost")
}
