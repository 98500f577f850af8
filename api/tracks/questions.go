package tracks

import (
	"cmp"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/tracks/annotate"
	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// text returns what the query searches for.
func (q *query) text() (string, error) {
	text := strings.TrimSpace(q.URL.Query().Get("q"))
	if utf8.RuneCountInString(text) > annotate.MaxName {
		return "", fault.New(fault.Invalid, "q is longer than %d characters", annotate.MaxName)
	}
	return text, nil
}

// circle returns the place that the query names or describes, or nil.
func (q *query) circle() (*annotate.Place, error) {
	values := q.URL.Query()
	if values.Has("place") {
		id, err := httpx.Int(q.Request, "place", 0, 1, math.MaxInt64)
		if err != nil {
			return nil, err
		}
		place, err := q.service.Place(q.Context(), q.user, id)
		return &place, err
	}
	if !values.Has("lat") && !values.Has("lon") {
		return nil, nil
	}
	lat, latErr := strconv.ParseFloat(values.Get("lat"), 64)
	lon, lonErr := strconv.ParseFloat(values.Get("lon"), 64)
	radius, radiusErr := strconv.ParseFloat(cmp.Or(values.Get("radius_m"), strconv.Itoa(annotate.DefaultRadius)), 64)
	if latErr != nil || lonErr != nil || radiusErr != nil || !(radius > 0) {
		return nil, fault.New(fault.Invalid, "a circle needs lat and lon in degrees, and radius_m above 0")
	}
	if _, _, err := track.Coordinates(lat, lon); err != nil {
		return nil, fault.Wrap(fault.Invalid, err)
	}
	return &annotate.Place{Lat: lat, Lon: lon, Radius: radius}, nil
}

func visits(w http.ResponseWriter, q *query) error {
	circle, circleErr := q.circle()
	text, textErr := q.text()
	left, limitErr := httpx.Int(q.Request, "limit", math.MaxInt64, 1, math.MaxInt64)
	if err := cmp.Or(circleErr, textErr, limitErr); err != nil {
		return err
	}
	if circle == nil && text == "" {
		return fault.New(fault.Invalid, "this route needs place, q, or lat and lon")
	}
	return writeArray(w, func(yield func(timeline.Stay, error) bool) {
		for stay, err := range q.service.Visits(q.Context(), q.devices, q.span, circle, text) {
			left--
			if !yield(stay, err) || left == 0 {
				return
			}
		}
	})
}

func search(w http.ResponseWriter, q *query) error {
	text, err := q.text()
	if err != nil {
		return err
	}
	if text == "" {
		return fault.New(fault.Invalid, "this route needs q, the text to search for")
	}
	return answer(w)(q.service.Search(q.Context(), q.user, q.devices, q.span, text))
}

func (q *query) year() (int, error) {
	year, err := httpx.Int(q.Request, "year", int64(time.Now().Year()), 1970, 9999)
	return int(year), err
}

func countries(w http.ResponseWriter, q *query) error {
	days, err := q.localDays()
	if err != nil {
		return err
	}
	if days != nil {
		q.span = days.Around()
	}
	return answer(w)(q.service.Countries(q.Context(), q.devices, q.span, days))
}

// localDays returns the query's year, or its first and last day, or nil.
func (q *query) localDays() (*timeline.Days, error) {
	values := q.URL.Query()
	if values.Has("year") {
		year, err := q.year()
		return timeline.ParseDays(strconv.Itoa(year)), err
	}
	if !values.Has("first_day") && !values.Has("last_day") {
		return nil, nil
	}
	first, last := timeline.ParseDays(values.Get("first_day")), timeline.ParseDays(values.Get("last_day"))
	if first == nil || last == nil || last.Last < first.First {
		return nil, fault.New(fault.Invalid, "first_day and last_day must be dates such as 2025-06-15, in that order")
	}
	return &timeline.Days{First: first.First, Last: last.Last}, nil
}
func year(w http.ResponseWriter, q *query) error {
	zone, zoneErr := q.zone()
	year, yearErr := q.year()
	if err := cmp.Or(zoneErr, yearErr); err != nil {
		return err
	}
	return answer(w)(q.service.Year(q.Context(), q.user, q.devices, year, zone))
}

func placeUsage(w http.ResponseWriter, q *query) error {
	return answer(w)(q.service.PlaceUsage(q.Context(), q.user, q.devices, q.span))
}

// suggestedJourneys leaves out the stretches that the owner has already named.
func suggestedJourneys(w http.ResponseWriter, q *query) error {
	away, err := q.service.Away(q.Context(), q.devices, q.span)
	if err != nil {
		return err
	}
	named, err := q.service.Journeys(q.Context(), q.user, q.span)
	return answer(w)(slices.DeleteFunc(away, func(j annotate.Journey) bool {
		return slices.ContainsFunc(named, func(n annotate.Journey) bool { return n.FirstDay < j.LastDay && j.FirstDay < n.LastDay })
	}), err)
}
