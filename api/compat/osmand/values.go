package osmand

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

var kmhPer = map[string]float64{"ms": 3.6, "knots": 1.852, "kmh": 1, "mph": 1.609344}

// droppedKeys are the keys that say who sent a report, or how to read it.
var droppedKeys = []string{"id", "deviceid", "user", "device", "token", "speed_unit", "lat", "lon", "location", "timestamp", "valid", "notificationToken"}

// fromValues reads the query and form spellings. Keys without a field, and
// values that are no number, are kept as text.
func fromValues(all url.Values, unit string, now time.Time) (p track.Position, err error) {
	factor, ok := kmhPer[unit]
	if !ok {
		return p, fault.New(fault.Invalid, "speed_unit is %.20q; it must be ms, knots, kmh or mph", unit)
	}
	lat, lon := all.Get("lat"), all.Get("lon")
	if lat == "" && lon == "" {
		lat, lon, _ = strings.Cut(all.Get("location"), ",")
		if lat == "" {
			return p, errNoPlace
		}
	}
	if valid, err := strconv.ParseBool(all.Get("valid")); err == nil && !valid {
		return p, errors.New("the app marked the position as not valid")
	}
	latitude, latOK := number(lat)
	longitude, lonOK := number(lon)
	if !latOK || !lonOK {
		return p, fmt.Errorf("lat %.30q and lon %.30q are not both numbers", lat, lon)
	}
	p.Lat, p.Lon, err = track.Coordinates(latitude, longitude)
	if err != nil {
		return p, err
	}
	p.Time, err = timeOr(all.Get("timestamp"), now)
	if err != nil {
		return p, err
	}

	rest := maps.Clone(all)
	take := func(factor float64, keys ...string) (m track.Measure) {
		for _, key := range keys {
			if v, ok := number(rest.Get(key)); ok && !m.Known() {
				delete(rest, key)
				if v >= 0 || key == "altitude" { // a negative one means unknown
					m = track.Measured(v * factor)
				}
			}
		}
		return m
	}
	p.Speed = take(factor, "speed")
	p.Altitude = take(1, "altitude")
	p.Course = take(1, "bearing", "heading")
	p.Accuracy = take(1, "accuracy")
	p.HDOP = take(1, "hdop")
	p.Battery = take(1, "batt")
	if satellites := take(1, "sat", "satellites"); satellites.Milli() >= 1000 {
		p.Satellites = track.Whole(satellites.Milli() / 1000)
	}
	for _, key := range droppedKeys {
		delete(rest, key)
	}
	extra := map[string]any{}
	for key := range rest {
		if value := rest.Get(key); value != "" {
			extra[key] = value
		}
	}
	return p, setExtra(&p, extra)
}

func number(text string) (float64, bool) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return v, err == nil && !math.IsNaN(v) && !math.IsInf(v, 0)
}

func timeOr(text string, now time.Time) (int64, error) {
	if text == "" {
		return now.UnixMilli(), nil
	}
	// An offset's unescaped + arrives as a space.
	if i := strings.LastIndexByte(text, ' '); i > 0 && strings.Contains(text[:i], "T") {
		text = text[:i] + "+" + text[i+1:]
	}
	ms, err := scalar.ParseTime(text)
	if err != nil {
		return 0, fmt.Errorf("timestamp: %v", err)
	}
	return ms, nil
}

func setExtra(p *track.Position, extra map[string]any) error {
	if len(extra) == 0 {
		return nil
	}
	text, err := json.Marshal(extra)
	p.Extra = string(text)
	return err
}

// fromJSON reads the form of Traccar Client 9, whose speeds are metres a second.
func fromJSON(body []byte, now time.Time) (p track.Position, id string, err error) {
	var report struct {
		DeviceID any `json:"device_id"`
		Location map[string]json.RawMessage
	}
	var fix struct {
		Location struct {
			Timestamp any
			Coords    struct{ Latitude, Longitude, Altitude, Accuracy, Speed, Heading *float64 }
			Battery   struct {
				Level    *float64
				Charging *bool `json:"is_charging"`
			}
		}
	}
	err = cmp.Or(json.Unmarshal(body, &report), json.Unmarshal(body, &fix))
	id, coords := plain(report.DeviceID), fix.Location.Coords
	if err != nil {
		return p, id, fmt.Errorf("the report is not Traccar Client's JSON: %w", err)
	}
	if coords.Latitude == nil || coords.Longitude == nil {
		return p, id, errNoPlace
	}
	p.Lat, p.Lon, err = track.Coordinates(*coords.Latitude, *coords.Longitude)
	if err != nil {
		return p, id, err
	}
	p.Time, err = timeOr(plain(fix.Location.Timestamp), now)
	if err != nil {
		return p, id, err
	}
	known := func(v *float64, factor float64) track.Measure {
		if v == nil || *v < 0 {
			return 0
		}
		return track.Measured(*v * factor)
	}
	p.Speed = known(coords.Speed, 3.6)
	p.Course = known(coords.Heading, 1)
	p.Accuracy = known(coords.Accuracy, 1)
	p.Battery = known(fix.Location.Battery.Level, 100)
	if coords.Altitude != nil {
		p.Altitude = track.Measured(*coords.Altitude)
	}
	extra := map[string]any{}
	for key, value := range report.Location {
		if key != "timestamp" && key != "coords" && key != "battery" {
			extra[key] = value
		}
	}
	if charging := fix.Location.Battery.Charging; charging != nil {
		extra["charge"] = *charging
	}
	return p, id, setExtra(&p, extra)
}

// plain returns a JSON string or number as text.
func plain(v any) string {
	if n, ok := v.(float64); ok {
		return strconv.FormatFloat(n, 'f', -1, 64)
	}
	text, _ := v.(string)
	return text
}
