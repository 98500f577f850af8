package cli

import (
	"context"
	"errors"
	"net/http"

	"github.com/wavetrail/wavetrail/api"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/wavetrail/wavetrail/api/compat/rbn"
	"github.com/wavetrail/wavetrail/api/radio"
	"github.com/wavetrail/wavetrail/internal/heard"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/radio/alerts"
	"github.com/wavetrail/wavetrail/internal/radio/feeds"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
)

// addRadio adds the radio half, and returns how to tell whether anyone uses it.
func (s *assembly) addRadio() (inUse func() bool, err error) {
	located, err := s.openStations(s.env, s.flags.Offline)
	if err != nil {
		return nil, err
	}
	located.Load(s.env.ctx)
	alerting, err := alerts.New(s.env.ctx, s.alertOptions())
	if err != nil {
		return nil, err
	}
	joined := &heard.Service{DB: s.db, Stations: located, Timeline: s.timeline, Towns: s.history.Towns}
	options := s.radioOptions()
	options.Tracks = heard.Tracks{Heard: joined, Ingest: s.ingest}
	options.Stations, options.Forward = located, alerting.Enqueue
	spots, err := feeds.New(s.env.ctx, options)
	if err != nil {
		return nil, err
	}
	for _, alert := range s.config.Alerts {
		if _, err := spots.Filter(s.env.ctx, alert.Filter); errors.Is(err, fault.NotFound) {
			s.env.log.Warn("an alert sends nothing until its filter exists", "alert", alert.Name, "filter", alert.Filter)
		}
	}
	s.add(radio.AlertRoutes(alerting, spots), alerting.Run)
	s.add(radio.HeardRoutes(joined),
		func(ctx context.Context) { located.Run(ctx, spots.Active) })
	s.add(api.ArchiveRoutes(s.archives(located)))
	s.add(radio.Routes(spots), spots.Run)
	s.add(monitoringRoutes(s.config.MetricsEnabled, s.registry, spots))
	return func() bool { return spots.Active() || located.Atlas().HasOperators() }, nil
}

func (a *app) openStations(env *environment, offline bool) (*stations.Service, error) {
	o := stations.Options{Files: a.files, Cty: stations.DefaultCty, Skimmers: stations.DefaultSkimmers, Offline: offline, Log: env.log}
	o.Cty.Named, o.Skimmers.Named = a.config.Stations.Cty, a.config.Stations.Skimmers
	for _, op := range a.config.Operators {
		o.Operators = append(o.Operators, stations.Operator{Callsign: op.Callsign, User: op.User, HomeGrid: op.HomeGrid, Devices: op.Devices})
	}
	return stations.New(env.ctx, o)
}

func (s *assembly) alertOptions() alerts.Options {
	o := alerts.Options{DB: s.db, Offline: s.flags.Offline, Log: s.env.log}
	for _, a := range s.config.Alerts {
		o.Alerts = append(o.Alerts, alerts.Spec{Name: a.Name, Filter: a.Filter, Kind: a.Kind, URL: a.URL, QuietSeconds: int64(a.Quiet.Seconds())})
	}
	return o
}

func (s *assembly) radioOptions() feeds.Options {
	cfg := s.config
	o := feeds.Options{
		DB: s.db, Filters: cfg.Filters, CWOnly: cfg.CWOnly, Retention: cfg.SpotRetention,
		ConnectTimeout: cfg.ConnectTimeout, ReadTimeout: cfg.ReadTimeout, NoReconnect: !cfg.Reconnect,
		StatsInterval: cfg.StatsInterval, Offline: s.flags.Offline, Registry: s.registry, Log: s.env.log, Version: Version(),
	}
	for _, f := range cfg.AllFeeds() {
		o.Feeds = append(o.Feeds, feeds.FeedSpec{
			Name: f.Name, Kind: f.Kind, Host: f.Host, Port: f.Port,
			Callsign: f.Callsign, Password: f.Password, Commands: f.Commands, HostNamed: f.HostNamed,
			URL: f.URL, Listen: f.Listen, SetGrid: f.SetGrid, Calls: f.Calls,
		})
	}
	if cfg.Storage != nil {
		o.Queues = &feeds.Queues{DefaultMaxKept: cfg.Storage.DefaultMaxKeptEntries, GlobalMaxBytes: cfg.Storage.GlobalMaxSize}
	}
	if s.flags.Verbose {
		o.Verbose = s.env.stdout
	}
	return o
}

// monitoringRoutes are those of rbn-parser's server, which metrics_enabled turns off together.
func monitoringRoutes(enabled bool, registry prometheus.Gatherer, spots *feeds.Service) []httpx.Route {
	metrics := promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
	routes := append(rbn.Routes(spots), httpx.Route{Pattern: "GET /metrics", Handle: func(w http.ResponseWriter, r *http.Request) error {
		metrics.ServeHTTP(w, r)
		return nil
	}})
	if !enabled {
		for i := range routes {
			routes[i].Handle = func(http.ResponseWriter, *http.Request) error {
				return fault.New(fault.NotFound, "this route is off, because the config file sets metrics_enabled (or server_enabled) to false")
			}
		}
	}
	return routes
}
