package tracks

import (
	"cmp"
	"net/http"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/platform/name"
	"github.com/wavetrail/wavetrail/internal/tracks/devices"
	"github.com/wavetrail/wavetrail/internal/tracks/imports"
)

// renameRoutes put right which device a history belongs to.
func (a *API) renameRoutes() []httpx.Route {
	return []httpx.Route{
		{Pattern: "POST /api/v1/devices/rename", Handle: a.renameDevice},
		{Pattern: "POST /api/v1/devices/merge", Handle: a.mergeDevice},
		{Pattern: "DELETE /api/v1/devices/old-names", Handle: a.releaseName},
		{Pattern: "POST /api/v1/imports/{id}/move", Handle: a.withJob(a.moveImport)},
	}
}

// bothNames returns the query's device, and another that is given as DEVICE, of
// the same user, or as USER/DEVICE. The viewer must own both.
func bothNames(r *http.Request, other string) (from, to devices.Name, err error) {
	if from.User, from.Device, err = auth.OwnedAsNamed(r); err != nil {
		return from, to, err
	}
	if to.User, to.Device, err = name.Split(from.User, other); err != nil {
		return from, to, err
	}
	if !auth.From(r.Context()).Owns(to.User) {
		err = auth.Denied("change", to.User, to.Device)
	}
	return from, to, err
}

func (a *API) renameDevice(w http.ResponseWriter, r *http.Request) error {
	var body struct{ To string }
	if err := httpx.ReadJSON(w, r, httpx.MaxDocument, &body); err != nil {
		return err
	}
	from, to, err := bothNames(r, body.To)
	if err != nil {
		return err
	}
	if err := a.Changes.Rename(r.Context(), from, to); err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, map[string]string{"user": to.User, "device": to.Device})
}

func (a *API) mergeDevice(w http.ResponseWriter, r *http.Request) error {
	var body struct{ Into string }
	if err := httpx.ReadJSON(w, r, httpx.MaxDocument, &body); err != nil {
		return err
	}
	from, into, err := bothNames(r, body.Into)
	if err != nil {
		return err
	}
	moved, err := a.Changes.Merge(r.Context(), from, into)
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, map[string]any{"user": into.User, "device": into.Device, "moved": moved})
}

// releaseName is for the device's owner, and for the user under whom the old name is.
func (a *API) releaseName(w http.ResponseWriter, r *http.Request) error {
	viewer, query := auth.From(r.Context()), r.URL.Query()
	user, device, err := name.Pair(cmp.Or(query.Get("user"), viewer.Name), query.Get("device"))
	if err == nil && user != viewer.Name {
		_, _, err = auth.Owned(r)
	}
	if err != nil {
		return err
	}
	return httpx.NoContent(w, a.Changes.Release(r.Context(), devices.Name{User: user, Device: device}))
}

func (a *API) moveImport(w http.ResponseWriter, r *http.Request, job *imports.Job) error {
	var body struct{ Device string }
	if err := httpx.ReadJSON(w, r, httpx.MaxDocument, &body); err != nil {
		return err
	}
	device, err := name.Clean("device", body.Device)
	if err != nil {
		return err
	}
	if _, err := a.Changes.MoveImport(r.Context(), job.Import, device); err != nil {
		return err
	}
	if job, err = a.Imports.Get(r.Context(), job.ID); err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, job)
}
