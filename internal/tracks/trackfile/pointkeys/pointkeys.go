// Package pointkeys makes a position from the keys that apps use in JSON and XML.
package pointkeys

import (
	"bytes"
	"fmt"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// Point gathers a point from the keys that apps use in JSON and XML.
type Point struct {
	Position          track.Position
	Lat, Lon, When    []byte
	whenRank          int
	date              []byte
	E7                bool
	noAltitude        bool // the altitude is marked as not valid
	invalid           bool // the position is
	hasProtocol       bool
	batteryMayBeVolts bool

	// BadKey is the first reading whose value is no number, and was left out.
	BadKey   string
	BadValue []byte

	Device, DeviceLabel []byte

	Speed, SpeedUnit, altitudeUnit []byte // speed only if its key names no unit
}

// The ranks of the keys that may hold the time. The highest wins.
const (
	rankVague = iota + 1
	rankDate
	rankTime
	rankTimestamp
	rankEpoch
	rankFix
)

// Set takes one key, in any letter case and with any punctuation. Speeds with no
// unit are m/s, as all of GPX, Android, iOS and Google have them.
func (ps *Point) Set(name, value []byte) {
	var buffer [40]byte
	if len(name) > len(buffer) || len(value) == 0 {
		return
	}
	key := buffer[:0]
	for _, c := range name {
		if scalar.IsLetter(c) {
			key = append(key, c|0x20)
		} else if scalar.IsDigit(c) {
			key = append(key, c)
		}
	}
	switch string(key) {
	case "lat", "latitude", "gpslatitude", "latdeg":
		ps.Lat, ps.E7 = value, false
	case "lon", "lng", "long", "longitude", "gpslongitude", "londeg":
		ps.Lon = value
	case "latitudee7", "late7":
		ps.Lat, ps.E7 = value, true
	case "longitudee7", "lnge7", "lone7":
		ps.Lon, ps.E7 = value, true
	case "lonlat", "geom", "wkt":
		if lat, lon, _, ok := scalar.SplitWKT(value); ok {
			ps.Lat, ps.Lon = lat, lon
		}
	case "fixtime", "gpstime":
		ps.setWhen(value, rankFix)
	case "timelong", "timestampms", "tst":
		ps.setWhen(value, rankEpoch)
	case "timestamp", "datetime", "recordedat", "utc", "utctime", "timeutc", "isotime":
		ps.setWhen(value, rankTimestamp)
	case "time":
		ps.setWhen(value, rankTime)
	case "date":
		ps.date = value
		ps.setWhen(value, rankDate)
	case "lastupdated", "devicetime", "ts", "epoch", "unixtime":
		ps.setWhen(value, rankVague)
	case "speedunit":
		ps.SpeedUnit = value
	case "altitudeunit", "elevationunit":
		ps.altitudeUnit = value
	case "verticalaccuracy": // iOS makes it negative for a fix without an altitude
		accuracy, ok := scalar.ParseMeasure(bytes.TrimSpace(value), 1)
		ps.noAltitude = ok && accuracy.Milli() < 0
	case "valid":
		ps.invalid = string(value) == "false"
	case "protocol":
		ps.hasProtocol = true
	case "tid": // OwnTracks' label, which people change
		ps.Position.TrackerID = scalar.ToUTF8(value)
	case "trackerid":
		ps.Position.TrackerID = scalar.ToUTF8(value)
		if ps.Device == nil {
			ps.Device = value
		}
	case "device", "deviceid", "devicetag", "devicename", "entityid", "imei":
		ps.Device = value
	case "formfactor":
		ps.DeviceLabel = value
	default:
		ps.setReading(key, name, value)
	}
}

func (ps *Point) setWhen(value []byte, rank int) {
	if rank > ps.whenRank {
		ps.When, ps.whenRank = value, rank
	}
}

// setReading takes a key that may name a reading, perhaps with its unit at the end.
func (ps *Point) setReading(key, name, value []byte) {
	p := &ps.Position
	store := func(m *track.Measure, factor float64) { ps.store(m, factor, m == &p.Altitude, name, value) }
	switch string(key) {
	case "speed", "velocity", "gpsspeed", "groundspeed":
		ps.Speed = ps.withDecimalPoint(value)
		store(&p.Speed, scalar.KmhPerMS)
	case "vel":
		ps.Speed = nil
		store(&p.Speed, 1)
	case "altitude", "alt", "ele", "elevation", "gpsaltitude":
		store(&p.Altitude, 1)
	case "course", "heading", "bearing", "cog", "headingdeg", "bearingdeg":
		store(&p.Course, 1)
	case "sat", "sats", "numsatellites":
		store(&p.Satellites, 1)
	case "horizontalaccuracy", "gpsaccuracy", "acc", "hacc":
		store(&p.Accuracy, 1)
	case "batt", "batterypercent", "batterypercentage":
		store(&p.Battery, 1)
	case "battery":
		ps.batteryMayBeVolts = !p.Battery.Known()
		if ps.batteryMayBeVolts {
			store(&p.Battery, 1)
		}
	case "batterylevel":
		ps.batteryMayBeVolts = false
		store(&p.Battery, 1)
		// Overland's battery_level is a fraction even when it is 1.
		if p.Battery.Milli() <= 1000 && (len(name) > len(key) || bytes.IndexByte(value, '.') >= 0) {
			store(&p.Battery, 100)
		}
	default:
		if r := readingsByKey[string(key)]; r != nil {
			ps.store(r.Of(p), 1, r.Signed, name, value)
		} else if factor := unitAfter(key, scalar.SpeedFactors, "speed", "velocity"); factor != 0 {
			store(&p.Speed, factor)
		} else if factor := unitAfter(key, scalar.LengthFactors, "altitude", "alt", "elevation", "ele"); factor != 0 {
			store(&p.Altitude, factor)
		} else if factor := unitAfter(key, scalar.LengthFactors, "accuracy", "horizontalaccuracy"); factor != 0 {
			store(&p.Accuracy, factor)
		} else {
			return
		}
		if bytes.HasPrefix(key, []byte("speed")) || bytes.HasPrefix(key, []byte("velocity")) {
			ps.Speed = nil
		}
	}
}

// readingsByKey holds the readings under their own names, less the punctuation.
var readingsByKey = func() map[string]*track.Reading {
	readings := map[string]*track.Reading{}
	for _, r := range track.Readings {
		readings[scalar.LettersAndDigits(r.Name)] = r
	}
	return readings
}()

// unitAfter returns the factor of the unit that follows one of the words in key, or 0.
func unitAfter(key []byte, factors map[string]float64, words ...string) float64 {
	for _, word := range words {
		if len(key) > len(word) && string(key[:len(word)]) == word {
			return factors[string(key[len(word):])]
		}
	}
	return 0
}

// store sets a reading. A negative one is an app's way to say "unknown".
func (ps *Point) store(m *track.Measure, factor float64, signed bool, name, value []byte) {
	value = bytes.TrimSpace(value)
	v, ok := scalar.ParseMeasure(value, factor)
	if !ok {
		v, ok = scalar.ParseMeasure(ps.withDecimalPoint(value), factor)
	}
	switch {
	case ok && (signed || v.Milli() >= 0):
		*m = v
	case !ok && ps.BadKey == "" && len(value) > 0 && !bytes.EqualFold(value, []byte("NaN")):
		ps.BadKey = scalar.ToUTF8(name)
		ps.BadValue = bytes.Clone(value)
	}
}

// withDecimalPoint respells 47,25. It leaves 1,345 alone, unless the latitude shows that commas are decimal.
func (ps *Point) withDecimalPoint(number []byte) []byte {
	comma := bytes.IndexByte(number, ',')
	if comma < 0 || len(number)-comma == len(",345") && bytes.IndexByte(ps.Lat, ',') < 0 {
		return number
	}
	return bytes.Replace(number, []byte(","), []byte("."), 1)
}

// IsTraccar reports whether the keys are those of a Traccar server.
func (ps *Point) IsTraccar() bool { return ps.hasProtocol && ps.whenRank == rankFix }

// Finish completes the position, reading its time with instant.
func (ps *Point) Finish(instant func([]byte) (int64, error)) (err error) {
	p := &ps.Position
	if ps.invalid {
		return trackfile.ErrNoFix
	}
	p.Time, err = instant(ps.When)
	if err != nil && ps.date != nil && ps.whenRank == rankTime {
		p.Time, err = instant(bytes.Join([][]byte{ps.date, ps.When}, []byte(" ")))
	}
	if err != nil {
		return err
	}
	if err := ps.FinishReadings(); err != nil {
		return err
	}
	if !ps.E7 {
		return scalar.ParsePlace(p, ps.withDecimalPoint(ps.Lat), ps.withDecimalPoint(ps.Lon))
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

// FinishReadings applies what other keys say about the readings, such as their units.
func (ps *Point) FinishReadings() error {
	p := &ps.Position
	if ps.noAltitude {
		p.Altitude = 0
	}
	if ps.IsTraccar() {
		ps.SpeedUnit = []byte("knots")
		if ps.batteryMayBeVolts {
			p.Battery = 0
		}
	}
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
