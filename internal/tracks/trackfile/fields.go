package trackfile

import (
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// field is a key of a position record.
type field int

const (
	fieldUser field = iota
	fieldDevice
	fieldTst
	fieldTime
	fieldLat
	fieldLon
	fieldSpeed
	fieldAltitude
	fieldCourse
	fieldSatellites
	fieldHDOP
	fieldFixQuality
	fieldAccuracy
	fieldBattery
	fieldTrackerID
	fieldGeohash
	fieldAddress
	fieldCountryCode
	fieldCount

	noField      field = -1
	measureCount       = int(fieldBattery-fieldSpeed) + 1
)

var fieldNames = [fieldCount]string{
	"user", "device", "tst", "time", "lat", "lon", "speed_kmh", "altitude_m", "course_deg", "satellites",
	"hdop", "fix_quality", "accuracy", "battery_pct", "tracker_id", "geohash", "address", "country_code",
}

func fieldNamed[T string | []byte](name T) field {
	for f := range fieldNames {
		if fieldNames[f] == string(name) {
			return field(f)
		}
	}
	return noField
}

// measure returns the position's measure number i, in the order of the fields.
func measure(p *track.Position, i int) *track.Measure {
	switch fieldSpeed + field(i) {
	case fieldSpeed:
		return &p.Speed
	case fieldAltitude:
		return &p.Altitude
	case fieldCourse:
		return &p.Course
	case fieldSatellites:
		return &p.Satellites
	case fieldHDOP:
		return &p.HDOP
	case fieldFixQuality:
		return &p.FixQuality
	case fieldAccuracy:
		return &p.Accuracy
	}
	return &p.Battery
}

// measure returns nil for a field that is not a measure.
func (f field) measure(p *track.Position) *track.Measure {
	if f < fieldSpeed || f > fieldBattery {
		return nil
	}
	return measure(p, int(f-fieldSpeed))
}

// text returns the value of a field that holds someone's own text.
func (f field) text(r *track.Record) (value string, isText bool) {
	switch f {
	case fieldUser:
		return r.User, true
	case fieldDevice:
		return r.Device, true
	case fieldTrackerID:
		return r.TrackerID, true
	case fieldAddress:
		return r.Address, true
	case fieldCountryCode:
		return r.CountryCode, true
	}
	return "", false
}

// in reports whether the record has a value for the field.
func (f field) in(r *track.Record) bool {
	if m := f.measure(&r.Position); m != nil {
		return m.Known()
	}
	value, isText := f.text(r)
	return f != noField && (!isText || value != "")
}

// appendValue appends the field's value, passing free text through escape.
func (f field) appendValue(dst []byte, r *track.Record, escape func([]byte, string) []byte) []byte {
	switch f {
	case fieldTst:
		return track.AppendDecimal(dst, r.Time, 3, 0)
	case fieldTime:
		return appendTime(dst, r.Time)
	case fieldLat:
		return track.AppendDecimal(dst, int64(r.Lat), 7, 0)
	case fieldLon:
		return track.AppendDecimal(dst, int64(r.Lon), 7, 0)
	case fieldGeohash:
		return appendGeohash(dst, r.Lat, r.Lon, geohashLength)
	}
	if value, isText := f.text(r); isText {
		return escape(dst, value)
	}
	return f.measure(&r.Position).Append(dst)
}

// appendTime appends RFC 3339 in UTC, with milliseconds if there are any.
func appendTime(dst []byte, ms int64) []byte {
	t := time.UnixMilli(ms).UTC()
	year, month, day := t.Date()
	hour, minute, second := t.Clock()
	pair := func(n int, after byte) { dst = append(dst, byte('0'+uint(n)/10), byte('0'+uint(n)%10), after) }
	dst = append(dst, byte('0'+year/1000), byte('0'+year/100%10))
	pair(year%100, '-')
	pair(int(month), '-')
	pair(day, 'T')
	pair(hour, ':')
	pair(minute, ':')
	if milli := t.Nanosecond() / 1e6; milli != 0 {
		pair(second, '.')
		dst = append(dst, byte('0'+milli/100))
		pair(milli%100, 'Z')
	} else {
		pair(second, 'Z')
	}
	return dst
}

// AppendRecord appends one JSON position record. With no fields it has every
// known key and then Extra's, which never replace one. Otherwise it has those
// of the named keys that have a value, in that order.
func AppendRecord(dst []byte, r *track.Record, fields []string) []byte {
	start := len(dst)
	if len(fields) == 0 {
		for f := range fieldCount {
			if f.in(r) {
				dst = appendField(dst, r, f)
			}
		}
		dst = appendExtras(dst, r, nil)
	}
	for i, name := range fields {
		if slices.Contains(fields[:i], name) {
			continue
		}
		if f := fieldNamed(name); f.in(r) {
			dst = appendField(dst, r, f)
		} else {
			dst = appendExtras(dst, r, fields[i:i+1])
		}
	}
	if len(dst) == start {
		return append(dst, "{}"...)
	}
	dst[start] = '{' // in place of the first comma
	return append(dst, '}')
}

func appendField(dst []byte, r *track.Record, f field) []byte {
	dst = append(append(append(dst, ',', '"'), fieldNames[f]...), '"', ':')
	if f == fieldTime || f == fieldGeohash {
		return append(f.appendValue(append(dst, '"'), r, nil), '"')
	}
	return f.appendValue(dst, r, appendString)
}

// appendExtras appends Extra's members, each after a comma: those named in
// only, or all, less any that would replace a field.
func appendExtras(dst []byte, r *track.Record, only []string) []byte {
	if r.Extra == "" {
		return dst
	}
	// Extra is read from a copy at the end of dst, to spare an allocation.
	start := len(dst)
	dst = append(dst, r.Extra...)
	end := len(dst)
	it := itemsOf(dst[start:end], '{')
	for key, value := it.member(); key != nil; key, value = it.member() {
		name := unquote(key)
		wanted := len(only) == 0 || slices.ContainsFunc(only, func(s string) bool { return s == string(name) })
		if wanted && !fieldNamed(name).in(r) {
			dst = appendMember(dst, key, value)
		}
	}
	return append(dst[:start], dst[end:]...)
}
