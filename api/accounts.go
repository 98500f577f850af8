package api

import (
	"errors"
	"net/http"

	"github.com/wavetrail/wavetrail/internal/tracks/devices"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/platform/instant"
	"github.com/wavetrail/wavetrail/internal/platform/name"
	"github.com/wavetrail/wavetrail/storage/accounts"
)

func (n *Native) accountRoutes() []httpx.Route {
	return []httpx.Route{
		{Pattern: "POST /api/v1/session", Access: httpx.Public, Handle: n.logIn},
		{Pattern: "DELETE /api/v1/session", Handle: n.logOut},
		{Pattern: "GET /api/v1/me", Handle: getMe},
		{Pattern: "GET /api/v1/accounts", Access: httpx.Admin, Handle: n.listAccounts},
		{Pattern: "POST /api/v1/accounts", Access: httpx.Admin, Handle: n.addAccount},
		{Pattern: "PATCH /api/v1/accounts/{name}", Handle: n.changeAccount},
		{Pattern: "DELETE /api/v1/accounts/{name}", Access: httpx.Admin, Handle: n.deleteAccount},
	}
}

type account struct {
	Name    string           `json:"name"`
	Admin   bool             `json:"admin"`
	Created instant.Optional `json:"created_at"`
	devices.Holdings
}

func showAccount(a accounts.Account, held devices.Holdings) account {
	return account{a.Name, a.Admin == 1, instant.Optional(a.Created), held}
}

func (n *Native) logIn(w http.ResponseWriter, r *http.Request) error {
	var body struct{ Name, Password string }
	if err := httpx.ReadJSON(w, r, httpx.MaxDocument, &body); err != nil {
		return err
	}
	user, err := n.Auth.CheckPassword(r, body.Name, body.Password)
	if err != nil {
		return err
	}
	return httpx.NoContent(w, n.Auth.StartSession(w, r, user))
}

func (n *Native) logOut(w http.ResponseWriter, r *http.Request) error {
	return httpx.NoContent(w, n.Auth.EndSession(w, r))
}

func getMe(w http.ResponseWriter, r *http.Request) error {
	v := auth.From(r.Context())
	return httpx.JSON(w, http.StatusOK, map[string]any{"name": v.Name, "admin": v.Admin, "local": v.Local})
}

func (n *Native) listAccounts(w http.ResponseWriter, r *http.Request) error {
	all, err := n.Auth.Store.All(r.Context())
	if err != nil {
		return err
	}
	held, err := n.Devices.Holdings(r.Context())
	if err != nil {
		return err
	}
	list := make([]account, len(all))
	for i, a := range all {
		list[i] = showAccount(a, held[a.Name])
	}
	return httpx.JSON(w, http.StatusOK, list)
}

// addAccount logs in whoever makes the first account, who would otherwise be shut out.
func (n *Native) addAccount(w http.ResponseWriter, r *http.Request) error {
	var body struct {
		Name, Password string
		Admin, Adopt   bool
		DeleteData     bool `json:"delete_data"`
	}
	if err := httpx.ReadJSON(w, r, httpx.MaxDocument, &body); err != nil {
		return err
	}
	first := auth.From(r.Context()).Local
	a, err := auth.NewAccount(body.Name, body.Password, body.Admin)
	if err != nil {
		return err
	}
	a, err = n.Devices.AddUser(r.Context(), a, devices.Arrival{OnlyFirst: first, Adopt: body.Adopt, Fresh: body.DeleteData})
	if err == nil && first {
		err = n.Auth.StartSession(w, r, a.Name)
	}
	if err != nil {
		return err
	}
	held, err := n.Devices.Holdings(r.Context())
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusCreated, showAccount(a, held[a.Name]))
}

// changeAccount lets anyone change their own password, given the current one,
// and an administrator change anything of others.
func (n *Native) changeAccount(w http.ResponseWriter, r *http.Request) error {
	user, err := name.Clean("user", r.PathValue("name"))
	if err != nil {
		return err
	}
	var body struct {
		Password *string
		Current  string `json:"current_password"`
		Admin    *bool
	}
	if err := httpx.ReadJSON(w, r, httpx.MaxDocument, &body); err != nil {
		return err
	}
	viewer := auth.From(r.Context())
	own := user == viewer.Name
	if !viewer.Admin && (!own || body.Admin != nil) {
		return fault.New(fault.Forbidden, "only an administrator may do this")
	}
	if body.Password != nil {
		if own {
			if _, err := n.Auth.CheckPassword(r, user, body.Current); errors.Is(err, fault.Unauthorized) {
				return fault.New(fault.Forbidden, "the current password is wrong")
			} else if err != nil {
				return err
			}
		}
		if err = n.Auth.SetPassword(r.Context(), user, *body.Password); err == nil && own {
			err = n.Auth.StartSession(w, r, user)
		}
	}
	if err == nil && body.Admin != nil {
		err = n.Auth.SetAdmin(r.Context(), user, *body.Admin)
	}
	return httpx.NoContent(w, err)
}

func (n *Native) deleteAccount(w http.ResponseWriter, r *http.Request) error {
	user, err := name.Clean("user", r.PathValue("name"))
	if err != nil {
		return err
	}
	if err := httpx.Misspelt(r, "delete_data"); err != nil {
		return err
	}
	return httpx.NoContent(w, n.Devices.RemoveUser(r.Context(), user, httpx.Flag(r, "delete_data")))
}
