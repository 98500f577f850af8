package jsonfile

import (
	"cmp"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/pointkeys"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
)

// entryKind is a JSON object that has a reader of its own.
type entryKind int

const (
	entryPlain   entryKind = iota
	entryRecord            // ours
	entryMessage           // OwnTracks
	entryFeature           // GeoJSON
	entrySegment           // Google Timeline
)

// setAll takes the members of a JSON object, and says what kind it is.
func setAll(ps *pointkeys.Point, object []byte) entryKind {
	kind := entryPlain
	hasTst := false
	hasTime := false
	hasGeohash := false
	it := rawjson.ItemsOf(object, '{')
	for key, value := it.Member(); key != nil; key, value = it.Member() {
		name := rawjson.Unquote(key)
		switch string(name) {
		case "tst":
			hasTst = true
		case "time":
			hasTime = true
		case "geohash":
			hasGeohash = true
		case "_type":
			kind = cmp.Or(kind, entryMessage)
		case "geometry", "properties":
			kind = cmp.Or(kind, entryFeature)
		case "timelinePath", "visit", "timelineMemory", "endTime":
			kind = cmp.Or(kind, entrySegment)
		}
		if value[0] != '{' && value[0] != '[' {
			ps.Set(name, rawjson.Unquote(value))
		}
	}
	if hasTst && hasTime && (hasGeohash || kind != entryMessage) {
		return entryRecord
	}
	if kind >= entryFeature && ps.Lat != nil {
		return entryPlain
	}
	return kind
}
