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
)

// Limits of feeds.
const (
	MaxFeeds         = 32 // saved from the dashboard
	MaxCommands      = 50
	MaxCommandLength = 500
)

// FeedSpec is a feed as a person writes it.
type FeedSpec source.Spec

func (f FeedSpec) withDefaults() FeedSpec {
	f.Host = strings.TrimSpace(f.Host)
	f.Callsign = strings.ToUpper(cmp.Or(strings.TrimSpace(f.Callsign), callsign.Placeholder))
	if f.kind() == nil {
		return f
	}
	return FeedSpec(f.kind().WithDefaults(source.Spec(f)))
}

func (f FeedSpec) addr() string { return net.JoinHostPort(f.Host, strconv.Itoa(f.Port)) }

// sameLogin matters because a cluster drops the older of two sessions of a
// call, so that two such feeds would evict each other for ever.
func (f FeedSpec) sameLogin(other FeedSpec) bool {
	return f.logsIn() && strings.EqualFold(f.addr(), other.addr()) && f.Callsign == other.Callsign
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
	}
	return f.kind().Validate(source.Spec(f))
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

// whyBlocked returns the state and the reason of a feed that must not be
// dialled. Both are empty for any other.
func (s *Service) whyBlocked(f FeedSpec) (source.State, string) {
	if f.kind() == nil { // a newer release saved it
		return source.Stopped, errUnknownKind(f.Kind).Error()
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
	}
	for _, f := range o.Filters {
		hosts = append(hosts, outbound.Host(f.PoloNotesURL))
	}
	return hosts
}
