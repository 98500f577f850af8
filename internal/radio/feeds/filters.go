package feeds

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

// MaxFilters bounds the filters saved from the dashboard.
const MaxFilters = 200

// NoQueues says why a service has no queues.
const NoQueues = "The config file has no [storage] section, so filters keep no queues. Add the line [storage] to it and restart."

const filtersChanged = "filters.changed"

// HasQueues reports whether filters keep queues.
func (s *Service) HasQueues() bool { return s.options.Queues != nil }

// currentFilters includes what another process saved a moment ago.
func (s *Service) currentFilters(ctx context.Context) (*filterSet, error) {
	s.reloading.Lock()
	defer s.reloading.Unlock()
	err := s.reloadFilters(ctx)
	return s.filters.Load(), err
}

// Filters returns the filters of the config file in its order, then the others by name.
func (s *Service) Filters(ctx context.Context) ([]Filter, error) {
	set, err := s.currentFilters(ctx)
	return append([]Filter{}, set.filters...), err
}

// Filter returns the first filter of that name.
func (s *Service) Filter(ctx context.Context, name string) (Filter, error) {
	set, err := s.currentFilters(ctx)
	if err != nil {
		return Filter{}, err
	}
	i := set.find(name)
	if i < 0 {
		return Filter{}, errNoFilter(name)
	}
	return set.filters[i], nil
}

// errNoFilter has rbn-parser's wording, which its clients may test.
func errNoFilter(name string) error {
	return fault.New(fault.NotFound, "Filter '%s' not found", name)
}

// setWith returns the filters in effect, asking the database only if they lack name.
func (s *Service) setWith(ctx context.Context, name string) (*filterSet, error) {
	if set := s.filters.Load(); set.find(name) >= 0 {
		return set, nil
	}
	set, err := s.currentFilters(ctx)
	if err == nil && set.find(name) < 0 {
		err = errNoFilter(name)
	}
	return set, err
}

// SaveFilter creates a filter if version is 0, and otherwise replaces that
// version of it. An edited filter keeps its queue.
func (s *Service) SaveFilter(ctx context.Context, spec spot.FilterSpec, version int64) (Filter, error) {
	if err := cmp.Or(spec.Validate(), spec.WhyNeverMatches()); err != nil {
		return Filter{}, fault.Wrap(fault.Invalid, err)
	}
	if spec.Name == "" || spec.Name != strings.TrimSpace(spec.Name) {
		return Filter{}, fault.New(fault.Invalid, "a filter needs a name that does not begin or end with a space")
	}
	if s.inConfig(spec.Name) {
		return Filter{}, errReadOnly("filter", spec.Name)
	}
	version, err := s.savedFilters.Put(ctx, spec.Name, spec, version)
	if err != nil {
		return Filter{}, rewordNotFound(spec.Name, err)
	}
	return Filter{FilterSpec: spec, Source: FromDashboard, Version: version}, s.apply(ctx, filtersChanged)
}

// DeleteFilter deletes that version of a filter, and empties its queue.
func (s *Service) DeleteFilter(ctx context.Context, name string, version int64) error {
	if s.inConfig(name) {
		return errReadOnly("filter", name)
	}
	if version == 0 {
		return fault.New(fault.PreconditionFailed, "deleting a filter needs its version, in If-Match")
	}
	if err := s.savedFilters.Delete(ctx, name, version); err != nil {
		return rewordNotFound(name, err)
	}
	return s.apply(ctx, filtersChanged)
}

// rewordNotFound gives a missing filter rbn-parser's wording.
func rewordNotFound(name string, err error) error {
	if errors.Is(err, fault.NotFound) {
		return errNoFilter(name)
	}
	return err
}

// ReadQueue is spotstore.Store.ReadQueue for a filter that exists.
func (s *Service) ReadQueue(ctx context.Context, name string, since int64, yield func([]spotstore.Queued) error) (latest, overflow int64, err error) {
	if _, err := s.setWith(ctx, name); err != nil {
		return 0, 0, err
	}
	return s.store.ReadQueue(ctx, name, since, yield)
}
