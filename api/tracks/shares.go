package tracks

import (
	"cmp"
	"net/http"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/name"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/tracks/share"
)

// shareRoutes serve share links: to their owners, and to whoever follows one.
func (a *API) shareRoutes() []httpx.Route {
	return []httpx.Route{
		{Pattern: "GET /api/v1/shares", Handle: a.listShares},
		{Pattern: "POST /api/v1/shares", Handle: a.createShare},
		{Pattern: "GET /api/v1/shares/preview", Handle: a.previewShare},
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

// toShare returns the names of a device, or without one that of a user, if the viewer may share them.
func toShare(viewer *auth.Viewer, user, device string) (string, string, error) {
	if device != "" {
		return viewer.Find(auth.Change, user, device)
	}
	user, err := name.Clean("user", cmp.Or(user, viewer.Name))
	if err == nil && !viewer.Owns(user) {
		err = fault.New(fault.Forbidden, "you may not share the history of %s", user)
	}
	return user, "", err
}

func (a *API) createShare(w http.ResponseWriter, r *http.Request) (err error) {
	var body struct {
		share.Request
		Hours float64
	}
	if err := httpx.ReadJSON(w, r, 4<<10, &body); err != nil {
		return err
	}
	viewer := auth.From(r.Context())
	if body.User, body.Device, err = toShare(viewer, body.User, body.Device); err != nil {
		return err
	}
	life := time.Duration(min(body.Hours, 1e6) * float64(time.Hour))
	link, token, err := a.Links.Create(r.Context(), body.Request, viewer.Name, life)
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusCreated, struct {
		share.Link
		URL string `json:"url"`
	}{link, a.Auth.Policy().BaseURL(r) + "/s/" + token})
}

func (a *API) previewShare(w http.ResponseWriter, r *http.Request) error {
	user, device, err := toShare(auth.From(r.Context()), r.URL.Query().Get("user"), r.URL.Query().Get("device"))
	if err != nil {
		return err
	}
	start, err := httpx.Time(r, "start", 0)
	if err != nil {
		return err
	}
	return answer(w)(a.Links.Preview(r.Context(), user, device, time.UnixMilli(start).UTC()))
}

func (a *API) showShared(w http.ResponseWriter, r *http.Request) error {
	return answer(w)(a.Links.View(r.Context(), r.PathValue("token")))
}

func (a *API) drawShared(w http.ResponseWriter, r *http.Request) error {
	image, err := a.Links.Image(r.Context(), r.PathValue("token"))
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "image/svg+xml")
	w.Header().Set("Cache-Control", "no-store")
	_, err = w.Write(image)
	return err
}
