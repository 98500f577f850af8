package tracks

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/platform/name"
	"github.com/wavetrail/wavetrail/internal/tracks/annotate"
	"github.com/wavetrail/wavetrail/storage"
)

// annotationRoutes keep what a person says about their history.
func (a *API) annotationRoutes() []httpx.Route {
	return slices.Concat(
		annotations[annotate.Place]{a.DB, annotate.Places}.routes("places"),
		annotations[annotate.Correction]{a.DB, annotate.Corrections}.routes("corrections"),
		annotations[annotate.Journey]{a.DB, annotate.Journeys}.routes("journeys"),
		annotations[annotate.Rule]{a.DB, annotate.Rules}.routes("trip-rules"),
	)
}

// annotations serves one kind.
type annotations[T any] struct {
	db   *storage.DB
	kind annotate.Kind[T]
}

func (a annotations[T]) routes(path string) []httpx.Route {
	path = " /api/v1/" + path
	return []httpx.Route{
		{Pattern: "GET" + path, Handle: forOwner(a.list)},
		{Pattern: "POST" + path, Handle: forOwner(a.save)},
		{Pattern: "PUT" + path + "/{id}", Handle: forOwner(a.save)},
		{Pattern: "DELETE" + path + "/{id}", Handle: forOwner(a.delete)},
	}
}

// forOwner gives a handler the query's user, who by default is the viewer, and the path's id or 0.
func forOwner(handle func(w http.ResponseWriter, r *http.Request, user string, id int64) error) func(http.ResponseWriter, *http.Request) error {
	return func(w http.ResponseWriter, r *http.Request) error {
		viewer := auth.From(r.Context())
		user, err := name.Clean("user", cmp.Or(r.URL.Query().Get("user"), viewer.Name))
		if err != nil {
			return err
		}
		if !viewer.Owns(user) {
			return fault.New(fault.Forbidden, "places, notes and journeys are their owner's alone")
		}
		id, _ := strconv.ParseInt(r.PathValue("id"), 10, 64)
		if id <= 0 && r.PathValue("id") != "" {
			return fault.New(fault.NotFound, "%.40q is no id", r.PathValue("id"))
		}
		return handle(w, r, user, id)
	}
}

func (a annotations[T]) list(w http.ResponseWriter, r *http.Request, user string, _ int64) error {
	span, err := readRange(r)
	if err != nil {
		return err
	}
	return answer(w)(a.kind.In(r.Context(), a.db.Read(), user, span))
}

// save adds a value, or changes the fields that the body has.
func (a annotations[T]) save(w http.ResponseWriter, r *http.Request, user string, id int64) (err error) {
	var value T
	status := http.StatusCreated
	if id != 0 {
		status = http.StatusOK
		if value, err = a.kind.Get(r.Context(), a.db, user, id); err != nil {
			return err
		}
	}
	if err := httpx.ReadJSON(w, r, httpx.MaxDocument, &value); err != nil {
		return err
	}
	*a.kind.ID(&value) = id
	if err := a.kind.Save(r.Context(), a.db, user, &value); err != nil {
		return err
	}
	return httpx.JSON(w, status, value)
}

func (a annotations[T]) delete(w http.ResponseWriter, r *http.Request, user string, id int64) error {
	return httpx.NoContent(w, a.kind.Delete(r.Context(), a.db, user, id))
}
