package feeds

import (
	"cmp"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
)

// Limits of feeds.
const (
	MaxFeeds         = 32 // saved from the dashboard
	MaxCommands      = 50
	MaxCommandLength = 500
	// MaxCalls is how many calls a feed can follow. As many fit in the filter of APRS-IS.
	MaxCalls = 40
)

// FeedSpec is a feed as a person writes it.
type FeedSpec source.Spec

func (f FeedSpec) withDefaults() FeedSpec {
	f.Host = strings.TrimSpace(f.Host)
	f.URL = strings.TrimSpace(f.URL)
	f.Listen = strings.TrimSpace(f.Listen)
	f.Callsign = strings.ToUpper(cmp.Or(strings.TrimSpace(f.Callsign), callsign.Placeholder))
	if f.kind() == nil {
		return f
	}
	if f.Callsign == callsign.Placeholder && !f.logsIn() {
		f.Callsign = ""
	}
	f.Calls = slices.Clone(f.Calls)
	for i, call := range f.Calls {
		f.Calls[i] = strings.ToUpper(strings.TrimSpace(call))
	}
	return FeedSpec(f.kind().WithDefaults(source.Spec(f)))
}

// addr says where the feed's reports come from. It leaves out a URL's query, which is not for the log.
func (f FeedSpec) addr() string {
	if f.Port == 0 {
		root, _, _ := strings.Cut(f.URL, "?")
		return cmp.Or(f.Listen, root)
	}
	return net.JoinHostPort(f.Host, strconv.Itoa(f.Port))
}

// clash says why f cannot run beside other, or returns nil.
func (f FeedSpec) clash(other FeedSpec) error {
	switch {
	case f.kindName() != other.kindName() || !strings.EqualFold(f.addr(), other.addr()):
		return nil
	case !f.logsIn():
		return fmt.Errorf("the feed %q already follows %s", other.Name, other.addr())
	case f.Callsign == other.Callsign:
		// A cluster drops the older of two sessions of a call, so they would evict each other for ever.
		return fmt.Errorf("the feed %q already logs in there with that call; add an SSID such as -2", other.Name)
	}
	return nil
}

// followed returns the linked calls that f follows. A kind that logs in follows none.
func (f FeedSpec) followed(atlas *stations.Atlas) []string {
	if f.logsIn() {
		return nil
	}
	if len(f.Calls) == 0 {
		return atlas.Calls(func(stations.Operator) bool { return true })
	}
	return slices.DeleteFunc(slices.Clone(f.Calls), func(call string) bool { return !atlas.Linked(call) })
}

// anonymous reports whether f would log in to the RBN under nobody's call.
func (f FeedSpec) anonymous() bool {
	host := "." + strings.ToLower(strings.TrimSuffix(f.Host, "."))
	return strings.HasSuffix(host, ".reversebeacon.net") && callsign.Base(f.Callsign) == callsign.Placeholder
}

// validate returns the first mistake in a spec that has its defaults.
func (f FeedSpec) validate() error {
	switch {
	case f.Name == "" || !oneLine(f.Name, spot.MaxNameLength):
		return fmt.Errorf("name must be one line of 1 to %d bytes", spot.MaxNameLength)
	case f.kind() == nil:
		return errUnknownKind(f.Kind)
	case !oneLine(f.Callsign, callsign.MaxLength):
		return fmt.Errorf("callsign must be one line of at most %d bytes", callsign.MaxLength)
	case !oneLine(f.Password, MaxCommandLength):
		return fmt.Errorf("password must be one line of at most %d bytes", MaxCommandLength)
	case len(f.Commands) > MaxCommands || slices.ContainsFunc(f.Commands, func(c string) bool { return !oneLine(c, MaxCommandLength) }):
		return fmt.Errorf("commands takes at most %d, each one line of at most %d bytes", MaxCommands, MaxCommandLength)
	case len(f.Calls) > MaxCalls:
		return fmt.Errorf("calls takes at most %d", MaxCalls)
	}
	for _, call := range f.Calls {
		if err := callsign.CheckLogin(call); err != nil {
			return fmt.Errorf("calls: %w", err)
		}
	}
	return cmp.Or(f.validateKeys(), f.kind().Validate(source.Spec(f)))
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
		if err := full.validate(); err != nil {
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
			if err := full.clash(other.withDefaults()); err != nil {
				return nil, fmt.Errorf("feed %q: %w", spec.Name, err)
			}
		}
		feeds = append(feeds, spec)
	}
	return feeds, nil
}

// whyBlocked returns the state and the reason of a feed that must not be
// dialled. Both are empty for any other.
func (s *Service) whyBlocked(f feedSetup) (source.State, string) {
	if f.kind() == nil { // a newer release saved it
		return source.Stopped, errUnknownKind(f.Kind).Error()
	}
	if !f.logsIn() && len(f.following) == 0 {
		return source.Stopped, "it has no linked callsign to follow; it starts when one is linked"
	}
	if len(f.following) > MaxCalls {
		return source.Stopped, fmt.Sprintf("more than %d callsigns are linked; list those to follow in the feed's calls", MaxCalls)
	}
	if f.Host == "" || outbound.IsLoopback(f.Host) {
		return "", ""
	}
	if err := s.allow(f.Host); err != nil {
		return source.Offline, err.Error()
	}
	if err := callsign.CheckLogin(f.Callsign); err != nil && f.logsIn() {
		return source.Stopped, err.Error()
	}
	return "", ""
}

// namedHosts returns the hosts that the config file names for feeds and filters.
func (o Options) namedHosts() (hosts []string) {
	for _, f := range o.Feeds {
		if f.HostNamed {
			hosts = append(hosts, f.Host)
		}
		hosts = append(hosts, outbound.Host(f.URL))
	}
	for _, f := range o.Filters {
		hosts = append(hosts, outbound.Host(f.PoloNotesURL))
	}
	return hosts
}
