package feeds

import (
	"bytes"
	"context"
	"errors"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// Limits of fetching a callsign list.
const (
	MaxCallListBytes = 16 << 20
	callListTimeout  = 30 * time.Second
)

// FetchCallList downloads a Ham2K PoLo notes file and returns its calls. allow
// is asked about each host before it is contacted, redirects included.
func FetchCallList(ctx context.Context, address string, allow outbound.Allow) (spot.CallSet, error) {
	text, err := outbound.Download(ctx, allow, address, outbound.Limits{Timeout: callListTimeout, MaxBytes: MaxCallListBytes})
	if err != nil {
		return nil, err
	}
	return parseCallList(text)
}

// parseCallList takes the first word of each line that is not a # comment.
func parseCallList(text []byte) (spot.CallSet, error) {
	text = bytes.TrimSpace(bytes.TrimPrefix(text, []byte("\uFEFF")))
	if bytes.HasPrefix(text, []byte("<")) {
		return nil, errors.New("the address gives a web page, not a plain list of calls")
	}
	calls := spot.CallSet{}
	for line := range bytes.FieldsFuncSeq(text, func(r rune) bool { return r == '\r' || r == '\n' }) {
		for word := range bytes.FieldsSeq(line) {
			if word[0] != '#' && len(word) <= callsign.MaxLength {
				calls[strings.ToUpper(string(word))] = struct{}{}
			}
			break
		}
	}
	return calls, nil
}
