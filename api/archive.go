package api

import (
	"cmp"
	"net/http"
	"time"

	"github.com/wavetrail/wavetrail/internal/personal"
	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/platform/name"
	"github.com/wavetrail/wavetrail/internal/tracks/imports"
)

// ArchiveRoutes give out, and take in, all that one person has.
func ArchiveRoutes(archives *personal.Service) []httpx.Route {
	download := func(w http.ResponseWriter, r *http.Request) error {
		user, err := ownedUser(r)
		if err != nil {
			return err
		}
		w.Header().Set("Content-Type", "application/zip")
		httpx.Attach(w, "wavetrail-"+user+"-"+time.Now().Format(time.DateOnly)+".zip")
		return archives.Export(r.Context(), w, user)
	}
	upload := func(w http.ResponseWriter, r *http.Request) error {
		user, err := ownedUser(r)
		if err != nil {
			return err
		}
		body, err := httpx.Body(w, r, imports.MaxFile)
		if err != nil {
			return err
		}
		result, err := archives.Upload(r.Context(), user, body)
		if err != nil {
			return err
		}
		return httpx.JSON(w, http.StatusAccepted, result)
	}
	return []httpx.Route{
		{Pattern: "GET /api/v1/archive", Handle: download},
		{Pattern: "POST /api/v1/archive", Handle: upload},
	}
}

// ownedUser returns the query's user, by default the viewer, if all of theirs is the viewer's.
func ownedUser(r *http.Request) (string, error) {
	viewer := auth.From(r.Context())
	user, err := name.Clean("user", cmp.Or(r.URL.Query().Get("user"), viewer.Name))
	if err == nil && !viewer.Owns(user) {
		err = fault.New(fault.Forbidden, "the data of %s is not yours", user)
	}
	return user, err
}
