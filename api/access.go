package api

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"strconv"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/platform/instant"
	"github.com/wavetrail/wavetrail/internal/platform/name"
	"github.com/wavetrail/wavetrail/storage/accounts"
)

// accessRoutes are what a user gives out: tokens, and sight of their devices.
func (n *Native) accessRoutes() []httpx.Route {
	return []httpx.Route{
		{Pattern: "GET /api/v1/tokens", Handle: n.listTokens},
		{Pattern: "POST /api/v1/tokens", Handle: n.addToken},
		{Pattern: "DELETE /api/v1/tokens/{id}", Handle: n.deleteToken},
		{Pattern: "GET /api/v1/grants", Handle: n.listGrants},
		{Pattern: "PUT /api/v1/grants", Handle: withGrant(n.Auth.Store.AddGrant)},
		{Pattern: "DELETE /api/v1/grants", Handle: withGrant(n.Auth.Store.DeleteGrant)},
	}
}

type token struct {
	ID      string           `json:"id"`
	Label   string           `json:"label"`
	Device  string           `json:"device"`
	Created instant.Optional `json:"created_at"`
	Used    instant.Optional `json:"last_used_at"`
	Secret  string           `json:"token,omitempty"`
}

func showToken(t accounts.Token, secret string) token {
	return token{strconv.FormatInt(t.ID, 10), t.Label, t.Device, instant.Optional(t.Created), instant.Optional(t.Used), secret}
}

func (n *Native) listTokens(w http.ResponseWriter, r *http.Request) error {
	tokens, err := n.Auth.Store.Tokens(r.Context(), auth.From(r.Context()).Name)
	if err != nil {
		return err
	}
	list := make([]token, len(tokens))
	for i, t := range tokens {
		list[i] = showToken(t, "")
	}
	return httpx.JSON(w, http.StatusOK, list)
}

func (n *Native) addToken(w http.ResponseWriter, r *http.Request) error {
	var body struct{ Label, Device string }
	if err := httpx.ReadJSON(w, r, httpx.MaxDocument, &body); err != nil {
		return err
	}
	secret, t, err := n.Auth.AddToken(r.Context(), auth.From(r.Context()).Name, body.Label, body.Device)
	if errors.Is(err, fault.NotFound) {
		return fault.New(fault.NotFound, "a token belongs to an account, and %v: create one first", err)
	} else if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusCreated, showToken(t, secret))
}

func (n *Native) deleteToken(w http.ResponseWriter, r *http.Request) error {
	id, _ := strconv.ParseInt(r.PathValue("id"), 10, 64) // no token has the id 0
	return httpx.NoContent(w, n.Auth.Store.DeleteToken(r.Context(), auth.From(r.Context()).Name, id))
}

func (n *Native) listGrants(w http.ResponseWriter, r *http.Request) error {
	viewer := auth.From(r.Context())
	grants, err := n.Auth.Store.GrantsBy(r.Context(), append(viewer.Users(), viewer.Name))
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, grants)
}

// withGrant reads a grant from the query. With no device it covers all of the user's.
func withGrant(apply func(context.Context, accounts.Grant) error) func(http.ResponseWriter, *http.Request) error {
	return func(w http.ResponseWriter, r *http.Request) (err error) {
		var g accounts.Grant
		query, viewer := r.URL.Query(), auth.From(r.Context())
		if g.Owner, err = name.Clean("user", cmp.Or(query.Get("user"), viewer.Name)); err != nil {
			return err
		}
		if g.Reader, err = name.Clean("reader", query.Get("reader")); err != nil {
			return err
		}
		if g.Device, err = name.Clean("device", query.Get("device")); err != nil && query.Get("device") != "" {
			return err
		}
		g.Owner, g.Device = viewer.Current(g.Owner, g.Device)
		if !viewer.Owns(g.Owner) {
			return auth.Denied("share", cmp.Or(query.Get("user"), viewer.Name), cmp.Or(query.Get("device"), "*"))
		}
		return httpx.NoContent(w, apply(r.Context(), g))
	}
}
