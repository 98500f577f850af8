package radio

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strconv"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/spotfile"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

// MaxArchiveBody bounds an uploaded file of spots, in bytes.
const MaxArchiveBody = 1 << 30

func (h heardHandler) importSpots(w http.ResponseWriter, r *http.Request) error {
	atlas, err := h.Stations.Current(r.Context())
	if err != nil {
		return err
	}
	v := auth.From(r.Context())
	options := spotfile.Options{Calls: listed(r, "calls"), All: httpx.Flag(r, "all"), Owner: func(string) string { return v.Name }}
	options.OwnCall = r.URL.Query().Get("own_call")
	linked := atlas.Calls(func(o stations.Operator) bool { return v.Admin || v.Owns(o.User) })
	isForeign := func(call string) bool { return !slices.Contains(linked, callsign.Base(call)) }
	if !v.Admin && (options.All || slices.ContainsFunc(options.Calls, isForeign)) {
		return fault.New(fault.Forbidden, "only an administrator may import the spots of calls that are not linked to you")
	}
	if len(options.Calls) == 0 && !options.All {
		options.Calls = linked
	}
	report, err := spotfile.NewImport(h.DB, options)
	if err != nil {
		return err
	}
	body, err := httpx.Body(w, r, MaxArchiveBody)
	if err != nil {
		return err
	}
	if err := report.Read(r.Context(), cmp.Or(r.URL.Query().Get("name"), "upload"), body); err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, report)
}

func (h heardHandler) imports(w http.ResponseWriter, r *http.Request) error {
	all, err := spotstore.New(h.DB).Imports(r.Context(), auth.From(r.Context()).Owns)
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, all)
}

func (h heardHandler) undoImport(w http.ResponseWriter, r *http.Request) error {
	id, err := strconv.ParseInt(r.PathValue("id"), 10, 64)
	if err != nil {
		return fault.New(fault.NotFound, "there is no import of spots with the id %.40q", r.PathValue("id"))
	}
	if err := spotstore.New(h.DB).UndoImport(context.WithoutCancel(r.Context()), id, auth.From(r.Context()).Owns); err != nil {
		return err
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}
