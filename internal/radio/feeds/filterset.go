package feeds

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"maps"
	"reflect"
	"slices"

	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

// Filter is a filter as users see it.
type Filter struct {
	spot.FilterSpec
	Source  Source     `json:"source"`
	Version int64      `json:"version"` // 0 in the config file
	List    *ListState `json:"list,omitzero"`
}

// filterSet is the filters in effect. It is replaced, never changed.
type filterSet struct {
	filters  []Filter
	compiled []*spot.Filter
	hidden   []bool // by an earlier filter of the same name
	layout   spotstore.Layout
}

func configuredFilters(specs []spot.FilterSpec, log *slog.Logger) ([]spot.FilterSpec, error) {
	specs = slices.Clone(specs)
	for i := range specs {
		specs[i].Name = cmp.Or(specs[i].Name, fmt.Sprintf("filter_%d", i))
		if err := specs[i].Validate(); err != nil {
			return nil, fmt.Errorf("filter %q: %w", specs[i].Name, err)
		}
		if reason := specs[i].WhyNeverMatches(); reason != nil {
			log.Warn("a filter asks for what no spot has", "filter", specs[i].Name, "reason", reason)
		}
	}
	return specs, nil
}

func (s *Service) inConfig(name string) bool {
	return slices.ContainsFunc(s.options.Filters, func(f spot.FilterSpec) bool { return f.Name == name })
}

func (s *Service) reloadFilters(ctx context.Context) error {
	var filters []Filter
	for _, spec := range s.options.Filters {
		filters = append(filters, Filter{FilterSpec: spec, Source: FromConfig})
	}
	saved, err := s.savedFilters.All(ctx)
	if err != nil {
		return err
	}
	for _, item := range saved {
		if !s.inConfig(item.Name) {
			filters = append(filters, Filter{FilterSpec: item.Value, Source: FromDashboard, Version: item.Version})
		}
	}
	old := s.filters.Load()
	if old != nil && slices.EqualFunc(old.filters, filters, func(a, b Filter) bool {
		return a.Version == b.Version && reflect.DeepEqual(a.FilterSpec, b.FilterSpec)
	}) {
		return nil
	}
	set := s.compile(filters)
	// Without [storage] the queues are left as they are, for when it is back.
	if s.options.Queues != nil {
		if err := s.store.Arrange(ctx, set.layout); err != nil {
			return err
		}
	}
	s.filters.Store(set)
	maps.DeleteFunc(s.lists, func(key listKey, _ callList) bool {
		return !slices.ContainsFunc(filters, func(f Filter) bool { return listKeyOf(f.FilterSpec) == key })
	})
	return nil
}

// compile reads s.lists, so the caller holds s.reloading.
func (s *Service) compile(filters []Filter) *filterSet {
	set := &filterSet{}
	for i, f := range filters {
		list := s.lists[listKeyOf(f.FilterSpec)]
		if f.PoloNotesURL != "" {
			f.List = &list.ListState
		}
		hidden := set.find(f.Name) >= 0
		set.filters = append(set.filters, f)
		set.compiled = append(set.compiled, spot.Compile(f.FilterSpec, list.calls, s.options.Stations.CountryOf))
		set.hidden = append(set.hidden, hidden)
		if queues := s.options.Queues; queues != nil {
			limit := spotstore.QueueLimit{Name: f.Name, MaxKept: *cmp.Or(f.MaxKeptEntries, &queues.DefaultMaxKept)}
			if hidden { // it still has a queue, under a name that no filter can have
				limit.Name = fmt.Sprintf("%s\t%d", f.Name, i)
			}
			set.layout = spotstore.Layout{Queues: append(set.layout.Queues, limit), MaxBytes: queues.GlobalMaxBytes}
		}
	}
	return set
}

// find returns the index of the first filter of that name, or -1.
func (set *filterSet) find(name string) int {
	return slices.IndexFunc(set.filters, func(f Filter) bool { return f.Name == name })
}

// match returns the names of the filters that s passes, and the queues it enters.
func (set *filterSet) match(s *spot.Spot) (names []string, queues []int) {
	names = []string{}
	if s.Past {
		return names, nil
	}
	for i, filter := range set.compiled {
		if !filter.Match(s) {
			continue
		}
		if !set.hidden[i] {
			names = append(names, set.filters[i].Name)
		}
		if set.layout.Queues != nil {
			queues = append(queues, i)
		}
	}
	return names, queues
}
