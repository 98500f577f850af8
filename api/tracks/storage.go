package tracks

import (
	"cmp"
	"net/http"
	"strconv"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/platform/instant"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/files"
)

type storageAnswer struct {
	State     files.State `json:"state"`
	Free      *int64      `json:"free"`
	Reserve   *int64      `json:"reserve"`
	Used      int64       `json:"used"`
	Files     int64       `json:"files"`
	Positions int64       `json:"positions"`
	Quota     *int64      `json:"quota"`
}

func (a *API) getStorage(w http.ResponseWriter, r *http.Request) error {
	used, err := a.DB.Usage(r.Context(), cmp.Or(auth.From(r.Context()).Name, auth.LocalUser))
	if err != nil {
		return err
	}
	space := a.Changes.Files.Space(r.Context())
	answer := storageAnswer{State: space.State, Used: used.Bytes(), Files: used.Files, Positions: used.Positions}
	if space.Watched {
		answer.Free = &space.Free
		answer.Reserve = &space.Reserve
	}
	if a.Imports.Quota > 0 {
		answer.Quota = &a.Imports.Quota
	}
	return httpx.JSON(w, http.StatusOK, answer)
}

// QueuedImport is all that an administrator sees of someone's unfinished import.
type QueuedImport struct {
	ID       string           `json:"id"`
	User     string           `json:"user"`
	Status   string           `json:"status"`
	Size     int64            `json:"size"`
	Received int64            `json:"received"`
	Created  instant.Optional `json:"created_at"`
	Reason   string           `json:"reason,omitempty"`
}

func (a *API) listQueue(w http.ResponseWriter, r *http.Request) error {
	rows, err := a.DB.ImportsWith(r.Context(), storage.Receiving, storage.Waiting, storage.Running)
	if err != nil {
		return err
	}
	queue := make([]QueuedImport, len(rows))
	for i, row := range rows {
		queue[i] = QueuedImport{strconv.FormatInt(row.ID, 10), row.User, row.Status.String(), row.Size, row.Received, instant.Optional(row.Created), row.Reason}
	}
	return httpx.JSON(w, http.StatusOK, queue)
}

func (a *API) cancelQueued(w http.ResponseWriter, r *http.Request) error {
	id, _ := strconv.ParseInt(r.PathValue("id"), 10, 64) // no job has the id 0
	job, err := a.Imports.Get(r.Context(), id)
	if err != nil {
		return err
	}
	if job.Ended() {
		return fault.New(fault.NotFound, "there is no import %d", id)
	}
	if _, _, err := a.Imports.Undo(r.Context(), job.Import); err != nil {
		return err
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}
