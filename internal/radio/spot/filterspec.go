package spot

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
)

// Limits of one filter.
const (
	MaxNameLength     = 100    // bytes
	MaxListItems      = 10_000 // in each of its lists
	MaxItemLength     = 64     // bytes of a pattern or a band
	MaxURLLength      = 2048
	MaxRefreshSeconds = 366 * 24 * 60 * 60
)

// DefaultRefresh is how often a callsign list is fetched unless the filter says.
const DefaultRefresh = 30 * time.Minute

// FilterSpec is a filter as a person writes it. Its conditions are ANDed, and
// one that is absent holds for every spot. An empty list is not the same as
// none: empty Bands, Modes or SpotTypes match nothing, though empty Patterns
// match everything. Without Sources it takes only the RBN and the clusters.
type FilterSpec struct {
	Name            string   `toml:"name" json:"name,omitzero"`
	DXCall          Patterns `toml:"dx_call" json:"dx_call,omitzero"`
	Spotter         Patterns `toml:"spotter" json:"spotter,omitzero"`
	BaseCall        bool     `toml:"base_call" json:"base_call"` // also try each call without its prefixes and suffixes
	Bands           []string `toml:"bands" json:"bands,omitzero"`
	Modes           []Mode   `toml:"modes" json:"modes,omitzero"`
	SpotTypes       []Type   `toml:"spot_types" json:"spot_types,omitzero"`
	Sources         []Source `toml:"sources" json:"sources,omitzero"`
	Countries       []string `toml:"countries" json:"countries,omitzero"`   // of the spotted station, as the country file names them
	Continents      []string `toml:"continents" json:"continents,omitzero"` // of the spotted station
	MinSNR          *int     `toml:"min_snr" json:"min_snr,omitzero"`
	MaxSNR          *int     `toml:"max_snr" json:"max_snr,omitzero"`
	MinWPM          *int     `toml:"min_wpm" json:"min_wpm,omitzero"`
	MaxWPM          *int     `toml:"max_wpm" json:"max_wpm,omitzero"`
	PoloNotesURL    string   `toml:"polo_notes_url" json:"polo_notes_url,omitzero"`
	PoloRefreshSecs *int     `toml:"polo_refresh_secs" json:"polo_refresh_secs,omitzero"`
	MaxKeptEntries  *int     `toml:"max_kept_entries" json:"max_kept_entries,omitzero"`
}

// Patterns are alternatives for a whole call, in any case. Each may begin or
// end with one *. In TOML and JSON a single string stands for a list of one.
type Patterns []string

// UnmarshalText takes the single string of a TOML file.
func (p *Patterns) UnmarshalText(text []byte) error {
	*p = Patterns{string(text)}
	return nil
}

// UnmarshalJSON takes a string or a list of strings.
func (p *Patterns) UnmarshalJSON(data []byte) error {
	if json.Unmarshal(data, (*[]string)(p)) == nil {
		return nil
	}
	var one string
	if json.Unmarshal(data, &one) != nil {
		return errors.New("dx_call and spotter take a string or a list of strings")
	}
	*p = Patterns{one}
	return nil
}

// Refresh returns the time between fetches of the callsign list; 0 means once.
func (f FilterSpec) Refresh() time.Duration {
	if f.PoloRefreshSecs == nil {
		return DefaultRefresh
	}
	return time.Duration(*f.PoloRefreshSecs) * time.Second
}

// Validate returns the first fault of the filter, naming its key.
func (f FilterSpec) Validate() error {
	if len(f.Name) > MaxNameLength {
		return fmt.Errorf("name is longer than %d bytes", MaxNameLength)
	}
	if !utf8.ValidString(f.Name) || strings.ContainsFunc(f.Name, unicode.IsControl) {
		return fmt.Errorf("name %q is not plain text", f.Name)
	}
	for _, err := range []error{
		checkList("dx_call", f.DXCall, checkPattern),
		checkList("spotter", f.Spotter, checkPattern),
		checkList("bands", f.Bands, func(string) error { return nil }),
		checkList("modes", f.Modes, oneOf(knownModes)),
		checkList("spot_types", f.SpotTypes, oneOf(Types)),
		checkList("sources", f.Sources, oneOf(PublicSources)),
		checkList("countries", f.Countries, func(string) error { return nil }),
		checkList("continents", f.Continents, oneOf(callsign.Continents)),
		f.checkCallList(),
	} {
		if err != nil {
			return err
		}
	}
	if f.MaxKeptEntries != nil && *f.MaxKeptEntries < 0 {
		return errors.New("max_kept_entries cannot be negative")
	}
	return nil
}

// WhyNeverMatches returns why a valid filter, or a band of it, can never match.
// A config file may hold such a filter, because rbn-parser allows it.
func (f FilterSpec) WhyNeverMatches() error {
	var known []string
	for _, band := range bands {
		known = append(known, band.Name)
	}
	crossed := func(low, high *int) bool { return low != nil && high != nil && *low > *high }
	switch {
	case crossed(f.MinSNR, f.MaxSNR):
		return errors.New("min_snr is above max_snr")
	case crossed(f.MinWPM, f.MaxWPM):
		return errors.New("min_wpm is above max_wpm")
	}
	return checkList("bands", f.Bands, func(name string) error { return oneOf(known)(strings.ToLower(name)) })
}

func (f FilterSpec) checkCallList() error {
	if secs := f.PoloRefreshSecs; secs != nil && (*secs < 0 || *secs > MaxRefreshSeconds) {
		return fmt.Errorf("polo_refresh_secs must be from 0 to %d", MaxRefreshSeconds)
	}
	if f.PoloNotesURL == "" {
		return nil
	}
	if f.DXCall != nil {
		return errors.New("polo_notes_url and dx_call cannot be in one filter: each says which calls to match")
	}
	if len(f.PoloNotesURL) > MaxURLLength {
		return fmt.Errorf("polo_notes_url is longer than %d bytes", MaxURLLength)
	}
	if u, err := url.Parse(f.PoloNotesURL); err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https" {
		return fmt.Errorf("polo_notes_url %q is not an http or https address", f.PoloNotesURL)
	}
	return nil
}

func checkList[T ~string](key string, list []T, check func(T) error) error {
	if len(list) > MaxListItems {
		return fmt.Errorf("%s has more than %d entries", key, MaxListItems)
	}
	for _, item := range list {
		if len(item) > MaxItemLength {
			return fmt.Errorf("%s has an entry longer than %d bytes", key, MaxItemLength)
		}
		if err := check(item); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
	}
	return nil
}

func checkPattern(p string) error {
	stars := strings.Count(p, "*")
	if stars > 1 || stars == 1 && p[0] != '*' && p[len(p)-1] != '*' {
		return fmt.Errorf("the pattern %q may have only one wildcard *, first or last", p)
	}
	return nil
}

func oneOf[T ~string](known []T) func(T) error {
	return func(item T) error {
		if !slices.Contains(known, item) {
			return fmt.Errorf("%q is not one of %v", item, known)
		}
		return nil
	}
}
