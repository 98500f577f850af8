package csvfile

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// column is what a header says about its cells.
type column struct {
	header   string
	meaning  string  // one of Meanings, or ""
	factor   float64 // to our unit, or 0 if no unit is named
	utc      bool
	local    bool
	order    string // of its dates, if it says
	negated  bool   // it counts degrees south or west
	doubtful bool   // its cells must confirm its meaning
	chosen   bool   // by the user
}

// headerWords are the names of each meaning, in lower case and without punctuation.
var headerWords = map[string]string{
	"ignore":    "", // only the user can choose it
	"timestamp": "timestamp datetime dateandtime epoch unixtime isotime recordedat tst utc zeitstempel horodatage fechahora datumzeit",
	"date":      "date utcd datum fecha",
	"time":      "time utct zeit uhrzeit heure hora tijd",
	"latitude":  "latitude lat breitengrad breite latitud latitudine breedtegraad",
	"longitude": "longitude long lon lng längengrad laengengrad länge longitud longitudine lengtegraad",

	"coordinates":  "coordinates coordinate coords latlng latlon latlong latitudelongitude",
	"lon_lat":      "lonlat lnglat longlat longitudelatitude",
	"north_south":  "ns nsindicator northsouth latdir lathemisphere latref latitudedir latituderef latitudehemisphere",
	"east_west":    "ew ewindicator eastwest londir lonhemisphere lonref longdir longitudedir longituderef longitudehemisphere",
	"milliseconds": "milliseconds millisecond msec ms",

	"year":     "year jahr année año jaar",
	"month":    "month monat mois mes maand",
	"day":      "day jour día dag",
	"hour":     "hour hours stunde uur",
	"minute":   "minute minutes min minuto minuut",
	"second":   "second seconds sec sekunde seconde segundo",
	"timezone": "timezone tz utcoffset utcofst gmtoffset tzoffset zeitzone",

	"speed_unit":    "speedunit speedunits",
	"altitude_unit": "altitudeunit altitudeunits altunit elevationunit elevationunits",

	"speed":       "speed groundspeed gndspd speedoverground velocity spd vel sog geschwindigkeit vitesse velocidad",
	"altitude":    "altitude elevation height alt elev ele höhe hoehe altitud",
	"course":      "course heading trk bearing direction courseoverground cog kurs richtung rumbo",
	"satellites":  "satellites numsatellites satellitecount satcount numsats nsats nsat sats sat satelliten",
	"hdop":        "hdop horizontaldilutionofprecision horizontaldop",
	"fix_quality": "fixquality",
	"accuracy":    "accuracy horizontalaccuracy hacc acc genauigkeit",
	"battery":     "battery batterylevel batt batsoc",
	"tracker_id":  "trackerid tid",
	"device":      "device deviceid devicename devicetag deviceserial imei mmsi entityid vehicleid tagid individuallocalidentifier gerät",
	"activity":    "activity activitytype motion transportmode travelmode",
	"valid":       "valid validity fix fixmode fixtype fixstatus",
}

// pairWords name a column that may hold both coordinates, or something else.
var pairWords = strings.Fields("position location point geom geometry thegeom geolocation wkt")

// fillerWords can stand around a name without changing its meaning.
var fillerWords = strings.Fields("location position decimal degrees degree wgs84 local lcl above used gnss amsl gps utc gmt msl deg in")

var (
	degreeFactors = map[string]float64{"ns": 1, "ew": 1, "dd": 1, "e7": 1e-7, "e6": 1e-6}
	plainFactors  = map[string]float64{"pct": 1, "percent": 1, "true": 1}
	timeFactors   = map[string]float64{"s": 1, "ms": 1, "us": 1, "usec": 1, "seconds": 1, "unix": 1, "epoch": 1, "iso": 1, "iso8601": 1, "fix": 1}
)

func factorsOf(meaning string) map[string]float64 {
	switch meaning {
	case "speed":
		return scalar.SpeedFactors
	case "altitude", "accuracy":
		return scalar.LengthFactors
	case "latitude", "longitude":
		return degreeFactors
	case "timestamp", "time", "date":
		return timeFactors
	}
	return plainFactors
}

func trimFillerWords(s string) string {
	for before := ""; s != before; {
		before = s
		for _, word := range fillerWords {
			s = strings.TrimSuffix(strings.TrimPrefix(s, word), word)
		}
	}
	return s
}

// maxHeader is the longest cell, in bytes, that is tried as a column's name.
const maxHeader = 80

// describe reads a header as a name with filler words and perhaps a unit. What
// is in brackets may be a unit, and is otherwise a remark.
func describe(header string, chosen map[string]string) column {
	c := column{header: header}
	if len(header) > maxHeader || strings.Contains(header, `":`) { // a sentence, or JSON
		return c
	}
	name, remark := header, ""
	if i := strings.IndexAny(header, "(["); i > 0 {
		name = header[:i]
		remark = scalar.LettersAndDigits(header[i:])
	}
	name = scalar.LettersAndDigits(name)
	whole := name + remark
	c.utc = namesUTC(strings.ToLower(header))
	c.local = strings.Contains(whole, "local") || strings.HasPrefix(whole, "lcl")
	for order, pattern := range map[string]string{"dmy": "ddmmyy", "mdy": "mmddyy", "ymd": "yymmdd"} {
		if strings.Contains(whole, pattern) {
			c.order = order
		}
	}
	longest := 0
	for _, meaning := range trackfile.Meanings {
		factors := factorsOf(meaning)
		for word := range strings.SplitSeq(wordsFor(meaning), " ") {
			before, after, found := strings.Cut(name, word)
			if !found || len(word) <= longest || trimFillerWords(before) != "" && factors[before] == 0 {
				continue
			}
			if unit := trimFillerWords(after); unit == "" || factors[unit] != 0 {
				c.meaning = meaning
				c.factor = cmp.Or(factors[unit], factors[trimFillerWords(remark)])
				longest = len(word)
			}
		}
	}
	if c.meaning == "coordinates" && (remark == "xy" || isWordFor("lon_lat", remark)) {
		c.meaning = "lon_lat"
	}
	if c.meaning == "" && slices.Contains(pairWords, strings.TrimPrefix(name, "gps")) {
		c.meaning = "coordinates"
		c.doubtful = true
	}
	c.readSide()
	for key, meaning := range chosen {
		if header != "" && strings.EqualFold(strings.TrimSpace(key), header) && scalar.Atoi([]byte(key)) < 0 {
			c.choose(meaning)
		}
	}
	return c
}

// wordsFor returns the names of a meaning. A reading that headerWords lacks is
// known by its meaning alone.
func wordsFor(meaning string) string {
	if words, listed := headerWords[meaning]; listed {
		return words
	}
	return scalar.LettersAndDigits(meaning)
}

func isWordFor(meaning, word string) bool {
	return slices.Contains(strings.Fields(wordsFor(meaning)), word)
}

func isTime(meaning string) bool {
	return meaning == "timestamp" || meaning == "date" || meaning == "time"
}

// readSide recognises a header such as "Latitude (°S)" or "lon_west". One with
// a sign in it, such as "Latitude (-S)", only explains the sign.
func (c *column) readSide() {
	words := strings.FieldsFunc(strings.ToLower(c.header), func(r rune) bool { return !unicode.IsLetter(r) || r == 'º' })
	if len(words) < 2 || strings.ContainsAny(c.header, "+-−") {
		return
	}
	side := slices.Index([]string{"n", "north", "s", "south", "e", "east", "w", "west"}, words[len(words)-1])
	meaning := [...]string{"latitude", "longitude"}[max(side, 0)/4]
	if side >= 0 && isWordFor(meaning, trimFillerWords(strings.Join(words[:len(words)-1], ""))) {
		c.meaning, c.negated = meaning, side%4 >= 2
	}
}

// namesUTC is false for an offset from it, such as "Time (UTC+2)".
func namesUTC(header string) bool {
	_, after, found := strings.Cut(strings.ReplaceAll(header, "gmt", "utc"), "utc")
	after = strings.TrimSpace(after)
	return found && (len(after) < 2 || after[0] != '+' && after[0] != '-' || scalar.IsLetter(after[1]))
}

// choose applies the meaning that the user chose. A unit at the header's end still counts.
func (c *column) choose(meaning string) {
	if meaning == "" {
		return
	}
	c.chosen = true
	c.doubtful = false
	if meaning == c.meaning {
		return
	}
	c.meaning = meaning
	c.factor = 0
	c.negated = false
	if i := strings.LastIndexAny(c.header, "([_ "); i >= 0 {
		c.factor = factorsOf(meaning)[scalar.LettersAndDigits(c.header[i:])]
	}
}

func describeAll(cells [][]byte, chosen map[string]string) []column {
	columns := make([]column, len(cells))
	for i, cell := range cells {
		columns[i] = describe(scalar.ToUTF8(cell), chosen)
	}
	return columns
}

// find returns the column with a meaning, or -1. The user's choice comes first.
func find(columns []column, meaning string) int {
	if i := slices.IndexFunc(columns, func(c column) bool { return c.chosen && c.meaning == meaning }); i >= 0 {
		return i
	}
	return slices.IndexFunc(columns, func(c column) bool { return c.meaning == meaning })
}

func hasPlace(columns []column) bool {
	return find(columns, "latitude") >= 0 && find(columns, "longitude") >= 0 || find(columns, "coordinates") >= 0 || find(columns, "lon_lat") >= 0
}
