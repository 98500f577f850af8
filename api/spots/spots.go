// Package spots serves recent spots, feeds, filters and alerts under /api/v1.
package spots

import (
	"net/http"

	"github.com/wavetrail/wavetrail/internal/fault"
	"github.com/wavetrail/wavetrail/internal/radio"
	"github.com/wavetrail/wavetrail/internal/route"
)

// Limits of requests.
const (
	MaxBody      = 256 << 10 // of a feed or a filter
	MaxLimit     = 5000
	defaultLimit = 200
)

// Routes returns the routes. Members read; only administrators change.
func Routes(service *radio.Service) []route.Route {
	h := handler{service}
	return []route.Route{
		{Pattern: "GET /api/v1/spots", Access: route.Member, Handle: h.recent},
		{Pattern: "GET /api/v1/spots/activity", Access: route.Member, Handle: h.activity},
		{Pattern: "GET /api/v1/spots/stations", Access: route.Member, Handle: h.stations},

		{Pattern: "GET /api/v1/feeds", Access: route.Member, Handle: h.feeds},
		{Pattern: "PUT /api/v1/feeds/{name}", Access: route.Admin, Handle: h.saveFeed},
		{Pattern: "DELETE /api/v1/feeds/{name}", Access: route.Admin, Handle: h.deleteFeed},
		{Pattern: "POST /api/v1/feeds/{name}/restart", Access: route.Admin, Handle: h.restartFeed},

		{Pattern: "GET /api/v1/filters", Access: route.Member, Handle: h.filters},
		{Pattern: "GET /api/v1/filters/{name}", Access: route.Member, Handle: h.filter},
		{Pattern: "PUT /api/v1/filters/{name}", Access: route.Admin, Handle: h.saveFilter},
		{Pattern: "DELETE /api/v1/filters/{name}", Access: route.Admin, Handle: h.deleteFilter},
		{Pattern: "POST /api/v1/filters/preview", Access: route.Member, Handle: h.preview},
	}
}

type handler struct{ radio *radio.Service }

// nameOf returns the name in the path. A body may repeat it, but not differ.
func nameOf(r *http.Request, inBody string) (string, error) {
	name := r.PathValue("name")
	if inBody != "" && inBody != name {
		return "", fault.New(fault.Invalid, "the body names %.100q but the address names %.100q; to rename, save a new one and delete the old", inBody, name)
	}
	return name, nil
}
