// Package shares serves share links: to their owners, and to whoever follows one.
package shares

import (
	"cmp"
	"encoding/json"
	"net/http"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/auth"
	"github.com/wavetrail/wavetrail/internal/fault"
	"github.com/wavetrail/wavetrail/internal/history"
	"github.com/wavetrail/wavetrail/internal/history/timeline"
	"github.com/wavetrail/wavetrail/internal/name"
	"github.com/wavetrail/wavetrail/internal/route"
	"github.com/wavetrail/wavetrail/internal/share"
	"github.com/wavetrail/wavetrail/internal/trackfile"
	"github.com/wavetrail/wavetrail/storage"
)

// Handlers are the routes' dependencies.
type Handlers struct {
	Links    share.Service
	History  *history.Service
	Timeline *timeline.Service
	Policy   auth.Policy
}

// Routes returns the routes.
func (h Handlers) Routes() []route.Route {
	return []route.Route{
		{Pattern: "GET /api/v1/shares", Handle: h.list},
		{Pattern: "POST /api/v1/shares", Handle: h.create},
		{Pattern: "DELETE /api/v1/shares/{id}", Handle: h.revoke},
		{Pattern: "GET /api/v1/shared/{token}", Access: route.Public, Handle: h.show},
		{Pattern: "GET /api/v1/shared/{token}/map.svg", Access: route.Public, Handle: h.draw},
	}
}

func (h Handlers) list(w http.ResponseWriter, r *http.Request) error {
	links, err := h.Links.List(r.Context(), auth.From(r.Context()).Owns)
	if err != nil {
		return err
	}
	slices.SortFunc(links, func(a, b share.Link) int { return b.Created.Compare(a.Created) })
	return route.JSON(w, http.StatusOK, links)
}

func (h Handlers) revoke(w http.ResponseWriter, r *http.Request) error {
	return route.NoContent(w, h.Links.Revoke(r.Context(), r.PathValue("id"), auth.From(r.Context()).Owns))
}

func (h Handlers) create(w http.ResponseWriter, r *http.Request) error {
	var body struct {
		User, Device, Kind string
		Start              time.Time // any instant of the trip
		Hours              float64
	}
	if err := route.ReadJSON(w, r, 4<<10, &body); err != nil {
		return err
	}
	ctx, viewer := r.Context(), auth.From(r.Context())
	user, device, err := name.Pair(cmp.Or(body.User, viewer.Name), body.Device)
	if err != nil {
		return err
	}
	if !viewer.Owns(user) {
		return auth.Denied("share", user, device)
	}
	d, err := h.Links.DB.Device(ctx, user, device)
	if err != nil {
		return err
	}
	link := share.Link{Kind: body.Kind}
	if body.Kind == share.Trip {
		for trip, err := range h.Timeline.Trips(ctx, []storage.Device{d}, storage.Range{From: body.Start.UnixMilli(), To: body.Start.UnixMilli() + 1}) {
			if err != nil {
				return err
			}
			link.Name, link.Start, link.End = trip.Name, trip.Start, trip.End
		}
		if link.Start.IsZero() {
			return fault.New(fault.NotFound, "%s/%s was on no trip at %s", user, device, body.Start.Format(time.RFC3339))
		}
	} else if body.Kind != share.Live {
		return fault.New(fault.Invalid, "the kind of a link is trip or live")
	}
	token, err := h.Links.Create(ctx, &link, d, viewer.Name, time.Duration(min(body.Hours, 1e6)*float64(time.Hour)))
	if err != nil {
		return err
	}
	return route.JSON(w, http.StatusCreated, struct {
		share.Link
		URL string `json:"url"`
	}{link, h.Policy.BaseURL(r) + "/s/" + token})
}

// liveFields leave out all else that a phone sends, such as the name of its Wi-Fi.
var liveFields = []string{"tst", "time", "lat", "lon", "speed_kmh", "altitude_m", "course_deg", "accuracy", "address"}

// show names neither the user nor the device. A trip's span was fixed when it
// was shared, so one that was still going on does not grow.
func (h Handlers) show(w http.ResponseWriter, r *http.Request) error {
	link, d, err := h.Links.Open(r.Context(), r.PathValue("token"))
	if err != nil {
		return err
	}
	shown := map[string]any{"kind": link.Kind, "expires_at": link.Expires}
	if link.Kind == share.Live {
		last, err := h.History.Last(r.Context(), d)
		if shown["position"] = nil; err != nil {
			return err
		} else if last != nil {
			last.Extra = ""
			shown["position"] = json.RawMessage(trackfile.AppendRecord(nil, last, liveFields))
		}
		return route.JSON(w, http.StatusOK, shown)
	}
	shown["name"], shown["start"], shown["end"] = link.Name, link.Start, link.End
	if shown["extent"], err = h.Timeline.Extent(r.Context(), []storage.Device{d}, span(link)); err != nil {
		return err
	}
	if shown["profile"], err = h.Timeline.Profile(r.Context(), d, span(link)); err != nil {
		return err
	}
	return route.JSON(w, http.StatusOK, shown)
}

func span(link share.Link) storage.Range {
	return storage.Range{From: link.Start.UnixMilli(), To: link.End.UnixMilli() + 1}
}

func (h Handlers) draw(w http.ResponseWriter, r *http.Request) error {
	link, d, err := h.Links.Open(r.Context(), r.PathValue("token"))
	if err != nil {
		return err
	}
	if link.Kind != share.Trip {
		return fault.New(fault.NotFound, "a live link has no track")
	}
	picture, err := h.Timeline.SVG(r.Context(), []storage.Device{d}, span(link), 1200, 900)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "image/svg+xml")
	_, err = w.Write(picture.Data)
	return err
}
