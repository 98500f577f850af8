package trackfile

import (
	"bytes"
	"errors"
	"slices"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

var errNotLocation = errors.New(`the message's _type is not "location"`)

var ownTracksMeasures = [...]struct {
	key   string
	field field
}{{"vel", fieldSpeed}, {"alt", fieldAltitude}, {"cog", fieldCourse}, {"acc", fieldAccuracy}, {"batt", fieldBattery}}

// ParseOwnTracks reads a message of _type "location". A key becomes a field
// only if the field holds it exactly; all others stay in Extra. A message with
// no tst gets arrival, in Unix milliseconds. The error of an invalid position
// is that of Position.Validate.
func ParseOwnTracks(payload []byte, arrival int64) (track.Position, error) {
	if v := jsontext.Value(payload); v.Kind() != '{' || !v.IsValid() {
		if !isObject(payload) {
			return track.Position{}, errors.New("the message is not a JSON object")
		}
		payload = withoutRepeats(payload)
	}
	p := track.Position{Time: arrival}
	var kind, lat, lon, tst []byte
	extra := make([]byte, 0, 256)
	it := itemsOf(payload, '{')
	for key, value := it.member(); key != nil; key, value = it.member() {
		switch name := unquote(key); string(name) {
		case "_type":
			kind = unquote(value)
		case "lat":
			lat = unquote(value)
		case "lon":
			lon = unquote(value)
		case "tst":
			tst = value
		default:
			if !setOwnTracksField(&p, name, value) {
				extra = appendMember(extra, key, value)
			}
		}
	}
	if string(kind) != "location" {
		return p, errNotLocation
	}
	p.Extra = closeExtra(extra)
	if tst != nil {
		var err error
		if p.Time, _, err = parseInstant(unquote(tst)); err != nil {
			return p, err
		}
	}
	if err := parsePlace(&p, lat, lon); err != nil {
		return p, err
	}
	return p, p.Validate()
}

func setOwnTracksField(p *track.Position, name, value []byte) bool {
	if string(name) == "tid" {
		id := unquote(value)
		if !isString(value) || len(id) == 0 || len(id) > track.MaxTrackerID || !utf8.Valid(id) || bytes.IndexByte(id, 0) >= 0 {
			return false
		}
		p.TrackerID = string(id)
		return true
	}
	for _, known := range ownTracksMeasures {
		if known.key != string(name) {
			continue
		}
		m, ok := parseMeasure(value, 1)
		_, decimals, _ := bytes.Cut(value, []byte("."))
		exact := ok && !bytes.ContainsAny(value, "eE") && len(bytes.TrimRight(decimals, "0")) <= 3
		// The apps send -1 for a reading that they do not have.
		if exact && (m.Milli() >= 0 || known.field == fieldAltitude) {
			*known.field.measure(p) = m
			return true
		}
	}
	return false
}

// withoutRepeats keeps the last value of each key, in the place of the first.
func withoutRepeats(object []byte) []byte {
	var members [][2][]byte
	places := map[string]int{}
	it := itemsOf(bytes.ToValidUTF8(object, []byte("\uFFFD")), '{')
	for key, value := it.member(); key != nil; key, value = it.member() {
		if i, seen := places[string(unquote(key))]; seen {
			members[i][1] = value
		} else {
			places[string(unquote(key))] = len(members)
			members = append(members, [2][]byte{key, value})
		}
	}
	var out []byte
	for _, m := range members {
		out = appendMember(out, m[0], m[1])
	}
	return append(out, '}')
}

// AppendOwnTracks appends the position as a message of _type "location".
func AppendOwnTracks(dst []byte, p *track.Position) []byte {
	dst = track.AppendDecimal(append(dst, `{"_type":"location","lat":`...), int64(p.Lat), 7, 0)
	dst = track.AppendDecimal(append(dst, `,"lon":`...), int64(p.Lon), 7, 0)
	dst = track.AppendDecimal(append(dst, `,"tst":`...), p.Time, 3, 0)
	written := append(make([]string, 0, 10), "_type", "lat", "lon", "tst")
	for _, known := range ownTracksMeasures {
		if m := known.field.measure(p); m.Known() {
			dst = m.Append(append(append(append(dst, ',', '"'), known.key...), '"', ':'))
			written = append(written, known.key)
		}
	}
	if p.TrackerID != "" {
		dst = appendString(append(dst, `,"tid":`...), p.TrackerID)
		written = append(written, "tid")
	}
	it := itemsOf([]byte(p.Extra), '{')
	for key, value := it.member(); key != nil; key, value = it.member() {
		if !slices.Contains(written, string(unquote(key))) {
			dst = appendMember(dst, key, value)
		}
	}
	return append(dst, '}')
}

// ParseRecLine splits a line of a Recorder's .rec file. The stamp is in Unix
// milliseconds, and the payload is a part of line.
func ParseRecLine(line []byte) (stamp int64, tag string, payload []byte, err error) {
	when, rest, _ := bytes.Cut(line, []byte{'\t'})
	label, payload, found := bytes.Cut(rest, []byte{'\t'})
	if !found {
		return 0, "", nil, errors.New("the line is not a time, a tag and a message with tabs between them")
	}
	stamp, _, err = parseInstant(when)
	return stamp, string(bytes.TrimSpace(label)), bytes.TrimRight(payload, "\r\n"), err
}

// readRec reads the locations of a .rec file, and passes over other messages.
func readRec(s *sink, l *lines) error {
	s.Format = "owntracks"
	for line, ok := l.next(); ok; line, ok = l.next() {
		if line = trimFiller(line); len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		var p track.Position
		stamp, tag, payload, err := ParseRecLine(line)
		if err == nil && tag == "*" {
			p, err = ParseOwnTracks(payload, stamp)
		}
		switch {
		case err == errNotLocation || err == nil && tag != "*":
		case err != nil && !l.whole && !isObject(payload):
			s.torn()
		case s.add(&p, err) != nil:
			return s.stop
		}
	}
	return l.err
}
