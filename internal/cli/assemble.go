package cli

import (
	"net/http"
	"slices"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"github.com/wavetrail/wavetrail/api"
	"github.com/wavetrail/wavetrail/api/maps"
	"github.com/wavetrail/wavetrail/api/osmand"
	"github.com/wavetrail/wavetrail/api/overland"
	"github.com/wavetrail/wavetrail/api/phones"
	"github.com/wavetrail/wavetrail/api/shares"
	"github.com/wavetrail/wavetrail/internal/auth"
	"github.com/wavetrail/wavetrail/internal/live"
	"github.com/wavetrail/wavetrail/internal/route"
	"github.com/wavetrail/wavetrail/internal/share"
	"github.com/wavetrail/wavetrail/web"
)

// assembly is a server that is being put together.
type assembly struct {
	*app
	env   *environment
	flags *serveCommand

	hub      *live.Hub
	registry *prometheus.Registry
	routes   []route.Route
	tasks    []task
}

func (s *assembly) add(routes []route.Route, tasks ...task) {
	s.routes, s.tasks = append(s.routes, routes...), append(s.tasks, tasks...)
}

func (c *serveCommand) assemble(env *environment, a *app) (*assembly, error) {
	s := &assembly{app: a, env: env, flags: c, hub: live.NewHub(a.db), registry: prometheus.NewRegistry()}
	a.history.Hub = s.hub
	s.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "wavetrail_sockets", Help: "Open websockets."},
			func() float64 { return float64(s.hub.Subscribers()) }),
		prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "wavetrail_writes_waiting", Help: "Live writes queued for the database."},
			func() float64 { return float64(a.db.Waiting()) }))

	native := &api.Native{DB: a.db, Auth: a.auth, Ingest: a.ingest, History: a.history, Imports: a.imports, Hub: s.hub}
	s.add(native.Routes(), s.hub.Run, a.upkeep.Run)
	s.add(maps.Routes(a.timeline, native.Devices))
	s.add(shares.Handlers{Links: share.Service{DB: a.db}, History: a.history, Timeline: a.timeline, Policy: a.auth.Policy()}.Routes())
	s.add(slices.Concat(osmand.Routes(a.ingest), overland.Routes(a.ingest), phones.Routes(a.auth, a.ingest)))
	if err := s.addOwnTracks(native); err != nil {
		return nil, err
	}
	radioInUse, err := s.addRadio()
	if err != nil {
		return nil, err
	}
	s.add(web.Routes(web.Options{
		Version: Version(), Demo: c.Demo, Offline: c.Offline, Basemap: a.config.Map.Basemap,
		Viewer: func(r *http.Request) web.Viewer {
			v := auth.From(r.Context())
			return web.Viewer{Name: v.Name, Admin: v.Admin, Accounts: !v.Local, Proxied: v.Proxied, Radio: radioInUse()}
		},
	}))
	return s, nil
}
