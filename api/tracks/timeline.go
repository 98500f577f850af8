package tracks

import (
	"bufio"
	"encoding/json"
	"iter"
	"net/http"
	"strconv"
	"time"
	_ "time/tzdata" // Windows and small containers have no zone files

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
	get := func(path string, handle func(http.ResponseWriter, *query) error) httpx.Route {
		return httpx.Route{Pattern: "GET /api/v1/" + path, Access: httpx.Member, Handle: func(w http.ResponseWriter, r *http.Request) (err error) {
			q := query{Request: r, service: service}
			if q.devices, err = devices(r); err != nil {
				return err
			}
			if q.span, err = readRange(r); err != nil {
				return err
			}
			return handle(w, &q)
		}}
	}
	return []httpx.Route{
		get("tiles/{z}/{x}/{file}", tile),
		get("map.svg", image),
		get("extent", extent),
		get("trips", trips),
		get("stays", stays),
		get("totals", totals),
		get("profile", profile),
		get("nearest", nearest),
	}
}

// query is a request with the part that every route shares already read.
type query struct {
	*http.Request
	service *timeline.Service
	devices []storage.Device
	span    storage.Range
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

func trips(w http.ResponseWriter, q *query) error {
	return writeArray(w, q.service.Trips(q.Context(), q.devices, q.span))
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
	e, err := q.service.Extent(q.Context(), q.devices, q.span)
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, e)
}

func totals(w http.ResponseWriter, q *query) error {
	by, name := q.URL.Query().Get("by"), q.URL.Query().Get("tz")
	if by == "" {
		by = "day"
	}
	zone, err := time.LoadLocation(name)
	if err != nil || zone == time.Local {
		return fault.New(fault.Invalid, "tz is %.40q, which is no time zone; give a name such as Europe/Zurich", name)
	}
	list, err := q.service.Totals(q.Context(), q.devices, q.span, by, zone)
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, list)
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
