package trackfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// ErrNotPosition is OverlandFeature's verdict on a trip or an app event.
var ErrNotPosition = errors.New("the feature is an event, not a position")

const kmhPerMS = 3.6

// properties gathers a point from the keys that apps use in JSON and XML.
type properties struct {
	position       track.Position
	lat, lon, when []byte
	whenRank       int
	date           []byte
	e7             bool

	speed, speedUnit, altitudeUnit []byte // speed only if its key names no unit
}

// set takes one key, in any letter case. Speeds with no unit are m/s, as all of
// GPX, Android, iOS and Google have them. A bad optional value is unknown.
func (ps *properties) set(name, value []byte) {
	var lower [32]byte
	if len(name) > len(lower) || len(value) == 0 {
		return
	}
	for i, c := range name {
		if lower[i] = c; isLetter(c) {
			lower[i] |= 0x20
		}
	}
	p := &ps.position
	reading := func(m *track.Measure, factor float64) {
		if v, ok := parseMeasure(bytes.TrimSpace(value), factor); ok && (m == &p.Altitude || v.Milli() >= 0) {
			*m = v
		}
	}
	when := func(rank int) {
		if rank > ps.whenRank {
			ps.when, ps.whenRank = value, rank
		}
	}
	switch string(lower[:len(name)]) {
	case "lat", "latitude":
		ps.lat, ps.e7 = value, false
	case "lon", "lng", "long", "longitude":
		ps.lon = value
	case "latitudee7", "late7":
		ps.lat, ps.e7 = value, true
	case "longitudee7", "lnge7":
		ps.lon, ps.e7 = value, true
	case "time_long", "timestampms", "timestamp_ms", "tst":
		when(4)
	case "timestamp", "datetime", "date_time", "recorded_at":
		when(3)
	case "time":
		when(2)
	case "date":
		ps.date = value
		when(1)
	case "speed", "velocity":
		ps.speed = value
		reading(&p.Speed, kmhPerMS)
	case "speedmeterspersecond":
		ps.speed = nil
		reading(&p.Speed, kmhPerMS)
	case "speed_kmh", "vel":
		ps.speed = nil
		reading(&p.Speed, 1)
	case "speed_unit", "speedunit":
		ps.speedUnit = value
	case "altitude_unit", "altitudeunit", "elevation_unit":
		ps.altitudeUnit = value
	case "altitude", "altitude_m", "altitudemeters", "alt", "ele", "elevation":
		reading(&p.Altitude, 1)
	case "course", "course_deg", "heading", "bearing", "cog":
		reading(&p.Course, 1)
	case "satellites", "sat":
		reading(&p.Satellites, 1)
	case "hdop":
		reading(&p.HDOP, 1)
	case "fix_quality":
		reading(&p.FixQuality, 1)
	case "accuracy", "horizontal_accuracy", "accuracymeters", "acc", "hacc":
		reading(&p.Accuracy, 1)
	case "accuracymm":
		reading(&p.Accuracy, 0.001)
	case "battery_pct", "batt":
		reading(&p.Battery, 1)
	case "battery_level":
		if reading(&p.Battery, 100); p.Battery.Milli() > 100_000 {
			reading(&p.Battery, 1)
		}
	case "tracker_id", "tid":
		p.TrackerID = toUTF8(value)
	}
}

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
func (ps *properties) setAll(object []byte) entryKind {
	kind, hasTst, hasTime, hasGeohash := entryPlain, false, false, false
	it := itemsOf(object, '{')
	for key, value := it.member(); key != nil; key, value = it.member() {
		name := unquote(key)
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
			ps.set(name, unquote(value))
		}
	}
	if hasTst && hasTime && (hasGeohash || kind != entryMessage) {
		return entryRecord
	}
	if kind >= entryFeature && ps.lat != nil {
		return entryPlain
	}
	return kind
}

// setCoordinates takes GeoJSON's longitude, latitude and optional altitude.
func (ps *properties) setCoordinates(array []byte) {
	it := itemsOf(array, '[')
	ps.lon, ps.lat, ps.e7 = unquote(it.element()), unquote(it.element()), false
	if !ps.position.Altitude.Known() {
		ps.position.Altitude, _ = parseMeasure(unquote(it.element()), 1)
	}
}

// finish completes the position, reading its time with instant.
func (ps *properties) finish(instant func([]byte) (int64, error)) (err error) {
	p := &ps.position
	if p.Time, err = instant(ps.when); err != nil && ps.date != nil && ps.whenRank == 2 {
		p.Time, err = instant(bytes.Join([][]byte{ps.date, ps.when}, []byte(" ")))
	}
	if err != nil {
		return err
	}
	if err := ps.convert(); err != nil {
		return err
	}
	if !ps.e7 {
		return parsePlace(p, ps.lat, ps.lon)
	}
	lat, ok := parseScaled(ps.lat, 0)
	if !ok {
		return notNumber("latitude", ps.lat)
	}
	lon, ok := parseScaled(ps.lon, 0)
	if !ok {
		return notNumber("longitude", ps.lon)
	}
	return setPlace(p, signedE7(lat), signedE7(lon))
}

// convert applies the units that keys of their own name.
func (ps *properties) convert() error {
	p := &ps.position
	if ps.speedUnit != nil && ps.speed != nil && p.Speed.Known() {
		factor := speedFactors[compact(toUTF8(ps.speedUnit))]
		if factor == 0 {
			return fmt.Errorf("the speed unit %s is not km/h, m/s, mph or knots", excerpt(ps.speedUnit))
		}
		p.Speed, _ = parseMeasure(bytes.TrimSpace(ps.speed), factor)
		p.Speed = unsigned(p.Speed)
	}
	if ps.altitudeUnit != nil && p.Altitude.Known() {
		factor := lengthFactors[compact(toUTF8(ps.altitudeUnit))]
		if factor == 0 {
			return fmt.Errorf("the altitude unit %s is not m or ft", excerpt(ps.altitudeUnit))
		}
		p.Altitude = track.Measured(p.Altitude.Float() * factor)
	}
	return nil
}

// signedE7 undoes Google's writing of negative values as unsigned 32-bit ones.
func signedE7(n int64) int64 {
	if n > 180e7 && n < 1<<32 {
		return n - 1<<32
	}
	return n
}

// isEvent recognises the properties of Overland's trips and app events.
func isEvent(props []byte) bool {
	return lookup(props, "action") != nil || string(lookup(props, "type")) == `"trip"`
}

// OverlandFeature reads one entry of an Overland batch. Its error is
// ErrNotPosition for an event, and that of Position.Validate for an invalid
// position.
func OverlandFeature(feature []byte) (p track.Position, deviceID string, err error) {
	if !isObject(feature) {
		return p, "", errors.New("the feature is not a JSON object")
	}
	props, geometry := lookup(feature, "properties"), lookup(feature, "geometry")
	deviceID = string(unquote(lookup(props, "device_id")))
	if isEvent(props) || string(lookup(geometry, "type")) != `"Point"` {
		return p, deviceID, ErrNotPosition
	}
	var ps properties
	ps.setAll(props)
	ps.setCoordinates(lookup(geometry, "coordinates"))
	if err = ps.finish(func(b []byte) (int64, error) { return ParseTime(string(b)) }); err == nil {
		err = ps.position.Validate()
	}
	return ps.position, deviceID, err
}
