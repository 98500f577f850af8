package jsonfile

import (
	"errors"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/pointkeys"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// ErrNotPosition is OverlandFeature's error for a trip or an app event.
var ErrNotPosition = errors.New("the feature is an event, not a position")

// setCoordinates takes GeoJSON's longitude, latitude and optional altitude.
func setCoordinates(ps *pointkeys.Point, array []byte) {
	it := rawjson.ItemsOf(array, '[')
	ps.Lon = rawjson.Unquote(it.Element())
	ps.Lat = rawjson.Unquote(it.Element())
	ps.E7 = false
	if !ps.Position.Altitude.Known() {
		ps.Position.Altitude, _ = scalar.ParseMeasure(rawjson.Unquote(it.Element()), 1)
	}
}

// isEvent recognises the properties of Overland's trips and app events.
func isEvent(props []byte) bool {
	return rawjson.Lookup(props, "action") != nil || string(rawjson.Lookup(props, "type")) == `"trip"`
}

// OverlandFeature reads one entry of an Overland batch. Its error is
// ErrNotPosition for an event, and that of Position.Validate for an invalid
// position.
func OverlandFeature(feature []byte) (p track.Position, deviceID string, err error) {
	if !rawjson.IsObject(feature) {
		return p, "", errors.New("the feature is not a JSON object")
	}
	props, geometry := rawjson.Lookup(feature, "properties"), rawjson.Lookup(feature, "geometry")
	deviceID = string(rawjson.Unquote(rawjson.Lookup(props, "device_id")))
	if isEvent(props) || string(rawjson.Lookup(geometry, "type")) != `"Point"` {
		return p, deviceID, ErrNotPosition
	}
	var ps pointkeys.Point
	setAll(&ps, props)
	setCoordinates(&ps, rawjson.Lookup(geometry, "coordinates"))
	err = ps.Finish(func(b []byte) (int64, error) { return scalar.ParseTime(string(b)) })
	if err == nil {
		err = ps.Position.Validate()
	}
	return ps.Position, deviceID, err
}
