// Package tracks serves the tracks half under /api/v1: positions, devices,
// imports, the timeline, phone set-up and share links.
package tracks

import (
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/devices"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/tracks/history"
	"github.com/wavetrail/wavetrail/internal/tracks/imports"
	"github.com/wavetrail/wavetrail/internal/tracks/ingest"
	"github.com/wavetrail/wavetrail/internal/tracks/share"
	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
	"github.com/wavetrail/wavetrail/storage"
)

// API holds what the routes need.
type API struct {
	DB       *storage.DB
	Auth     *auth.Service
	Ingest   *ingest.Service
	History  *history.Service
	Timeline *timeline.Service
	Imports  *imports.Service
	Changes  *devices.Service
	Links    share.Service
}

// Routes returns the routes.
func (a *API) Routes() []httpx.Route {
	return slices.Concat(
		a.positionRoutes(),
		a.deviceRoutes(),
		a.renameRoutes(),
		a.importRoutes(),
		a.phoneRoutes(),
		a.shareRoutes(),
		a.annotationRoutes(),
		TimelineRoutes(a.Timeline, a.Devices),
	)
}
