package tracks

import (
	"cmp"
	"iter"
	"net/http"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/tracks/annotate"
	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

func trips(w http.ResponseWriter, q *query) error {
	chosen, err := q.chosenTrips()
	if err != nil {
		return err
	}
	values := q.URL.Query()
	if values.Get("format") != "csv" {
		return writeArray(w, chosen)
	}
	book := timeline.Logbook{Unit: cmp.Or(values.Get("unit"), "km"), Totals: httpx.Flag(q.Request, "totals")}
	if timeline.MetersPer[book.Unit] == 0 {
		return fault.New(fault.Invalid, "the unit is km or mi, not %.40q", book.Unit)
	}
	if values.Get("tz") != "" {
		if book.Zone, err = q.zone(); err != nil {
			return err
		}
	}
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	httpx.Attach(w, "logbook.csv")
	return book.Write(w, chosen)
}

// chosenTrips returns the trips with one of the query's modes, and with its purpose.
// An empty purpose chooses those without one.
func (q *query) chosenTrips() (iter.Seq2[timeline.Trip, error], error) {
	values := q.URL.Query()
	modes := map[track.Mode]bool{}
	for name := range strings.FieldsFuncSeq(values.Get("mode"), func(r rune) bool { return r == ',' }) {
		var mode track.Mode
		if err := mode.UnmarshalText([]byte(name)); err != nil {
			return nil, fault.Wrap(fault.Invalid, err)
		}
		modes[mode] = true
	}
	purpose := strings.TrimSpace(values.Get("purpose"))
	return func(yield func(timeline.Trip, error) bool) {
		for t, err := range q.service.Trips(q.Context(), q.devices, q.span) {
			chosen := (len(modes) == 0 || modes[t.Mode]) && (!values.Has("purpose") || strings.EqualFold(t.Purpose, purpose))
			if (chosen || err != nil) && !yield(t, err) {
				return
			}
		}
	}, nil
}

// changeTrips answers with the trip at start, or with those at the body's starts.
func changeTrips(w http.ResponseWriter, q *query) error {
	if !auth.From(q.Context()).Owns(q.user) {
		return auth.Denied("change", q.user, q.URL.Query().Get("device"))
	}
	var body struct {
		annotate.TripChange
		Starts []time.Time
	}
	if err := httpx.ReadJSON(w, q.Request, 4*httpx.MaxDocument, &body); err != nil {
		return err
	}
	if body.TripChange == (annotate.TripChange{}) {
		return fault.New(fault.Invalid, "the body has none of mode, purpose and note")
	}
	start, err := httpx.Time(q.Request, "start", 0)
	if err != nil {
		return err
	}
	var instants []int64
	if start != 0 {
		instants = append(instants, start)
	}
	for _, t := range body.Starts {
		instants = append(instants, t.UnixMilli())
	}
	changed, err := q.service.ChangeTrips(q.Context(), q.devices, instants, body.TripChange)
	if err != nil || body.Starts != nil {
		return answer(w)(changed, err)
	}
	return httpx.JSON(w, http.StatusOK, changed[0])
}
