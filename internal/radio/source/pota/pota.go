// Package pota polls Parks on the Air for the spots of the linked calls.
package pota

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/internal/platform/wait"
	"github.com/wavetrail/wavetrail/internal/radio/source"
)

// DefaultURL is the root of POTA's API.
const DefaultURL = "https://api.pota.app"

// MaxAnswer bounds the list of spots in bytes. A busy half hour has about 1 MB.
const MaxAnswer = 16 << 20

// pollEvery is the pause after any request, whatever came of it.
const pollEvery = time.Minute

// Source is the source.Source of POTA.
type Source struct{}

// WithDefaults makes a feed POTA's own unless it says otherwise.
func (Source) WithDefaults(spec source.Spec) source.Spec {
	spec.URL = cmp.Or(spec.URL, DefaultURL)
	spec.Host = cmp.Or(spec.Host, outbound.Host(spec.URL))
	return spec
}

// Validate checks the URL.
func (Source) Validate(spec source.Spec) error {
	if spec.Host != outbound.Host(spec.URL) {
		return errors.New("a feed of the kind pota takes url, and no host")
	}
	return spec.ValidateURL()
}

// LogsIn is false: the list is public.
func (Source) LogsIn() bool { return false }

// Connect polls until a request fails. It asks for everyone's spots, which
// takes one request for any number of calls, and names none of them.
func (Source) Connect(ctx context.Context, spec source.Spec, given source.Session) error {
	var seen map[key]bool // the spots of the last answer, which the next mostly repeats
	for {
		records, err := fetch(ctx, spec.URL, given)
		if err != nil {
			return source.NoSoonerThan(pollEvery, fmt.Errorf("cannot fetch the spots: %w", err))
		}
		if seen == nil {
			given.Connected()
		}
		seen = passOn(records, seen, spec, given)
		if !wait.For(ctx, pollEvery) {
			return ctx.Err()
		}
	}
}

func fetch(ctx context.Context, root string, given source.Session) ([]json.RawMessage, error) {
	address, err := url.Parse(root)
	if err != nil {
		return nil, err
	}
	if !strings.Contains(address.Path+"/", "/spot/") { // else it names a list itself
		address = address.JoinPath("spot")
	}
	answer, err := outbound.Download(ctx, given.Allow, address.String(), outbound.Limits{Timeout: given.ConnectTimeout, MaxBytes: MaxAnswer})
	if err != nil {
		return nil, err
	}
	var records []json.RawMessage
	if err := json.Unmarshal(answer, &records); err != nil {
		return nil, fmt.Errorf("the answer is not a list of spots: %w", err)
	}
	return records, nil
}
