package tracks

import (
	"cmp"
	"math"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/tracks/imports"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
)

// maxUploadRequest leaves room for a browser's report with all its skipped rows.
const maxUploadRequest = 8 << 20

func (a *API) importRoutes() []httpx.Route {
	return []httpx.Route{
		{Pattern: "POST /api/v1/imports", Handle: a.postImport},
		{Pattern: "POST /api/v1/uploads", Handle: a.postUpload},
		{Pattern: "GET /api/v1/imports", Handle: a.listImports},
		{Pattern: "GET /api/v1/imports/{id}", Handle: a.withJob(getImport)},
		{Pattern: "PUT /api/v1/imports/{id}/parts", Handle: a.withJob(a.putPart)},
		{Pattern: "GET /api/v1/imports/{id}/file", Handle: a.withJob(a.getImportFile)},
		{Pattern: "DELETE /api/v1/imports/{id}", Handle: a.withJob(a.undoImport)},
		{Pattern: "GET /api/v1/storage", Handle: a.getStorage},
		{Pattern: "GET /api/v1/import-queue", Access: httpx.Admin, Handle: a.listQueue},
		{Pattern: "DELETE /api/v1/import-queue/{id}", Access: httpx.Admin, Handle: a.cancelQueued},
	}
}

// withJob finds the path's job. Someone else's does not exist.
func (a *API) withJob(handle func(http.ResponseWriter, *http.Request, *imports.Job) error) func(http.ResponseWriter, *http.Request) error {
	return func(w http.ResponseWriter, r *http.Request) error {
		id, _ := strconv.ParseInt(r.PathValue("id"), 10, 64) // no job has the id 0
		job, err := a.Imports.Get(r.Context(), id)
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
	if err := httpx.Misspelt(r, "user", "device", "name", "wait", "timezone", "date_order", "date", "fix_rollover", "speed_unit", "altitude_unit", "column", "name_device", "leave_out_device"); err != nil {
		return o, err
	}
	o = trackfile.Options{
		Timezone: cmp.Or(query.Get("timezone"), query.Get("tz")), DateOrder: query.Get("date_order"), FixRollover: httpx.Flag(r, "fix_rollover"),
		SpeedUnit: query.Get("speed_unit"), AltitudeUnit: query.Get("altitude_unit"), Date: query.Get("date"),
	}
	o.Columns, err = imports.ParseColumns(query["column"])
	return o, err
}

func (a *API) postImport(w http.ResponseWriter, r *http.Request) (err error) {
	request := imports.Request{Name: r.URL.Query().Get("name"), Key: r.Header.Get("Idempotency-Key"), Length: max(r.ContentLength, 0)}
	if request.User, request.Device, err = auth.Owned(r); err != nil {
		return err
	}
	if request.Options, err = readOptions(r); err != nil {
		return err
	}
	request.Devices, err = imports.ParseDevices(r.URL.Query()["name_device"], r.URL.Query()["leave_out_device"])
	if err != nil {
		return err
	}
	if strings.HasPrefix(r.Header.Get("Content-Type"), "multipart/") {
		return fault.New(fault.Invalid, "send the file itself as the body, not a form: with curl, --data-binary @FILE")
	}
	body, err := httpx.Body(w, r, imports.MaxFile)
	if err != nil {
		return err
	}
	job, err := a.Imports.Upload(r.Context(), request, body)
	if err != nil {
		return err
	}
	if !httpx.Flag(r, "wait") {
		return httpx.JSON(w, http.StatusAccepted, job)
	}
	if job, err = a.Imports.Wait(r.Context(), job.ID, func(*imports.Job) {}); err != nil {
		return err
	}
	if err := job.Err(); err != nil {
		status, problem := httpx.Explain(err)
		return httpx.JSON(w, status, struct {
			httpx.Problem
			Import *imports.Job `json:"import"`
		}{problem, job})
	}
	return httpx.JSON(w, http.StatusOK, job)
}

func (a *API) postUpload(w http.ResponseWriter, r *http.Request) (err error) {
	request, viewer := imports.Request{Key: r.Header.Get("Idempotency-Key")}, auth.From(r.Context())
	if err := httpx.ReadJSON(w, r, maxUploadRequest, &request); err != nil {
		return err
	}
	if request.User, request.Device, err = viewer.Find(auth.Change, request.User, request.Device); err != nil {
		return err
	}
	if request.Size == 0 {
		return fault.New(fault.Invalid, "an upload in parts needs the file's size")
	}
	job, _, err := a.Imports.Begin(r.Context(), request)
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusCreated, job)
}

func (a *API) putPart(w http.ResponseWriter, r *http.Request, job *imports.Job) error {
	offset, err := httpx.Int(r, "offset", 0, 0, imports.MaxFile)
	if err != nil {
		return err
	}
	body, err := httpx.Body(w, r, imports.MaxPart)
	if err != nil {
		return err
	}
	if job, err = a.Imports.AddPart(r.Context(), job, offset, body); err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, job)
}

func (a *API) listImports(w http.ResponseWriter, r *http.Request) error {
	before, err := httpx.Int(r, "before", math.MaxInt64, 1, math.MaxInt64)
	if err != nil {
		return err
	}
	limit, err := httpx.Int(r, "limit", 100, 1, 1000)
	if err != nil {
		return err
	}
	jobs, err := a.Imports.List(r.Context(), auth.From(r.Context()).Users(), before, limit)
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, jobs)
}

func getImport(w http.ResponseWriter, _ *http.Request, job *imports.Job) error {
	return httpx.JSON(w, http.StatusOK, job)
}

func (a *API) getImportFile(w http.ResponseWriter, r *http.Request, job *imports.Job) error {
	content, header, err := a.Imports.File(r.Context(), job)
	if err != nil {
		return err
	}
	defer content.Close()
	httpx.Attach(w, cmp.Or(job.DownloadName, job.Name))
	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("ETag", `"`+header.ETag+`"`)
	http.ServeContent(w, r, "", time.Time{}, content)
	return nil
}

func (a *API) undoImport(w http.ResponseWriter, r *http.Request, job *imports.Job) error {
	removed, kept, err := a.Imports.Undo(r.Context(), job.Import)
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, map[string]int64{"removed": removed, "kept": kept})
}
