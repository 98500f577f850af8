// Package pointkeys makes a position from the keys that apps use in JSON and XML.
package pointkeys

import (
	"bytes"
	"fmt"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// Point gathers a point from the keys that apps use in JSON and XML.
type Point struct {
	Position       track.Position
	Lat, Lon, When []byte
	whenRank       int
	date           []byte
	E7             bool
	noAltitude     bool // the altitude is marked as not valid

	Speed, SpeedUnit, altitudeUnit []byte // speed only if its key names no unit
}

// Set takes one key, in any letter case. Speeds with no unit are m/s, as all of
// GPX, Android, iOS and Google have them. A bad optional value is unknown.
func (ps *Point) Set(name, value []byte) {
	var lower [32]byte
	if len(name) > len(lower) || len(value) == 0 {
		return
	}
	for i, c := range name {
		lower[i] = c
		if scalar.IsLetter(c) {
			lower[i] |= 0x20
		}
	}
	p := &ps.Position
	store := func(m *track.Measure, factor float64, signed bool) {
		if v, ok := scalar.ParseMeasure(bytes.TrimSpace(value), factor); ok && (signed || v.Milli() >= 0) {
			*m = v
		}
	}
	reading := func(m *track.Measure, factor float64) { store(m, factor, m == &p.Altitude) }
	when := func(rank int) {
		if rank > ps.whenRank {
			ps.When, ps.whenRank = value, rank
		}
	}
	switch string(lower[:len(name)]) {
	case "lat", "latitude":
		ps.Lat, ps.E7 = value, false
	case "lon", "lng", "long", "longitude":
		ps.Lon = value
	case "latitudee7", "late7":
		ps.Lat, ps.E7 = value, true
	case "longitudee7", "lnge7":
		ps.Lon, ps.E7 = value, true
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
		ps.Speed = value
		reading(&p.Speed, scalar.KmhPerMS)
	case "speedmeterspersecond":
		ps.Speed = nil
		reading(&p.Speed, scalar.KmhPerMS)
	case "speed_kmh", "vel":
		ps.Speed = nil
		reading(&p.Speed, 1)
	case "speed_unit", "speedunit":
		ps.SpeedUnit = value
	case "altitude_unit", "altitudeunit", "elevation_unit":
		ps.altitudeUnit = value
	case "altitude", "altitudemeters", "alt", "ele", "elevation":
		reading(&p.Altitude, 1)
	case "vertical_accuracy", "verticalaccuracy": // iOS makes it negative for a fix without an altitude
		accuracy, ok := scalar.ParseMeasure(bytes.TrimSpace(value), 1)
		ps.noAltitude = ok && accuracy.Milli() < 0
	case "course", "heading", "bearing", "cog":
		reading(&p.Course, 1)
	case "sat":
		reading(&p.Satellites, 1)
	case "horizontal_accuracy", "accuracymeters", "acc", "hacc":
		reading(&p.Accuracy, 1)
	case "accuracymm":
		reading(&p.Accuracy, 0.001)
	case "batt":
		reading(&p.Battery, 1)
	case "battery_level":
		reading(&p.Battery, 100)
		if p.Battery.Milli() > 100_000 {
			reading(&p.Battery, 1)
		}
	case "tracker_id", "tid":
		p.TrackerID = scalar.ToUTF8(value)
	default:
		if r := track.ReadingNamed(lower[:len(name)]); r != nil {
			store(r.Of(p), 1, r.Signed)
		}
	}
}

// Finish completes the position, reading its time with instant.
func (ps *Point) Finish(instant func([]byte) (int64, error)) (err error) {
	p := &ps.Position
	p.Time, err = instant(ps.When)
	if err != nil && ps.date != nil && ps.whenRank == 2 {
		p.Time, err = instant(bytes.Join([][]byte{ps.date, ps.When}, []byte(" ")))
	}
	if err != nil {
		return err
	}
	if ps.noAltitude {
		p.Altitude = 0
	}
	if err := ps.convert(); err != nil {
		return err
	}
	if !ps.E7 {
		return scalar.ParsePlace(p, ps.Lat, ps.Lon)
	}
	lat, ok := scalar.ParseScaled(ps.Lat, 0)
	if !ok {
		return scalar.NotNumber("latitude", ps.Lat)
	}
	lon, ok := scalar.ParseScaled(ps.Lon, 0)
	if !ok {
		return scalar.NotNumber("longitude", ps.Lon)
	}
	return scalar.SetPlace(p, scalar.SignedE7(lat), scalar.SignedE7(lon))
}

// convert applies the units that keys of their own name.
func (ps *Point) convert() error {
	p := &ps.Position
	if ps.SpeedUnit != nil && ps.Speed != nil && p.Speed.Known() {
		factor := scalar.SpeedFactors[scalar.LettersAndDigits(scalar.ToUTF8(ps.SpeedUnit))]
		if factor == 0 {
			return fmt.Errorf("the speed unit %s is not km/h, m/s, mph or knots", scalar.Excerpt(ps.SpeedUnit))
		}
		p.Speed, _ = scalar.ParseMeasure(bytes.TrimSpace(ps.Speed), factor)
		p.Speed = scalar.NonNegative(p.Speed)
	}
	if ps.altitudeUnit != nil && p.Altitude.Known() {
		factor := scalar.LengthFactors[scalar.LettersAndDigits(scalar.ToUTF8(ps.altitudeUnit))]
		if factor == 0 {
			return fmt.Errorf("the altitude unit %s is not m or ft", scalar.Excerpt(ps.altitudeUnit))
		}
		p.Altitude = track.Measured(p.Altitude.Float() * factor)
	}
	return nil
}
