package trackfile

import (
	"bytes"
	"fmt"
)

const googleTimeline = "google-timeline"

// Visits and activities are Google's inferences and not fixes, so their points
// say where they came from.
const (
	fromVisit    = `{"source":"visit"}`
	fromActivity = `{"source":"activity"}`
)

// segment reads one entry of Takeout's monthly history or of a phone's export.
// Entries with no place, such as Wi-Fi scans, are passed over.
func (j *jsonReader) segment(raw []byte) error {
	start, end := lookup(raw, "startTime"), lookup(raw, "endTime")
	it := itemsOf(raw, '{')
	for key, value := it.member(); key != nil && j.stop == nil; key, value = it.member() {
		switch string(unquote(key)) {
		case "placeVisit":
			start, end = duration(value)
			j.googlePoint(lookup(value, "location"), start, fromVisit)
			j.rawPath(value)
			j.googlePoint(lookup(value, "location"), end, fromVisit)
		case "activitySegment":
			start, end = duration(value)
			j.googlePoint(lookup(value, "startLocation"), start, fromActivity)
			j.rawPath(value)
			j.googlePoint(lookup(value, "endLocation"), end, fromActivity)
		case "visit":
			// Higher levels repeat a visit as part of a larger place.
			if atoi(unquote(lookup(value, "hierarchyLevel"))) <= 0 {
				place := lookup(value, "topCandidate", "placeLocation")
				j.googlePoint(place, start, fromVisit)
				j.googlePoint(place, end, fromVisit)
			}
		case "activity":
			j.googlePoint(lookup(value, "start"), start, fromActivity)
			j.googlePoint(lookup(value, "end"), end, fromActivity)
		case "timelinePath":
			points := itemsOf(value, '[')
			for point := points.element(); point != nil; point = points.element() {
				j.googlePoint(point, start, "")
			}
		case "position":
			j.googlePoint(value, nil, "")
		case "rawSignal":
			j.googlePoint(lookup(value, "signal", "position"), nil, "")
		}
	}
	return j.stop
}

func duration(segment []byte) (start, end []byte) {
	span := lookup(segment, "duration")
	if start = lookup(span, "startTimestamp"); start != nil {
		return start, lookup(span, "endTimestamp")
	}
	return lookup(span, "startTimestampMs"), lookup(span, "endTimestampMs")
}

func (j *jsonReader) rawPath(segment []byte) {
	points := itemsOf(lookup(segment, "simplifiedRawPath", "points"), '[')
	for point := points.element(); point != nil; point = points.element() {
		j.googlePoint(point, nil, "")
	}
}

// googlePoint yields a place in any of Google's spellings, at its own time or
// else at when. The error that stops the reading is left in j.stop.
func (j *jsonReader) googlePoint(place, when []byte, extra string) {
	var ps properties
	ps.setAll(place)
	pair := place
	for _, key := range [...]string{"point", "latLng", "LatLng"} {
		if value := lookup(place, key); value != nil {
			pair = value
		}
	}
	if isString(pair) {
		ps.lat, ps.lon = splitPair(unquote(pair))
	} else if ps.lat == nil {
		ps.setAll(pair)
	}
	if ps.lat == nil || j.stop != nil {
		return
	}
	j.is(googleTimeline)
	minutes := unquote(lookup(place, "durationMinutesOffsetFromStartTime"))
	offset, ok := parseScaled(minutes, 3)
	if ps.when == nil && (extra != "" || ok) {
		ps.when = unquote(when)
	}
	err := ps.finish(j.when)
	if ps.position.Time += offset * 60; minutes != nil && !ok {
		err = fmt.Errorf("the offset %s is not a number of minutes", excerpt(minutes))
	}
	ps.position.Extra = extra
	_ = j.add(&ps.position, err)
}

// splitPair splits "48.85°, 2.35°" or "geo:48.85,2.35", latitude first.
func splitPair(b []byte) (lat, lon []byte) {
	b = bytes.TrimPrefix(bytes.Trim(b, "()[] "), []byte("geo:"))
	lat, lon, found := bytes.Cut(b, []byte(", "))
	for _, separator := range [...]string{";", ",", " "} {
		if !found {
			lat, lon, found = bytes.Cut(b, []byte(separator))
		}
	}
	const trimmed = " °Â\uFFFD" // the sign survives a wrong code page in several shapes
	return bytes.TrimRight(lat, trimmed), bytes.TrimRight(lon, trimmed)
}
