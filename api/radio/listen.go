package radio

import (
	"math"
	"net/http"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/feeds"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

// Limits of looking back.
const (
	MaxHours   = 72
	MaxMinutes = 24 * 60
	// halfTheWorld is the longest distance, in kilometres.
	halfTheWorld = 20_100
)

// byCall reads call: a whole call in any form, or a prefix.
func byCall(r *http.Request) (q spotstore.Query, err error) {
	text := strings.TrimSpace(r.URL.Query().Get("call"))
	switch call, starred := strings.CutSuffix(text, "*"); {
	case call == "":
	case !callsign.Spelled(call):
		err = fault.New(fault.Invalid, "call is %.40q; it must be a callsign or a prefix of at most %d characters", text, callsign.MaxLength)
	case starred || !callsign.Whole(call):
		q.Prefix = strings.ToUpper(call)
	default:
		q.Calls = []string{callsign.Base(call)}
	}
	return q, err
}

func (h handler) recent(w http.ResponseWriter, r *http.Request) error {
	limit, err := httpx.Int(r, "limit", defaultLimit, 1, MaxLimit)
	if err != nil {
		return err
	}
	q, err := byCall(r)
	if err != nil {
		return err
	}
	q.From, err = httpx.Time(r, "from", 0)
	if err != nil {
		return err
	}
	q.To, err = httpx.Time(r, "to", math.MaxInt64)
	if err != nil {
		return err
	}
	if q.From > q.To {
		return fault.New(fault.Invalid, "from is after to")
	}
	heard, err := h.radio.Recent(r.Context(), q, r.URL.Query().Get("filter"), int(limit))
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, heard)
}

func (h handler) activity(w http.ResponseWriter, r *http.Request) error {
	hours, err := httpx.Int(r, "hours", 6, 1, MaxHours)
	if err != nil {
		return err
	}
	activity, err := h.radio.Activity(r.Context(), time.Now(), int(hours))
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, activity)
}

func (h handler) stations(w http.ResponseWriter, r *http.Request) (err error) {
	query := r.URL.Query()
	near := strings.TrimSpace(query.Get("near"))
	q := feeds.StationQuery{Filter: query.Get("filter"), Band: strings.ToLower(query.Get("band")), Near: stations.Square(near, stations.ByGrid)}
	if q.Near == nil && (near != "" || query.Get("km") != "") {
		return fault.New(fault.Invalid, "near is %.40q; it must be a grid square such as FN42", near)
	}
	if q.Band != "" && spot.ParseBand(q.Band) != q.Band {
		return fault.New(fault.Invalid, "band is %.40q; it must be a band such as 20m or 70cm", q.Band)
	}
	q.Query, err = byCall(r)
	if err != nil {
		return err
	}
	minutes, err := httpx.Int(r, "minutes", 15, 1, MaxMinutes)
	if err != nil {
		return err
	}
	km, err := httpx.Int(r, "km", 500, 1, halfTheWorld)
	if err != nil {
		return err
	}
	// Feeds give whole minutes, so the range starts with one.
	since := time.Now().Add(-time.Duration(minutes) * time.Minute).Truncate(time.Minute)
	q.From, q.To, q.Kilometers = since.UnixMilli(), math.MaxInt64, float64(km)
	rows, err := h.radio.Stations(r.Context(), q)
	if err != nil {
		return err
	}
	return httpx.JSON(w, http.StatusOK, rows)
}
