// Package api is the HTTP server: the routing of every request, and the native
// routes. Each foreign protocol has a subpackage.
package api

import (
	"context"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/auth"
	"github.com/wavetrail/wavetrail/internal/fault"
	"github.com/wavetrail/wavetrail/internal/history"
	"github.com/wavetrail/wavetrail/internal/imports"
	"github.com/wavetrail/wavetrail/internal/ingest"
	"github.com/wavetrail/wavetrail/internal/live"
	"github.com/wavetrail/wavetrail/internal/route"
	"github.com/wavetrail/wavetrail/storage"
)

// maxDocument is the largest JSON body of a route that states no other limit.
const maxDocument = 64 << 10

// Native serves positions, imports, accounts and the stream.
type Native struct {
	DB      *storage.DB
	Auth    *auth.Service
	Ingest  *ingest.Service
	History *history.Service
	Imports *imports.Service
	Hub     *live.Hub
}

// Routes returns the native routes.
func (n *Native) Routes() []route.Route {
	return slices.Concat([]route.Route{
		{Pattern: "GET /health", Access: route.Probe, Handle: health},
		{Pattern: "GET /ready", Access: route.Probe, Handle: n.ready},
		{Pattern: "GET /api/v1/stream", Handle: n.stream},
	}, n.positionRoutes(), n.deviceRoutes(), n.importRoutes(), n.accountRoutes(), n.accessRoutes())
}

var errUnavailable = fault.New(fault.Unavailable, "Storage is currently unavailable")

func health(w http.ResponseWriter, _ *http.Request) error {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, err := io.WriteString(w, "OK")
	return err
}

func (n *Native) ready(w http.ResponseWriter, r *http.Request) error {
	ctx, cancel := context.WithTimeout(r.Context(), 2*time.Second)
	defer cancel()
	if n.DB.Ready(ctx) != nil { // anyone may ask, so the cause is not given
		return errUnavailable
	}
	return health(w, r)
}
