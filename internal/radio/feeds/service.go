// Package feeds runs the spot feeds, passes what they hear through the filters
// into storage, and keeps the feeds and filters that the dashboard edits.
package feeds

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/internal/platform/wait"
	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/collection"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

// Defaults. All but DefaultRetention are rbn-parser's.
const (
	DefaultConnectTimeout = 30 * time.Second
	DefaultReadTimeout    = 120 * time.Second
	DefaultRetention      = 24 * time.Hour
)

const (
	// reloadEvery is how soon a change made in another process takes effect.
	reloadEvery = 2 * time.Second
	pruneEvery  = time.Minute
)

// Options is the service's part of the configuration.
type Options struct {
	DB      *storage.DB
	Feeds   []FeedSpec
	Filters []spot.FilterSpec
	Queues  *Queues // nil without [storage]

	Stations *stations.Service
	Tracks   source.Tracks
	Version  string // of this program
	// Forward is as in spotstore.Store, and may be nil.
	Forward func(context.Context, *storage.Tx, []spotstore.Announced) error

	CWOnly         bool
	ConnectTimeout time.Duration // 0 for the default
	ReadTimeout    time.Duration // 0 for the default
	NoReconnect    bool
	Retention      time.Duration // of recent spots; 0 for the default
	StatsInterval  time.Duration // between reports to Log; 0 for none
	// Offline allows only loopback and the hosts that Feeds and Filters name.
	Offline bool

	Verbose  io.Writer             // gets each spot that passes a filter, or all if there is none; may be nil
	Registry prometheus.Registerer // may be nil
	Log      *slog.Logger
}

// Queues is the [storage] section.
type Queues struct {
	DefaultMaxKept int
	GlobalMaxBytes int64
}

// Service runs the feeds and filters. Its methods are safe for concurrent use.
type Service struct {
	options Options
	store   *spotstore.Store
	stats   *stats
	allow   outbound.Allow

	savedFeeds   collection.Of[FeedSpec]
	savedFilters collection.Of[spot.FilterSpec]

	reloading sync.Mutex // held to replace feeds or filters
	feeds     atomic.Pointer[[]feedSetup]
	filters   atomic.Pointer[filterSet]
	lists     map[listKey]callList // guarded by reloading
	changed   chan struct{}        // tells Run to look at feeds and filters

	arrivals chan spotstore.Arrival
	stalled  atomic.Bool // the database is not taking spots
}

// New checks the options and loads what the dashboard has saved. Nothing is
// dialled until Run.
func New(ctx context.Context, o Options) (*Service, error) {
	o.ConnectTimeout = cmp.Or(o.ConnectTimeout, DefaultConnectTimeout)
	o.ReadTimeout = cmp.Or(o.ReadTimeout, DefaultReadTimeout)
	o.Retention = cmp.Or(o.Retention, DefaultRetention)
	o.Log = cmp.Or(o.Log, slog.Default())
	var err error
	o.Feeds, err = configuredFeeds(o.Feeds, o.Log)
	if err != nil {
		return nil, err
	}
	o.Filters, err = configuredFilters(o.Filters, o.Log)
	if err != nil {
		return nil, err
	}
	s := &Service{
		options:      o,
		store:        spotstore.New(o.DB),
		stats:        newStats(),
		allow:        outbound.OfflineRule(o.Offline, o.namedHosts()...),
		savedFeeds:   collection.Of[FeedSpec]{Store: o.DB.Pointers(), Prefix: "feed/", Noun: "feed", Max: MaxFeeds},
		savedFilters: collection.Of[spot.FilterSpec]{Store: o.DB.Pointers(), Prefix: "filter/", Noun: "filter", Max: MaxFilters},
		lists:        map[listKey]callList{},
		changed:      make(chan struct{}, 1),
		arrivals:     make(chan spotstore.Arrival, MaxWaitingSpots),
	}
	s.store.Forward = o.Forward
	if err := s.reload(ctx); err != nil {
		return nil, fmt.Errorf("loading feeds and filters: %w", err)
	}
	if o.Registry != nil {
		if err := o.Registry.Register(collector{s}); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Active reports whether any feed is set up.
func (s *Service) Active() bool { return len(*s.feeds.Load()) > 0 }

// Run works until ctx ends, then hangs up and stores the spots that are still
// waiting. Call it once.
func (s *Service) Run(ctx context.Context) {
	var work sync.WaitGroup
	work.Go(func() { s.record(ctx) })
	work.Go(func() { wait.Every(ctx, pruneEvery, s.prune) })
	if s.options.StatsInterval > 0 {
		work.Go(func() { wait.Every(ctx, s.options.StatsInterval, s.report) })
	}
	s.supervise(ctx)
	close(s.arrivals)
	work.Wait()
}

// supervise keeps a task running for each feed and callsign list, and returns
// once all have ended.
func (s *Service) supervise(ctx context.Context) {
	running := tasks{}
	defer running.keep(ctx, nil)
	tick := time.NewTicker(reloadEvery)
	defer tick.Stop()
	for failing := false; ; {
		wanted := map[any]func(context.Context){}
		for _, f := range *s.feeds.Load() {
			if f.blocked == "" {
				wanted[f.run] = func(ctx context.Context) { s.runFeed(ctx, f) }
			}
		}
		for _, f := range s.filters.Load().filters {
			if key := listKeyOf(f.FilterSpec); key.url != "" {
				wanted[key] = func(ctx context.Context) { s.followList(ctx, key) }
			}
		}
		running.keep(ctx, wanted)

		select {
		case <-ctx.Done():
			return
		case <-s.changed:
		case <-tick.C:
			err := s.reload(ctx)
			if err != nil && !failing && ctx.Err() == nil {
				s.options.Log.Warn("cannot check for changed feeds and filters", "error", err)
			}
			failing = err != nil
		}
	}
}

// reload reads the saved feeds and filters, and puts them into effect.
func (s *Service) reload(ctx context.Context) error {
	s.reloading.Lock()
	defer s.reloading.Unlock()
	return errors.Join(s.reloadFeeds(ctx), s.reloadFilters(ctx))
}

// apply puts a saved change into effect here, and announces it as an event of
// the given kind. It goes on if the request is cancelled, because the change is saved already.
func (s *Service) apply(ctx context.Context, kind string) error {
	ctx = context.WithoutCancel(ctx)
	if err := s.reload(ctx); err != nil {
		return err
	}
	select {
	case s.changed <- struct{}{}:
	default:
	}
	return s.store.Announce(ctx, kind)
}

func (s *Service) prune(ctx context.Context) {
	atlas, err := s.options.Stations.Current(ctx)
	if err == nil {
		err = s.store.Prune(ctx, time.Now().Add(-s.options.Retention), atlas.Calls(func(stations.Operator) bool { return true })...)
	}
	if err != nil && ctx.Err() == nil {
		s.options.Log.Warn("cannot delete old spots", "error", err)
	}
}
