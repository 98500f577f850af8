package tracks

import (
	"encoding/json"
	"net/http"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/tracks/share"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/native"
	"github.com/wavetrail/wavetrail/storage"
)

// shareRoutes serve share links: to their owners, and to whoever follows one.
func (a *API) shareRoutes() []httpx.Route {
	return []httpx.Route{
		{Pattern: "GET /api/v1/shares", Handle: a.listShares},
		{Pattern: "POST /api/v1/shares", Handle: a.createShare},
		{Pattern: "DELETE /api/v1/shares/{id}", Handle: a.revokeShare},
		{Pattern: "GET /api/v1/shared/{token}", Access: httpx.Public, Handle: a.showShared},
		{Pattern: "GET /api/v1/shared/{token}/map.svg", Access: httpx.Public, Handle: a.drawShared},
	}
}

func (a *API) listShares(w http.ResponseWriter, r *http.Request) error {
	links, err := a.Links.List(r.Context(), auth.From(r.Context()).Owns)
	if err != nil {
		return err
	}
	slices.SortFunc(links, func(x, y share.Link) int { return y.Created.Compare(x.Created) })
	return httpx.JSON(w, http.StatusOK, links)
}

func (a *API) revokeShare(w http.ResponseWriter, r *http.Request) error {
	return httpx.NoContent(w, a.Links.Revoke(r.Context(), r.PathValue("id"), auth.From(r.Context()).Owns))
}

func (a *API) createShare(w http.ResponseWriter, r *http.Request) error {
	var body struct {
		User, Device, Kind string
		Start              time.Time // any instant of the trip
		Hours              float64
	}
	if err := httpx.ReadJSON(w, r, 4<<10, &body); err != nil {
		return err
	}
	ctx, viewer := r.Context(), auth.From(r.Context())
	user, device, err := viewer.Find(auth.Change, body.User, body.Device)
	if err != nil {
		return err
	}
	d, err := a.Links.DB.Device(ctx, user, device)
	if err != nil {
		return err
	}
	link := share.Link{Kind: body.Kind}
	if body.Kind == share.Trip {
		for trip, err := range a.Timeline.Trips(ctx, []storage.Device{d}, storage.Range{From: body.Start.UnixMilli(), To: body.Start.UnixMilli() + 1}) {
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
	token, err := a.Links.Create(ctx, &link, d, viewer.Name, time.Duration(min(body.Hours, 1e6)*float64(time.Hour)))
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusCreated, struct {
		share.Link
		URL string `json:"url"`
	}{link, a.Auth.Policy().BaseURL(r) + "/s/" + token})
}

// liveFields leave out all else that a phone sends, such as the name of its Wi-Fi.
var liveFields = []string{"tst", "time", "lat", "lon", "speed_kmh", "altitude_m", "course_deg", "accuracy", "address"}

// showShared names neither the user nor the device. A trip's span was fixed when it
// was shared, so one that was still going on does not grow.
func (a *API) showShared(w http.ResponseWriter, r *http.Request) error {
	link, d, err := a.Links.Open(r.Context(), r.PathValue("token"))
	if err != nil {
		return err
	}
	shown := map[string]any{"kind": link.Kind, "expires_at": link.Expires}
	if link.Kind == share.Live {
		last, err := a.History.Last(r.Context(), d)
		shown["position"] = nil
		if err != nil {
			return err
		} else if last != nil {
			last.Extra = ""
			shown["position"] = json.RawMessage(native.AppendRecord(nil, last, liveFields))
		}
		return httpx.JSON(w, http.StatusOK, shown)
	}
	shown["name"], shown["start"], shown["end"] = link.Name, link.Start, link.End
	if shown["extent"], err = a.Timeline.Extent(r.Context(), []storage.Device{d}, link.Span()); err != nil {
		return err
	}
	if shown["profile"], err = a.Timeline.Profile(r.Context(), d, link.Span()); err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, shown)
}

func (a *API) drawShared(w http.ResponseWriter, r *http.Request) error {
	link, d, err := a.Links.Open(r.Context(), r.PathValue("token"))
	if err != nil {
		return err
	}
	if link.Kind != share.Trip {
		return fault.New(fault.NotFound, "a live link has no track")
	}
	picture, err := a.Timeline.SVG(r.Context(), []storage.Device{d}, link.Span(), 1200, 900)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "image/svg+xml")
	_, err = w.Write(picture.Data)
	return err
}
