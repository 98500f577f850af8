package tracks

import (
	"encoding/base64"
	"net/http"
	"slices"
	"strings"

	"github.com/skip2/go-qrcode"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/platform/name"
	"github.com/wavetrail/wavetrail/internal/tracks/ingest"
)

// phoneRoutes help people connect a phone app, and show them the reports that were rejected.
func (a *API) phoneRoutes() []httpx.Route {
	return []httpx.Route{
		{Pattern: "GET /api/v1/devices/setup", Handle: a.getReach},
		{Pattern: "POST /api/v1/devices/setup", Handle: a.setUpPhone},
		{Pattern: "GET /api/v1/rejected", Handle: a.listRejected},
		{Pattern: "DELETE /api/v1/rejected", Handle: a.clearRejected},
	}
}

func (a *API) setUpPhone(w http.ResponseWriter, r *http.Request) (err error) {
	var body struct {
		App, Device string
		Friends     bool // OwnTracks only: a token that can also read
	}
	if err := httpx.ReadJSON(w, r, 4<<10, &body); err != nil {
		return err
	}
	describe, ok := apps[body.App]
	if !ok {
		return fault.New(fault.Invalid, "the app is %.40q; it must be owntracks, osmand, traccar, gpslogger or overland", body.App)
	}
	viewer := auth.From(r.Context())
	t := target{base: a.Auth.Policy().BaseURL(r), user: viewer.Name}
	if t.device, err = name.Clean("device", body.Device); err != nil {
		return err
	}
	if !viewer.Local {
		only := t.device
		if body.Friends && body.App == "owntracks" {
			only = ""
		}
		if t.token, _, err = a.Auth.AddToken(r.Context(), viewer.Name, body.App+" on "+t.device, only); err != nil {
			return err
		}
	}
	s := describe(t)
	s.User, s.Device, s.Token = t.user, t.device, t.token
	if steps := a.missingSteps(r); len(steps) > 0 {
		s.Warning = "A phone cannot reach this server yet. " + strings.Join(steps, " ") + " Then add the device again."
	}
	image, err := qrcode.Encode(s.Link, qrcode.Medium, -5)
	if err != nil {
		return fault.New(fault.Invalid, "the settings do not fit a QR code: %w", err)
	}
	s.QR = "data:image/png;base64," + base64.StdEncoding.EncodeToString(image)
	return httpx.JSON(w, http.StatusCreated, s)
}

func (a *API) listRejected(w http.ResponseWriter, r *http.Request) error {
	list, err := a.Ingest.Rejections(r.Context())
	if err != nil {
		return err
	}
	viewer := auth.From(r.Context())
	return httpx.JSON(w, http.StatusOK, slices.DeleteFunc(list, func(r ingest.Rejections) bool { return !viewer.Owns(r.User) }))
}

func (a *API) clearRejected(w http.ResponseWriter, r *http.Request) error {
	list, err := a.Ingest.Rejections(r.Context())
	for _, counted := range list {
		if err == nil && auth.From(r.Context()).Owns(counted.User) {
			err = a.Ingest.ClearRejections(r.Context(), counted.User)
		}
	}
	return httpx.NoContent(w, err)
}
