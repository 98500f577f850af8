package spot

import (
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
)

// CallSet is a set of calls in upper case.
type CallSet map[string]struct{}

// Filter is a FilterSpec made ready for matching. It is safe for concurrent use.
type Filter struct {
	spec        FilterSpec
	dx, spotter *callMatcher // nil takes any call
	bands       []string     // in their usual spelling
	countryOf   CountryOf
}

// CountryOf returns where a call operates from, or nil if that is unknown.
type CountryOf func(call string) *callsign.Country

// Compile prepares a valid spec. listed is the content of its PoloNotesURL,
// which is nil, and matches nothing, until that has been fetched. countryOf is
// called only if the spec names countries or continents.
func Compile(spec FilterSpec, listed CallSet, countryOf CountryOf) *Filter {
	f := &Filter{spec: spec, dx: compilePatterns(spec.DXCall), spotter: compilePatterns(spec.Spotter), countryOf: countryOf}
	if spec.PoloNotesURL != "" {
		f.dx = &callMatcher{whole: listed}
	}
	for _, name := range spec.Bands {
		if band := ParseBand(name); band != "" {
			f.bands = append(f.bands, band)
		}
	}
	return f
}

// Match reports whether s meets every condition. A bound on a number that the
// spot lacks is not met.
func (f *Filter) Match(s *Spot) bool {
	spec := &f.spec
	return (spec.Sources == nil && s.Source.Cluster() || slices.Contains(spec.Sources, s.Source)) &&
		(spec.Bands == nil || slices.Contains(f.bands, s.Band())) &&
		(spec.Modes == nil || slices.Contains(spec.Modes, s.Mode)) &&
		(spec.SpotTypes == nil || slices.Contains(spec.SpotTypes, s.Type)) &&
		s.SNR.within(spec.MinSNR, spec.MaxSNR) && s.WPM.within(spec.MinWPM, spec.MaxWPM) &&
		f.matchCall(f.dx, s.DXCall) && f.matchCall(f.spotter, s.Spotter) && f.matchCountry(s.DXCall)
}

func (f *Filter) matchCountry(call string) bool {
	countries, continents := f.spec.Countries, f.spec.Continents
	if countries == nil && continents == nil {
		return true
	}
	country := f.countryOf(call)
	return country != nil &&
		(countries == nil || slices.ContainsFunc(countries, func(name string) bool { return strings.EqualFold(name, country.Name) })) &&
		(continents == nil || slices.Contains(continents, country.Continent))
}

func (f *Filter) matchCall(m *callMatcher, call string) bool {
	return m == nil || m.match(call) || f.spec.BaseCall && m.match(callsign.Base(call))
}

func (r Reading) within(low, high *int) bool {
	return (low == nil || r.Known && r.Value >= *low) && (high == nil || r.Known && r.Value <= *high)
}

type callMatcher struct {
	whole              CallSet
	prefixes, suffixes []string
}

func compilePatterns(patterns Patterns) *callMatcher {
	if len(patterns) == 0 {
		return nil
	}
	m := &callMatcher{whole: CallSet{}}
	for _, pattern := range patterns {
		pattern = strings.ToUpper(pattern)
		if prefix, ok := strings.CutSuffix(pattern, "*"); ok {
			m.prefixes = append(m.prefixes, prefix)
		} else if suffix, ok := strings.CutPrefix(pattern, "*"); ok {
			m.suffixes = append(m.suffixes, suffix)
		} else {
			m.whole[pattern] = struct{}{}
		}
	}
	return m
}

func (m *callMatcher) match(call string) bool {
	_, listed := m.whole[call]
	return listed ||
		slices.ContainsFunc(m.prefixes, func(p string) bool { return strings.HasPrefix(call, p) }) ||
		slices.ContainsFunc(m.suffixes, func(s string) bool { return strings.HasSuffix(call, s) })
}
