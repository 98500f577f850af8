// Package alerts keeps the alerts on spots, and queues the spots that pass an
// alert's filter. Package notify sends them.
package alerts

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/notify"
	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/collection"
	"github.com/wavetrail/wavetrail/storage/deliveries"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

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
	saved   collection.Of[Spec]
	allow   outbound.Allow

	reloading sync.Mutex
	specs     atomic.Pointer[[]Spec]
}

// New checks the options and loads what the dashboard has saved. Nothing is sent until Run.
func New(ctx context.Context, o Options) (*Service, error) {
	o.Log = cmp.Or(o.Log, slog.Default())
	var hosts []string
	for _, spec := range o.Alerts {
		if err := spec.validate(); err != nil {
			return nil, fmt.Errorf("alert %.60q: %w", spec.Name, err)
		}
		hosts = append(hosts, outbound.Host(spec.URL))
	}
	s := &Service{
		options: o,
		store:   deliveries.New(o.DB),
		saved:   collection.Of[Spec]{Store: o.DB.Pointers(), Prefix: "alert/", Noun: "alert", Max: MaxAlerts},
		allow:   outbound.OfflineRule(o.Offline, hosts...),
	}
	return s, s.reload(ctx)
}

// Run delivers the alerts until ctx ends.
func (s *Service) Run(ctx context.Context) {
	notify.Run(ctx, notify.Options{DB: s.options.DB, Lease: "alerts", Destinations: s.destinations, Reload: s.reload, Allow: s.allow, Log: s.options.Log})
}

func (s *Service) destinations() (all []notify.Destination) {
	for _, spec := range *s.specs.Load() {
		all = append(all, spec.destination())
	}
	return all
}

// InConfig reports whether the config file has an alert, which makes it read-only.
func (s *Service) InConfig(name string) bool {
	return slices.ContainsFunc(s.options.Alerts, func(spec Spec) bool { return spec.Name == name })
}

func (s *Service) reload(ctx context.Context) error {
	s.reloading.Lock()
	defer s.reloading.Unlock()
	saved, err := s.saved.All(ctx)
	if err != nil {
		return err
	}
	specs := slices.Clone(s.options.Alerts)
	for _, item := range saved {
		if !s.InConfig(item.Name) {
			specs = append(specs, item.Value)
		}
	}
	s.specs.Store(&specs)
	return nil
}

// Enqueue queues the deliveries of new spots, in the commit that stores them.
func (s *Service) Enqueue(ctx context.Context, tx *storage.Tx, news []spotstore.Announced) error {
	for _, spec := range *s.specs.Load() {
		var messages []deliveries.Message
		for _, a := range news {
			if slices.Contains(a.Filters, spec.Filter) {
				messages = append(messages, deliveries.Message{Subject: callsign.Base(a.Spot.DXCall) + " " + a.Spot.Band(), Payload: a.Frame})
			}
		}
		if err := deliveries.Enqueue(ctx, tx, spec.Name, time.Duration(spec.QuietSeconds)*time.Second, time.Now(), messages); err != nil {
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

func errReadOnly(name string) error {
	return fault.New(fault.Conflict, "the alert %q is set in the config file; change it there", name)
}

// Save creates or replaces an alert. What is queued is tried at once, at the new address.
func (s *Service) Save(ctx context.Context, spec Spec) error {
	if err := spec.validate(); err != nil {
		return fault.Wrap(fault.Invalid, err)
	}
	if s.InConfig(spec.Name) {
		return errReadOnly(spec.Name)
	}
	if _, err := s.saved.Put(ctx, spec.Name, spec, collection.AnyVersion); err != nil {
		return err
	}
	ctx = context.WithoutCancel(ctx)
	return errors.Join(s.reload(ctx), s.store.Resume(ctx, spec.Name))
}

// Delete removes an alert with its queue.
func (s *Service) Delete(ctx context.Context, name string) error {
	if s.InConfig(name) {
		return errReadOnly(name)
	}
	if err := s.saved.Delete(ctx, name, collection.AnyVersion); err != nil {
		return err
	}
	ctx = context.WithoutCancel(ctx)
	return errors.Join(s.reload(ctx), s.store.Forget(ctx, name))
}

// SendTest sends a made-up spot to an alert's address now. It changes neither the queue nor its counts.
func (s *Service) SendTest(ctx context.Context, name string) error {
	if err := s.reload(ctx); err != nil {
		return err
	}
	specs := *s.specs.Load()
	i := slices.IndexFunc(specs, func(spec Spec) bool { return spec.Name == name })
	if i < 0 {
		return ErrNoAlert(name)
	}
	example := spot.Spot{
		Spotter: callsign.Placeholder, DXCall: "TEST", FrequencyKHz: 14025, Mode: spot.CW, Type: spot.OtherType,
		At: time.Now(), Source: spot.Telnet, Comment: "This is a test of the alert.",
	}
	frame, _ := json.Marshal(map[string]any{"id": 0, "spot": example, "filters": []string{specs[i].Filter}, "from": nil, "to": nil}) // plain data cannot fail
	if err := specs[i].destination().SendNow(ctx, s.allow, frame); err != nil {
		return fault.New(fault.Conflict, "the test did not arrive: %.200s", strings.ToValidUTF8(err.Error(), "?"))
	}
	return nil
}
