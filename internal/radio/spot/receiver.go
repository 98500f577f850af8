package spot

import (
	"regexp"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
)

// gateways pass on spots from other networks, and hear nothing themselves.
var gateways = []string{"RBNHOLE", "RBNGATE", "SMS", "APRS2SOTA", "SOTAMAT", "SOTAWATCH", "SOTA", "POTA", "WWFF", "GMA"}

// relayedReport is how RBNHole words a skimmer's report.
var relayedReport = regexp.MustCompile(`(?i)^\[RBNHole\] at ([A-Z0-9/#-]{3,32})(?: +(\d{1,3}) WPM)?(?: +(-?\d{1,3}) dB)?`)

// Receiver names the station that heard DXCall, without a skimmer's -#. It is
// empty if none did: the spot is the operator's own notice, or a gateway's.
func (s Spot) Receiver() string {
	spotter := callsign.Node(s.Spotter)
	if !s.typed() {
		return spotter
	}
	if relayed := relayedReport.FindStringSubmatch(s.Comment); relayed != nil {
		return callsign.Node(relayed[1])
	}
	base := callsign.Base(spotter)
	if base == callsign.Base(s.DXCall) || slices.Contains(gateways, base) {
		return ""
	}
	return spotter
}

// typed reports whether the spot is a message to others, and not the output of a receiver or a log.
func (s Spot) typed() bool {
	return s.Source == POTA || s.Source.Cluster() && s.Type == OtherType && !strings.HasSuffix(s.Spotter, "#")
}
