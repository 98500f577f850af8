package jsonfile

import (
	"fmt"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/pointkeys"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

const googleTimeline = "google-timeline"

// Visits and activities are Google's inferences and not fixes, so their points
// say where they came from.
const (
	fromVisit    = `{"source":"visit"}`
	fromActivity = `{"source":"activity"}`
)

// segment reads one entry of Takeout's monthly history or of a phone's export.
// Entries with no place, such as Wi-Fi scans, are ignored.
func (j *reader) segment(raw []byte) error {
	start, end := rawjson.Lookup(raw, "startTime"), rawjson.Lookup(raw, "endTime")
	it := rawjson.ItemsOf(raw, '{')
	for key, value := it.Member(); key != nil && j.Stop == nil; key, value = it.Member() {
		switch string(rawjson.Unquote(key)) {
		case "placeVisit":
			start, end = duration(value)
			j.googlePoint(rawjson.Lookup(value, "location"), start, fromVisit)
			j.rawPath(value)
			j.googlePoint(rawjson.Lookup(value, "location"), end, fromVisit)
		case "activitySegment":
			start, end = duration(value)
			j.googlePoint(rawjson.Lookup(value, "startLocation"), start, fromActivity)
			j.rawPath(value)
			j.googlePoint(rawjson.Lookup(value, "endLocation"), end, fromActivity)
		case "visit":
			// Higher levels repeat a visit as part of a larger place.
			if scalar.Atoi(rawjson.Unquote(rawjson.Lookup(value, "hierarchyLevel"))) <= 0 {
				place := rawjson.Lookup(value, "topCandidate", "placeLocation")
				j.googlePoint(place, start, fromVisit)
				j.googlePoint(place, end, fromVisit)
			}
		case "activity":
			j.googlePoint(rawjson.Lookup(value, "start"), start, fromActivity)
			j.googlePoint(rawjson.Lookup(value, "end"), end, fromActivity)
		case "timelinePath":
			points := rawjson.ItemsOf(value, '[')
			for point := points.Element(); point != nil; point = points.Element() {
				j.googlePoint(point, start, "")
			}
		case "position":
			j.googlePoint(value, nil, "")
		case "rawSignal":
			j.googlePoint(rawjson.Lookup(value, "signal", "position"), nil, "")
		}
	}
	return j.Stop
}

func duration(segment []byte) (start, end []byte) {
	span := rawjson.Lookup(segment, "duration")
	start = rawjson.Lookup(span, "startTimestamp")
	if start != nil {
		return start, rawjson.Lookup(span, "endTimestamp")
	}
	return rawjson.Lookup(span, "startTimestampMs"), rawjson.Lookup(span, "endTimestampMs")
}

func (j *reader) rawPath(segment []byte) {
	points := rawjson.ItemsOf(rawjson.Lookup(segment, "simplifiedRawPath", "points"), '[')
	for point := points.Element(); point != nil; point = points.Element() {
		j.googlePoint(point, nil, "")
	}
}

// googlePoint yields a place in any of Google's spellings, at its own time or
// else at when. The error that stops the reading is left in j.stop.
func (j *reader) googlePoint(place, when []byte, extra string) {
	var ps pointkeys.Point
	setAll(&ps, place)
	pair := place
	for _, key := range [...]string{"point", "latLng", "LatLng"} {
		if value := rawjson.Lookup(place, key); value != nil {
			pair = value
		}
	}
	if rawjson.IsString(pair) {
		ps.Lat, ps.Lon = scalar.SplitPair(rawjson.Unquote(pair))
	} else if ps.Lat == nil {
		setAll(&ps, pair)
	}
	if ps.Lat == nil || j.Stop != nil {
		return
	}
	j.setFormat(googleTimeline)
	minutes := rawjson.Unquote(rawjson.Lookup(place, "durationMinutesOffsetFromStartTime"))
	offset, ok := scalar.ParseScaled(minutes, 3)
	if ps.When == nil && (extra != "" || ok) {
		ps.When = rawjson.Unquote(when)
	}
	err := ps.Finish(j.when)
	ps.Position.Time += offset * 60
	if minutes != nil && !ok {
		err = fmt.Errorf("the offset %s is not a number of minutes", scalar.Excerpt(minutes))
	}
	ps.Position.Extra = extra
	_ = j.Add(&ps.Position, err)
}
