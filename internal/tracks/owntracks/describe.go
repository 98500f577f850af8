package owntracks

import (
	"slices"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/towns"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/native"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
)

const (
	// GeohashLength is that of a ghash, unless a location asks for another.
	GeohashLength = 7
	// placeCell is the side, in degrees × 1e7, of the squares in which one town's name is reused.
	placeCell = 10_000
)

// Describer adds the Recorder's derived keys to the positions of one answer.
type Describer struct {
	zones *zones // nil if no key needs a zone
	towns *towns.Index
	place func(*track.Record)

	extra []byte
	own   Object

	placed       [2]int32
	town         track.Record
	zone         *time.Location
	zoneName     string
	offset       int64 // of zone, in seconds, from validFrom to validTo
	validFrom    int64
	validTo      int64
	utc, local   calendar
	withReceived bool
}

// Describer returns a Describer for an answer with these fields; none means all.
// place names a record's town. received adds isorcv, which a last position lacks.
func (s *Service) Describer(fields []string, place func(*track.Record), received bool) *Describer {
	wants := func(keys ...string) bool {
		return len(fields) == 0 || slices.ContainsFunc(fields, func(field string) bool { return slices.Contains(keys, strings.ToLower(field)) })
	}
	d := &Describer{withReceived: received, placed: [2]int32{1 << 30}}
	if wants("tzname", "isolocal") {
		d.zones = &s.zones
		d.towns = s.ingest.Towns
	}
	if wants("addr", "cc", "locality") {
		d.place = place
	}
	return d
}

// mayClash reports whether extra may hold a derived key or _geoprec. It looks
// only at the first two letters of each key, so most positions need no parsing.
func mayClash(extra string) bool {
	for i := 0; i+3 < len(extra); i++ {
		if extra[i] == '"' && i > 0 && (extra[i-1] == ',' || extra[i-1] == '{') {
			switch extra[i+1 : i+3] {
			case "gh", "is", "di", "tz", "ad", "cc", "lo", "_g":
				return true
			}
		}
	}
	return false
}

// Append appends the position as a location with the derived keys that it lacks.
func (d *Describer) Append(dst []byte, p *track.Position) []byte {
	d.own = d.own[:0]
	if mayClash(p.Extra) {
		d.extra = append(d.extra[:0], p.Extra...)
		d.own, _ = ParseObject(d.own, d.extra) // empty if it has too many keys
	}
	dst = openLocation(dst, p)
	// startKey appends the key, unless the position has it already.
	startKey := func(key string) bool {
		if d.own.Get(key) != nil {
			return false
		}
		dst = rawjson.AppendKey(dst, key)
		return true
	}
	seconds, length := p.Time/1000, GeohashLength
	if n, ok := d.own.Number("_geoprec"); ok {
		length = int(min(max(n, 1), 12))
	}
	if startKey("ghash") {
		dst = rawjson.AppendString(dst, native.Geohash(p.Lat, p.Lon, length))
	}
	if d.withReceived && startKey("isorcv") {
		dst = append(d.utc.append(dst, seconds, 'T'), 'Z', '"')
	}
	if startKey("isotst") {
		dst = append(d.utc.append(dst, seconds, 'T'), 'Z', '"')
	}
	if startKey("disptst") {
		dst = append(d.utc.append(dst, seconds, ' '), '"')
	}
	if d.findZone(p) {
		if startKey("tzname") {
			dst = rawjson.AppendString(dst, d.zoneName)
		}
		if startKey("isolocal") {
			dst = d.appendLocal(dst, seconds)
		}
	}
	if d.findTown(p) {
		if startKey("addr") {
			dst = rawjson.AppendString(dst, d.town.Address)
		}
		if startKey("cc") {
			dst = rawjson.AppendString(dst, d.town.CountryCode)
		}
		if startKey("locality") {
			dst = rawjson.AppendString(dst, d.town.Address)
		}
	}
	return append(dst, '}')
}

func (d *Describer) findTown(p *track.Position) bool {
	if at := [2]int32{p.Lat / placeCell, p.Lon / placeCell}; d.place != nil && at != d.placed {
		d.placed = at
		d.town.Lat = p.Lat
		d.town.Lon = p.Lon
		d.place(&d.town)
	}
	return d.town.Address != ""
}

// findZone takes the zone that the position names, or else the one that it is in.
func (d *Describer) findZone(p *track.Position) bool {
	if d.zones == nil {
		return false
	}
	use := func(name string) bool {
		if name != d.zoneName {
			d.zoneName = name
			d.zone = d.zones.load(name)
			d.validTo = 0
		}
		return d.zone != nil
	}
	own := Unquote(d.own.Get("tzname"))
	return len(own) > 0 && (d.zone != nil && string(own) == d.zoneName || use(string(own))) || use(d.towns.Zone(p.Lat, p.Lon).String())
}

func (d *Describer) appendLocal(dst []byte, seconds int64) []byte {
	if seconds < d.validFrom || seconds >= d.validTo {
		t := time.Unix(seconds, 0).In(d.zone)
		_, offset := t.Zone()
		from, to := t.ZoneBounds()
		d.offset = int64(offset)
		d.validFrom = from.Unix()
		d.validTo = to.Unix()
		if to.IsZero() {
			d.validTo = track.MaxTime
		}
	}
	sign, minutes := byte('+'), d.offset/60
	if minutes < 0 {
		sign, minutes = '-', -minutes
	}
	dst = append(d.local.append(dst, seconds+d.offset, 'T'), sign)
	return append(appendPair(appendPair(dst, minutes/60), minutes%60), '"')
}

// calendar formats times, and remembers the date, which most neighbours share.
type calendar struct {
	day  int64
	date []byte
}

// append appends an opening quote, the date, the separator and the time of day.
func (c *calendar) append(dst []byte, seconds int64, separator byte) []byte {
	if day := seconds / 86400; day != c.day {
		c.day = day
		c.date = time.Unix(seconds, 0).UTC().AppendFormat(c.date[:0], `"2006-01-02`)
	}
	dst = appendPair(append(append(dst, c.date...), separator), seconds/3600%24)
	return appendPair(append(appendPair(append(dst, ':'), seconds/60%60), ':'), seconds%60)
}

func appendPair(dst []byte, n int64) []byte { return append(dst, byte('0'+n/10), byte('0'+n%10)) }
