package radio

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/feeds"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
)

// MaxArchiveBody bounds an uploaded archive, in bytes.
const MaxArchiveBody = 1 << 30

func (h heardHandler) files(w http.ResponseWriter, r *http.Request) error {
	states := h.Stations.Files()
	if !auth.From(r.Context()).Admin {
		for i := range states {
			states[i].Origin = ""
		}
	}
	return httpx.JSON(w, http.StatusOK, states)
}

func (h heardHandler) upload(w http.ResponseWriter, r *http.Request) error {
	body, err := httpx.Body(w, r, stations.MaxFileSize)
	if err != nil {
		return err
	}
	if err := h.Stations.Upload(r.Context(), r.PathValue("name"), body); err != nil {
		return err
	}
	return h.files(w, r)
}

func (h heardHandler) refresh(w http.ResponseWriter, r *http.Request) error {
	h.Stations.Refresh(r.Context())
	return h.files(w, r)
}

func (h heardHandler) importArchive(w http.ResponseWriter, r *http.Request) error {
	atlas, err := h.Stations.Current(r.Context())
	if err != nil {
		return err
	}
	v, query, all := auth.From(r.Context()), r.URL.Query(), httpx.Flag(r, "all")
	calls := listed(r, "calls")
	linked := atlas.Calls(func(o stations.Operator) bool { return v.Admin || v.Owns(o.User) })
	if !v.Admin && (all || slices.ContainsFunc(calls, func(call string) bool { return !slices.Contains(linked, callsign.Base(call)) })) {
		return fault.New(fault.Forbidden, "only an administrator may import the spots of calls that are not linked to you")
	}
	if len(calls) == 0 && !all {
		calls = linked
	}
	archive, err := feeds.NewArchiveImport(h.DB, calls, all)
	if err != nil {
		return err
	}
	body, err := httpx.Body(w, r, MaxArchiveBody)
	if err != nil {
		return err
	}
	if err := archive.Read(r.Context(), cmp.Or(query.Get("name"), "upload"), body); err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, archive)
}
