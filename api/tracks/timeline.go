package tracks

import (
	"bufio"
	"cmp"
	"encoding/json"
	"iter"
	"net/http"
	"slices"
	"strconv"
	"time"
	_ "time/tzdata" // Windows and small containers have no zone files

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/name"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/native"
	"github.com/wavetrail/wavetrail/storage"
)

// TimelineRoutes serve derived history: tiles, images, trips, stays and totals.
// devices gives the devices that a request names
// and may see, as they are stored now; nothing else checks permissions.
func TimelineRoutes(service *timeline.Service, devices func(*http.Request) ([]storage.Device, error)) []httpx.Route {
	route := func(method, path string, handle func(http.ResponseWriter, *query) error) httpx.Route {
		return httpx.Route{Pattern: method + " /api/v1/" + path, Access: httpx.Member, Handle: func(w http.ResponseWriter, r *http.Request) (err error) {
			q := query{Request: r, service: service.SeenBy(auth.From(r.Context()).Owns)}
			if q.devices, err = devices(r); err != nil {
				return err
			}
			if q.span, err = readRange(r); err != nil {
				return err
			}
			if httpx.Flag(r, "joined") {
				q.join()
			}
			return handle(w, &q)
		}}
	}
	get := func(path string, handle func(http.ResponseWriter, *query) error) httpx.Route {
		return route("GET", path, handle)
	}
	return []httpx.Route{
		get("tiles/{z}/{x}/{file}", tile),
		get("map.svg", image),
		get("extent", extent),
		get("timeline", joined(rows)),
		get("timeline/upgrade", upgrade),
		get("trips", trips),
		route("PATCH", "trips", joined(changeTrips)),
		get("stays", stays),
		get("totals", totals),
		get("profile", profile),
		get("nearest", nearest),
		get("visits", joined(visits)),
		get("search", joined(search)),
		get("countries", joined(countries)),
		get("year", joined(year)),
		get("places/usage", joined(placeUsage)),
		get("journeys/suggested", joined(suggestedJourneys)),
	}
}

// query is a request with the part that every route shares already read.
type query struct {
	*http.Request
	service *timeline.Service
	devices []storage.Device
	span    storage.Range
	user    string // whose devices they are, after join
}

// join narrows the query to one person, and unless it names a device makes one
// timeline of theirs. That is the user named, or else the viewer, or else the only one in sight.
func (q *query) join() {
	q.user = auth.From(q.Context()).Name
	if named, err := name.Clean("user", q.URL.Query().Get("user")); err == nil {
		q.user = named
	}
	if n := len(q.devices); n > 0 && q.devices[0].User == q.devices[n-1].User {
		q.user = q.devices[0].User
	}
	q.devices = slices.DeleteFunc(q.devices, func(d storage.Device) bool { return d.User != q.user })
	if q.URL.Query().Get("device") == "" {
		q.service = q.service.Joined()
	}
}

func joined(handle func(http.ResponseWriter, *query) error) func(http.ResponseWriter, *query) error {
	return func(w http.ResponseWriter, q *query) error {
		q.join()
		return handle(w, q)
	}
}

// zone returns the time zone that the query names, or UTC.
func (q *query) zone() (*time.Location, error) {
	name := q.URL.Query().Get("tz")
	zone, err := time.LoadLocation(name)
	if err != nil || zone == time.Local {
		return nil, fault.New(fault.Invalid, "tz is %.40q, which is no time zone; give a name such as Europe/Zurich", name)
	}
	return zone, nil
}

// answer returns a function that sends a service's result.
func answer(w http.ResponseWriter) func(any, error) error {
	return func(v any, err error) error {
		if err != nil {
			return err
		}
		return httpx.JSON(w, http.StatusOK, v)
	}
}

func readRange(r *http.Request) (span storage.Range, err error) {
	if span.From, err = httpx.Time(r, "from", storage.AllTime.From); err != nil {
		return span, err
	}
	if span.To, err = httpx.Time(r, "to", max(span.From, storage.AllTime.To)); err == nil && span.To < span.From {
		err = fault.New(fault.Invalid, "the range ends before it starts: to is earlier than from")
	}
	return span, err
}

// device returns the query's only device.
func (q *query) device() (storage.Device, error) {
	switch len(q.devices) {
	case 0:
		return storage.Device{}, fault.New(fault.NotFound, "there is no such device")
	case 1:
		return q.devices[0], nil
	}
	return storage.Device{}, fault.New(fault.Invalid, "this route is for one device; name it with device=")
}

func rows(w http.ResponseWriter, q *query) error {
	return writeArray(w, q.service.Rows(q.Context(), q.devices, q.span))
}

// upgrade tells how far the history has been derived again after a change of the rules.
func upgrade(w http.ResponseWriter, q *query) error {
	type progress struct {
		User   string  `json:"user"`
		Device string  `json:"device"`
		Done   float64 `json:"done"`
	}
	done, err := q.service.Derived().Upgrades(q.Context())
	list := []progress{}
	for _, d := range q.devices {
		if share, upgrading := done[d.ID]; upgrading {
			list = append(list, progress{d.User, d.Name, share})
		}
	}
	return answer(w)(list, err)
}
func stays(w http.ResponseWriter, q *query) error {
	return writeArray(w, q.service.Stays(q.Context(), q.devices, q.span))
}

// writeArray streams a JSON array. An early error leaves nothing written.
func writeArray[T any](w http.ResponseWriter, items iter.Seq2[T, error]) error {
	w.Header().Set("Content-Type", "application/json; charset=utf-8")
	out := bufio.NewWriterSize(w, 32<<10)
	encoder, separator := json.NewEncoder(out), ""
	out.WriteString("[")
	for item, err := range items {
		if err != nil {
			return err
		}
		out.WriteString(separator)
		if err := encoder.Encode(item); err != nil {
			return err
		}
		separator = ","
	}
	out.WriteString("]\n")
	return out.Flush()
}

func extent(w http.ResponseWriter, q *query) error {
	return answer(w)(q.service.Extent(q.Context(), q.devices, q.span))
}
func totals(w http.ResponseWriter, q *query) error {
	zone, err := q.zone()
	if err != nil {
		return err
	}
	return answer(w)(q.service.Totals(q.Context(), q.devices, q.span, cmp.Or(q.URL.Query().Get("by"), "day"), zone))
}
func profile(w http.ResponseWriter, q *query) error {
	d, err := q.device()
	if err != nil {
		return err
	}
	samples, err := q.service.Profile(q.Context(), d, q.span)
	if err != nil {
		return err
	}
	if err := q.service.AddEffort(q.Context(), d, samples); err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, samples)
}

func nearest(w http.ResponseWriter, q *query) error {
	d, err := q.device()
	if err != nil {
		return err
	}
	var clicked track.Vertex
	if clicked.Time, err = httpx.Time(q.Request, "tst", 0); err != nil {
		return err
	}
	lat, latErr := strconv.ParseFloat(q.URL.Query().Get("lat"), 64)
	lon, lonErr := strconv.ParseFloat(q.URL.Query().Get("lon"), 64)
	if clicked.Time == 0 || latErr != nil || lonErr != nil {
		return fault.New(fault.Invalid, "this route needs tst, and lat and lon in degrees")
	}
	if clicked.Lat, clicked.Lon, err = track.Coordinates(lat, lon); err != nil {
		return fault.Wrap(fault.Invalid, err)
	}
	record, err := q.service.Nearest(q.Context(), d, clicked)
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, json.RawMessage(native.AppendRecord(nil, &record, nil)))
}
