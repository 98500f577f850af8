package api

import (
	"cmp"
	"encoding/json"
	"math"
	"net/http"
	"strconv"

	"github.com/wavetrail/wavetrail/internal/auth"
	"github.com/wavetrail/wavetrail/internal/fault"
	"github.com/wavetrail/wavetrail/internal/history"
	"github.com/wavetrail/wavetrail/internal/ingest"
	"github.com/wavetrail/wavetrail/internal/instant"
	"github.com/wavetrail/wavetrail/internal/route"
	"github.com/wavetrail/wavetrail/internal/track"
	"github.com/wavetrail/wavetrail/internal/trackfile"
	"github.com/wavetrail/wavetrail/storage"
)

// MaxPostBody is the largest body of posted positions, in bytes.
const MaxPostBody = 32 << 20

func (n *Native) positionRoutes() []route.Route {
	return []route.Route{
		{Pattern: "GET /api/v1/positions", Handle: n.getPositions},
		{Pattern: "POST /api/v1/positions", Access: route.Publish, Handle: n.postPositions},
		{Pattern: "DELETE /api/v1/positions", Handle: n.deletePositions},
		{Pattern: "GET /api/v1/last", Handle: n.getLast},
	}
}

func (n *Native) getPositions(w http.ResponseWriter, r *http.Request) (err error) {
	var q history.Query
	query := r.URL.Query()
	if q.User, q.Device, err = auth.Readable(r); err != nil {
		return err
	}
	if err := route.Misspelt(r, "user", "device", "from", "to", "limit", "fields", "format", "download"); err != nil {
		return err
	}
	if q.Range, err = history.ParseRange(query.Get("from"), query.Get("to")); err != nil {
		return err
	}
	if q.Limit, err = route.Int(r, "limit", 0, 0, math.MaxInt64); err != nil {
		return err
	}
	format, err := trackfile.ParseFormat(cmp.Or(query.Get("format"), "json"))
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", format.ContentType())
	if route.Flag(r, "download") {
		route.Attach(w, q.User+"-"+q.Device+format.Extension())
	}
	count, err := n.History.Export(r.Context(), w, q, format, history.ParseFields(query.Get("fields")), func(*track.Record) {})
	if err == nil {
		n.History.Queried(q, string(format), count)
	}
	return err
}

func (n *Native) postPositions(w http.ResponseWriter, r *http.Request) error {
	user, device, err := auth.Publishable(r)
	if err != nil {
		return err
	}
	body, err := route.Body(w, r, MaxPostBody)
	if err != nil {
		return err
	}
	var batch []track.Position
	err = trackfile.ReadRecords(body, func(p track.Position) error {
		if batch = append(batch, p); len(batch) > ingest.MaxPost {
			return ingest.ErrTooMany
		}
		return nil
	})
	if err != nil {
		return err
	}
	result, err := n.Ingest.Post(r.Context(), user, device, batch)
	if err != nil {
		return err
	}
	return route.JSON(w, http.StatusOK, result)
}

// deletePositions takes one point, a range or all=1. Without any it refuses,
// so that a forgotten parameter cannot erase a history.
func (n *Native) deletePositions(w http.ResponseWriter, r *http.Request) error {
	user, device, err := auth.Owned(r)
	if err != nil {
		return err
	}
	query := r.URL.Query()
	for key, values := range query {
		if !deleteKeys[key] || values[0] == "" {
			return fault.New(fault.Invalid, "nothing was deleted, because the parameter %.40q is unknown or empty", key)
		}
	}
	point, ranged := query.Has("tst") || query.Has("lat") || query.Has("lon"), query.Has("from") || query.Has("to")
	var deleted int64
	switch all := route.Flag(r, "all"); {
	case point && !ranged && !all:
		var key track.Key
		if key, err = parseKey(query.Get("tst"), query.Get("lat"), query.Get("lon")); err == nil {
			deleted, err = n.Ingest.DeletePosition(r.Context(), user, device, key)
		}
	case !point && ranged != all:
		var span storage.Range
		if span, err = history.ParseRange(query.Get("from"), query.Get("to")); err == nil {
			deleted, err = n.Ingest.DeleteRange(r.Context(), user, device, span)
		}
	default:
		err = fault.New(fault.Invalid, "say what to delete, in one way: tst, lat and lon for a point; from or to for a range; or all=1")
	}
	if err != nil {
		return err
	}
	return route.JSON(w, http.StatusOK, deletion{deleted, "Uploaded files that hold these positions are kept; undo an import to remove its file."})
}

var deleteKeys = map[string]bool{"user": true, "device": true, "from": true, "to": true, "tst": true, "lat": true, "lon": true, "all": true}

type deletion struct {
	Deleted   int64  `json:"deleted"`
	Originals string `json:"originals"`
}

func parseKey(tst, lat, lon string) (key track.Key, err error) {
	if key.Time, err = instant.Parse("tst", tst); err != nil {
		return key, err
	}
	latitude, latErr := strconv.ParseFloat(lat, 64)
	longitude, lonErr := strconv.ParseFloat(lon, 64)
	if latErr != nil || lonErr != nil {
		return key, fault.New(fault.Invalid, "a point needs lat and lon, as numbers")
	}
	key.Lat, key.Lon, err = track.Coordinates(latitude, longitude)
	return key, fault.Wrap(fault.Invalid, err)
}

func (n *Native) getLast(w http.ResponseWriter, r *http.Request) error {
	devices, err := n.Devices(r)
	if err != nil {
		return err
	}
	fields, list := history.ParseFields(r.URL.Query().Get("fields")), []json.RawMessage{}
	for _, d := range devices {
		record, err := n.History.Last(r.Context(), d)
		if err != nil {
			return err
		}
		if record != nil {
			list = append(list, trackfile.AppendRecord(nil, record, fields))
			n.History.LastQueried(record)
		}
	}
	return route.JSON(w, http.StatusOK, list)
}
