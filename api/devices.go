package api

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"

	"github.com/wavetrail/wavetrail/internal/auth"
	"github.com/wavetrail/wavetrail/internal/fault"
	"github.com/wavetrail/wavetrail/internal/history"
	"github.com/wavetrail/wavetrail/internal/imports"
	"github.com/wavetrail/wavetrail/internal/instant"
	"github.com/wavetrail/wavetrail/internal/name"
	"github.com/wavetrail/wavetrail/internal/route"
	"github.com/wavetrail/wavetrail/internal/trackfile"
	"github.com/wavetrail/wavetrail/storage"
)

func (n *Native) deviceRoutes() []route.Route {
	return []route.Route{
		{Pattern: "GET /api/v1/users", Handle: n.getUsers},
		{Pattern: "GET /api/v1/devices", Handle: n.getDevices},
		{Pattern: "DELETE /api/v1/devices", Handle: n.deleteDevice},
		{Pattern: "GET /api/v1/devices/extra", Handle: n.getDocument(history.ExtraDocument)},
		{Pattern: "PUT /api/v1/devices/extra", Handle: n.putExtra},
		{Pattern: "GET /api/v1/devices/import-options", Handle: n.getDocument(imports.OptionsDocument)},
		{Pattern: "PUT /api/v1/devices/import-options", Handle: n.putOptions},
	}
}

// Devices returns the device that the query names, or else all that the viewer
// may see, of one user if it names one.
func (n *Native) Devices(r *http.Request) ([]storage.Device, error) {
	query := r.URL.Query()
	if query.Get("device") != "" {
		user, device, err := auth.Readable(r)
		if err != nil {
			return nil, err
		}
		d, err := n.DB.Device(r.Context(), user, device)
		if errors.Is(err, fault.NotFound) {
			return nil, nil
		}
		return []storage.Device{d}, err
	}
	user, err := name.Clean("user", query.Get("user"))
	if err != nil && query.Get("user") != "" {
		return nil, err
	}
	devices, err := n.DB.Devices(r.Context())
	return slices.DeleteFunc(devices, func(d storage.Device) bool {
		return user != "" && d.User != user || !auth.From(r.Context()).CanRead(d.User, d.Name)
	}), err
}

func (n *Native) getUsers(w http.ResponseWriter, r *http.Request) error {
	type user struct {
		User    string   `json:"user"`
		Devices []string `json:"devices"`
	}
	devices, err := n.Devices(r)
	if err != nil {
		return err
	}
	users := []*user{}
	for _, d := range devices {
		if len(users) == 0 || users[len(users)-1].User != d.User {
			users = append(users, &user{User: d.User})
		}
		last := users[len(users)-1]
		last.Devices = append(last.Devices, d.Name)
	}
	n.History.UsersListed(auth.From(r.Context()).Name, len(users))
	return route.JSON(w, http.StatusOK, users)
}

func (n *Native) getDevices(w http.ResponseWriter, r *http.Request) error {
	type device struct {
		User     string           `json:"user"`
		Device   string           `json:"device"`
		Points   int64            `json:"points"`
		First    instant.Optional `json:"first"`
		Last     instant.Optional `json:"last"`
		Writable bool             `json:"writable"`
	}
	devices, err := n.Devices(r)
	if err != nil {
		return err
	}
	list := make([]device, len(devices))
	for i, d := range devices {
		list[i] = device{d.User, d.Name, d.Points, instant.Optional(d.First), instant.Optional(d.Last), auth.From(r.Context()).Owns(d.User)}
	}
	return route.JSON(w, http.StatusOK, list)
}

// DeleteDevice removes a device with its grants, tokens, imports and positions,
// and returns how many positions that was. It checks no permissions.
func (n *Native) DeleteDevice(ctx context.Context, user, device string) (int64, error) {
	if err := n.Auth.Store.ForgetDevice(ctx, user, device); err != nil {
		return 0, err
	}
	return n.Imports.DeleteDevice(ctx, user, device)
}

func (n *Native) deleteDevice(w http.ResponseWriter, r *http.Request) error {
	user, device, err := auth.Owned(r)
	if err != nil {
		return err
	}
	deleted, err := n.DeleteDevice(r.Context(), user, device)
	if err != nil {
		return err
	}
	return route.JSON(w, http.StatusOK, deletion{deleted, "The device's imports and their uploaded files are deleted too."})
}

func (n *Native) getDocument(document string) func(http.ResponseWriter, *http.Request) error {
	return func(w http.ResponseWriter, r *http.Request) error {
		user, device, err := auth.Owned(r)
		if err != nil {
			return err
		}
		value, err := n.DB.Document(r.Context(), user, device, document)
		if errors.Is(err, fault.NotFound) {
			value = []byte(`{}`)
		} else if err != nil {
			return err
		}
		return route.JSON(w, http.StatusOK, json.RawMessage(value))
	}
}

func (n *Native) putExtra(w http.ResponseWriter, r *http.Request) error {
	extra := map[string]json.RawMessage{}
	return n.putDocument(w, r, history.ExtraDocument, &extra, func() error {
		if extra == nil {
			return fault.New(fault.Invalid, "extra metadata is a JSON object")
		}
		return nil
	})
}

func (n *Native) putOptions(w http.ResponseWriter, r *http.Request) error {
	var options trackfile.Options
	return n.putDocument(w, r, imports.OptionsDocument, &options, func() error { return options.Validate() })
}

// putDocument decodes the body into v, and stores that if check passes.
func (n *Native) putDocument(w http.ResponseWriter, r *http.Request, document string, v any, check func() error) error {
	user, device, err := auth.Owned(r)
	if err != nil {
		return err
	}
	if err := route.ReadJSON(w, r, maxDocument, v); err != nil {
		return err
	}
	if err := check(); err != nil {
		return err
	}
	value, err := json.Marshal(v)
	if err != nil {
		return err
	}
	if err := n.DB.SetDocument(r.Context(), user, device, document, value, ""); err != nil {
		return err
	}
	return route.JSON(w, http.StatusOK, v)
}
