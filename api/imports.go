package api

import (
	"cmp"
	"context"
	"math"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/auth"
	"github.com/wavetrail/wavetrail/internal/fault"
	"github.com/wavetrail/wavetrail/internal/imports"
	"github.com/wavetrail/wavetrail/internal/name"
	"github.com/wavetrail/wavetrail/internal/route"
	"github.com/wavetrail/wavetrail/internal/trackfile"
)

// maxUploadRequest leaves room for a browser's report with all its skipped rows.
const maxUploadRequest = 8 << 20

func (n *Native) importRoutes() []route.Route {
	return []route.Route{
		{Pattern: "POST /api/v1/imports", Handle: n.postImport},
		{Pattern: "POST /api/v1/uploads", Handle: n.postUpload},
		{Pattern: "GET /api/v1/imports", Handle: n.listImports},
		{Pattern: "GET /api/v1/imports/{id}", Handle: n.withJob(getImport)},
		{Pattern: "PUT /api/v1/imports/{id}/parts", Handle: n.withJob(n.putPart)},
		{Pattern: "GET /api/v1/imports/{id}/file", Handle: n.withJob(n.getImportFile)},
		{Pattern: "DELETE /api/v1/imports/{id}", Handle: n.withJob(n.undoImport)},
	}
}

// withJob finds the path's job. Someone else's does not exist.
func (n *Native) withJob(handle func(http.ResponseWriter, *http.Request, *imports.Job) error) func(http.ResponseWriter, *http.Request) error {
	return func(w http.ResponseWriter, r *http.Request) error {
		id, _ := strconv.ParseInt(r.PathValue("id"), 10, 64) // no job has the id 0
		job, err := n.Imports.Get(r.Context(), id)
		if err != nil {
			return err
		}
		if !auth.From(r.Context()).Owns(job.User) {
			return fault.New(fault.NotFound, "there is no import %d", id)
		}
		return handle(w, r, job)
	}
}

func readOptions(r *http.Request) (o trackfile.Options, err error) {
	query := r.URL.Query()
	if err := route.Misspelt(r, "user", "device", "name", "wait", "timezone", "date_order", "fix_rollover", "speed_unit", "altitude_unit", "column"); err != nil {
		return o, err
	}
	o = trackfile.Options{
		Timezone: cmp.Or(query.Get("timezone"), query.Get("tz")), DateOrder: query.Get("date_order"), FixRollover: route.Flag(r, "fix_rollover"),
		SpeedUnit: query.Get("speed_unit"), AltitudeUnit: query.Get("altitude_unit"),
	}
	o.Columns, err = imports.ParseColumns(query["column"])
	return o, err
}

func (n *Native) postImport(w http.ResponseWriter, r *http.Request) (err error) {
	request := imports.Request{Name: r.URL.Query().Get("name"), Key: r.Header.Get("Idempotency-Key")}
	if request.User, request.Device, err = auth.Owned(r); err != nil {
		return err
	}
	if request.Options, err = readOptions(r); err != nil {
		return err
	}
	if strings.HasPrefix(r.Header.Get("Content-Type"), "multipart/") {
		return fault.New(fault.Invalid, "send the file itself as the body, not a form: with curl, --data-binary @FILE")
	}
	body, err := route.Body(w, r, imports.MaxFile)
	if err != nil {
		return err
	}
	job, err := n.Imports.Upload(r.Context(), request, body)
	if err != nil {
		return err
	}
	if !route.Flag(r, "wait") {
		return route.JSON(w, http.StatusAccepted, job)
	}
	if job, err = n.Imports.Wait(r.Context(), job.ID, func(*imports.Job) {}); err != nil {
		return err
	}
	if err := job.Err(); err != nil {
		status, problem := route.Explain(err)
		return route.JSON(w, status, struct {
			route.Problem
			Import *imports.Job `json:"import"`
		}{problem, job})
	}
	return route.JSON(w, http.StatusOK, job)
}

func (n *Native) postUpload(w http.ResponseWriter, r *http.Request) (err error) {
	request, viewer := imports.Request{Key: r.Header.Get("Idempotency-Key")}, auth.From(r.Context())
	if err := route.ReadJSON(w, r, maxUploadRequest, &request); err != nil {
		return err
	}
	if request.User, request.Device, err = name.Pair(cmp.Or(request.User, viewer.Name), request.Device); err != nil {
		return err
	}
	if !viewer.Owns(request.User) {
		return auth.Denied("change", request.User, request.Device)
	}
	if request.Size == 0 {
		return fault.New(fault.Invalid, "an upload in parts needs the file's size")
	}
	job, _, err := n.Imports.Begin(r.Context(), request)
	if err != nil {
		return err
	}
	return route.JSON(w, http.StatusCreated, job)
}

func (n *Native) putPart(w http.ResponseWriter, r *http.Request, job *imports.Job) error {
	offset, err := route.Int(r, "offset", 0, 0, imports.MaxFile)
	if err != nil {
		return err
	}
	body, err := route.Body(w, r, imports.MaxPart)
	if err != nil {
		return err
	}
	if job, err = n.Imports.AddPart(r.Context(), job, offset, body); err != nil {
		return err
	}
	return route.JSON(w, http.StatusOK, job)
}

func (n *Native) listImports(w http.ResponseWriter, r *http.Request) error {
	before, err := route.Int(r, "before", math.MaxInt64, 1, math.MaxInt64)
	if err != nil {
		return err
	}
	limit, err := route.Int(r, "limit", 100, 1, 1000)
	if err != nil {
		return err
	}
	jobs, err := n.Imports.List(r.Context(), auth.From(r.Context()).Users(), before, limit)
	if err != nil {
		return err
	}
	return route.JSON(w, http.StatusOK, jobs)
}

func getImport(w http.ResponseWriter, _ *http.Request, job *imports.Job) error {
	return route.JSON(w, http.StatusOK, job)
}

func (n *Native) getImportFile(w http.ResponseWriter, r *http.Request, job *imports.Job) error {
	content, header, err := n.Imports.File(r.Context(), job)
	if err != nil {
		return err
	}
	defer content.Close()
	route.Attach(w, job.Name)
	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("ETag", `"`+header.ETag+`"`)
	http.ServeContent(w, r, "", time.Time{}, content)
	return nil
}

func (n *Native) undoImport(w http.ResponseWriter, r *http.Request, job *imports.Job) error {
	// Once begun it goes on, even if the client leaves.
	removed, kept, err := n.Imports.Undo(context.WithoutCancel(r.Context()), job.Import)
	if err != nil {
		return err
	}
	return route.JSON(w, http.StatusOK, map[string]int64{"removed": removed, "kept": kept})
}
