// Package alerts sends the spots that pass a filter to webhooks and ntfy
// topics, through a durable queue for each.
package alerts

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/deliveries"
	"github.com/wavetrail/wavetrail/storage/pointer"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

const alertPrefix = "alert/"

// Options is the service's part of the configuration.
type Options struct {
	DB     *storage.DB
	Alerts []Spec
	// Offline allows only loopback and the hosts that Alerts name.
	Offline bool
	Log     *slog.Logger
}

// Service is safe for concurrent use.
type Service struct {
	options Options
	store   *deliveries.Store
	client  *http.Client

	reloading sync.Mutex
	specs     atomic.Pointer[[]Spec]
}

// New checks the options and loads what the dashboard has saved. Nothing is sent until Run.
func New(ctx context.Context, o Options) (*Service, error) {
	o.Log = cmp.Or(o.Log, slog.Default())
	for _, spec := range o.Alerts {
		if err := spec.validate(); err != nil {
			return nil, fmt.Errorf("alert %.60q: %w", spec.Name, err)
		}
	}
	s := &Service{options: o, store: deliveries.New(o.DB), client: newClient()}
	return s, s.reload(ctx)
}

// InConfig reports whether the config file has an alert, which makes it read-only.
func (s *Service) InConfig(name string) bool {
	return slices.ContainsFunc(s.options.Alerts, func(spec Spec) bool { return spec.Name == name })
}

func (s *Service) reload(ctx context.Context) error {
	s.reloading.Lock()
	defer s.reloading.Unlock()
	specs := slices.Clone(s.options.Alerts)
	for p, err := range pointer.All(ctx, s.options.DB.Pointers(), alertPrefix) {
		if err != nil {
			return err
		}
		var spec Spec
		if err := p.Decode(&spec); err != nil {
			return err
		}
		if !s.InConfig(spec.Name) {
			specs = append(specs, spec)
		}
	}
	s.specs.Store(&specs)
	return nil
}

// Enqueue lines up the deliveries of new spots, in the commit that stores them.
func (s *Service) Enqueue(ctx context.Context, tx *storage.Tx, news []spotstore.Announced) error {
	for _, spec := range *s.specs.Load() {
		var candidates []deliveries.Candidate
		for _, a := range news {
			if slices.Contains(a.Filters, spec.Filter) {
				candidates = append(candidates, deliveries.Candidate{Subject: callsign.Base(a.Spot.DXCall) + " " + a.Spot.Band(), Frame: a.Frame})
			}
		}
		if err := deliveries.Enqueue(ctx, tx, spec.Name, time.Duration(spec.QuietSeconds)*time.Second, time.Now(), candidates); err != nil {
			return err
		}
	}
	return nil
}

// Alert is a spec with the state of its queue.
type Alert struct {
	Spec
	Queue deliveries.State `json:"queue"`
}

// All returns the alerts of the config file in its order, then the others by name.
func (s *Service) All(ctx context.Context) (all []Alert, err error) {
	if err := s.reload(ctx); err != nil {
		return nil, err
	}
	for _, spec := range *s.specs.Load() {
		state, err := s.store.State(ctx, spec.Name)
		if err != nil {
			return nil, err
		}
		all = append(all, Alert{spec, state})
	}
	return all, nil
}

// ErrNoAlert is the error for a name that no alert has.
func ErrNoAlert(name string) error {
	return fault.New(fault.NotFound, "there is no alert named %.100q", name)
}

// saved returns an alert's pointer, whose version is 0 if there is none.
func (s *Service) saved(ctx context.Context, name string) (pointer.Pointer, error) {
	if s.InConfig(name) {
		return pointer.Pointer{}, fault.New(fault.Conflict, "the alert %q is set in the config file; change it there", name)
	}
	p, err := s.options.DB.Pointers().Get(ctx, alertPrefix+name)
	if errors.Is(err, fault.NotFound) {
		return pointer.Pointer{Key: alertPrefix + name}, nil
	}
	return p, err
}

// Save creates or replaces an alert. What is queued is tried at once, at the new address.
func (s *Service) Save(ctx context.Context, spec Spec) error {
	if err := spec.validate(); err != nil {
		return fault.Wrap(fault.Invalid, err)
	}
	p, err := s.saved(ctx, spec.Name)
	if err != nil {
		return err
	}
	pointers := s.options.DB.Pointers()
	if count, err := pointers.Count(ctx, alertPrefix); err != nil {
		return err
	} else if p.Version == 0 && count >= MaxAlerts {
		return fault.New(fault.Invalid, "there are %d saved alerts already, which is the limit", MaxAlerts)
	}
	p.Value, _ = json.Marshal(spec) // plain data cannot fail
	if _, err := pointers.CompareAndSet(ctx, p.Version, p); err != nil {
		return err
	}
	ctx = context.WithoutCancel(ctx)
	return errors.Join(s.reload(ctx), s.store.Resume(ctx, spec.Name))
}

// Delete removes an alert with its queue.
func (s *Service) Delete(ctx context.Context, name string) error {
	p, err := s.saved(ctx, name)
	if err != nil {
		return err
	} else if p.Version == 0 {
		return ErrNoAlert(name)
	}
	if err := s.options.DB.Pointers().CompareAndDelete(ctx, p.Key, p.Version); err != nil {
		return err
	}
	ctx = context.WithoutCancel(ctx)
	return errors.Join(s.reload(ctx), s.store.Forget(ctx, name))
}
