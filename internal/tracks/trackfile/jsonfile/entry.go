package jsonfile

import (
	"cmp"
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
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
	var motion, activity []byte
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
		case "motion":
			motion = value
		case "activity":
			activity = value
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
	keepMode(ps, motion, activity)
	if hasTst && hasTime && (hasGeohash || kind != entryMessage) {
		return entryRecord
	}
	if kind >= entryFeature && ps.Lat != nil {
		return entryPlain
	}
	return kind
}

// keepMode keeps what an app says about the way of travelling among the extra
// keys: Overland's list of motions, or else an activity's name or object. Google's
// list of guesses is neither.
func keepMode(ps *pointkeys.Point, motion, activity []byte) {
	motions := rawjson.ItemsOf(motion, '[')
	name := firstOf(rawjson.Lookup(activity, "type"), activity)
	if motions.Element() != nil || rawjson.IsString(motion) {
		ps.Position.Extra = rawjson.CloseExtra(rawjson.AppendMember(nil, []byte(`"motion"`), motion))
	} else if rawjson.IsString(name) && track.ModeCalled(string(name)) != track.Unknown {
		ps.Position.Extra = rawjson.CloseExtra(rawjson.AppendMember(nil, []byte(`"activity"`), activity))
	}
}

// nestedKeys are where apps keep the place or the readings of a point.
var nestedKeys = []string{"attributes", "location", "coords", "coordinate", "coordinates", "position", "gps"}

// setNested reads an entry with the objects nested in it. Its own keys win.
func setNested(ps *pointkeys.Point, object []byte, depth int) {
	it := rawjson.ItemsOf(object, '{')
	for key, value := it.Member(); key != nil && depth > 0; key, value = it.Member() {
		if value[0] == '{' && slices.Contains(nestedKeys, string(rawjson.Unquote(key))) {
			setNested(ps, value, depth-1)
		}
	}
	setAll(ps, object)
}
