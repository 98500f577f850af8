package formats

import (
	"archive/zip"
	"slices"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
)

const (
	utcTime      = "2025-06-15T14:23:07Z"
	timeAndPlace = `"time":"` + utcTime + `","lat":47.25,"lon":8.5`
)

func TestAwkwardTables(t *testing.T) {
	const traccar = "protocol,serverTime,fixTime,latitude,longitude,speed,address,accuracy\nosmand,2025-06-15T18:00:00Z," + utcTime
	const summer = "time,lat,lon\n2025-06-15 16:23:07 CEST,47.25,8.5\n"
	zone := func(name string) trackfile.Options { return trackfile.Options{Timezone: name} }
	check(t, []sample{
		{name: "an empty date", text: "utc,lat,lon\n0001-01-01 00:00:00,1,2\n2025-06-15 14:23:07,47.25,8.5\n", points: list(bare), skips: list("2: outside 1980")},
		{name: "the column with seconds", text: "Date;Time;DateTime;Lat;Lon\n15.06.2025;14:23:07;15.06.25 14:23;47,25;8,5\n", options: zone("UTC"), points: list(bare)},
		{name: "commas in an address", text: traccar + ",47.25,8.5,18,1 Main Street, Town, CH,5\n", points: list(bare + " speed_kmh=33.336 accuracy=5")},
		{name: "decimal commas are no address", text: traccar + ",47,25,8,5,18,Town,5\n", refusal: "10 cells"},
		{name: "units spelt out", text: "time,lat,lon,GPS Speed (Meters/second)\n" + utcTime + ",47.25,8.5,9.27\n" + utcTime + ",47.25,8.5,10 miles per hour\n", points: list(bare+" speed_kmh=33.372", bare+" speed_kmh=16.093")},
		{name: "short rows", text: "time,lat,lon,alt,info\n" + strings.Repeat(utcTime+",47.25,8.5,410\n", 2), points: list(bare+" altitude_m=410", bare+" altitude_m=410"), notices: list("short_rows")},
		{name: "an abbreviation", text: summer, options: zone("Europe/Zurich"), points: list(bare)},
		{name: "an abbreviation and an offset", text: summer, options: zone("+02:00"), points: list(bare)},
		{name: "an abbreviation alone", text: summer, refusal: "set the time zone"},
		{name: "another zone's abbreviation", text: summer, options: zone("Asia/Tokyo"), refusal: "does not use"},
		{name: "WKT", text: "timestamp,geom\n" + utcTime + ",POINT (8.5 47.25)\n" + utcTime + ",SRID=4326;POINT Z (8.5 47.25 9)\n", points: list(bare, bare+" altitude_m=9")},
		{name: "GPSBabel", text: "No,Latitude,Longitude,utc_d,utc_t\n1,47.25,8.5,2025/06/15,14:23:07\n", points: list(bare)},
		{name: "G1000", text: "#yyy-mm-dd, hh:mm:ss, hh:mm, degrees, degrees, ft msl, kt\nLcl Date, Lcl Time, UTCOfst, Latitude, Longitude, AltMSL, GndSpd\n2025-06-15, 16:23:07, +02:00, 47.25, 8.5, 1000, 18\n", points: list(bare + " speed_kmh=33.336 altitude_m=304.8"), notices: list("zone_column")},
		{name: "Flightradar24", text: "UTC,Callsign,Position,Altitude,Speed,Direction\n" + utcTime + `,A1,"47.25,8.5",1000,18,0` + "\n", points: list(bare + " speed_kmh=33.336 altitude_m=304.8 course_deg=0")},
		{name: "a position that is a rank", text: "time,name,position\n" + utcTime + ",Ada,3\n", refusal: "no column is recognised"},
		{name: "an activity", text: "time,lat,lon,activity\n" + utcTime + ",47.25,8.5,on_bicycle\n", points: list(bare + ` {"activity":"on_bicycle"}`)},
	})
}

func TestAwkwardJSON(t *testing.T) {
	feature := func(geometry, properties string) string {
		return `{"type":"Feature","geometry":{` + geometry + `},"properties":{` + properties + `}}`
	}
	check(t, []sample{
		{name: "readings", text: `{` + timeAndPlace + `,"speed_mph":20.7,"altitude_ft":1345,"battery":80}`, points: list(bare + " speed_kmh=33.313 altitude_m=409.956 battery_pct=80")},
		{name: "a reading that is no number", text: `{` + timeAndPlace + `,"altitude":"high"}`, points: list(bare), notices: list("bad_value")},
		{name: "a point's own list", text: `{"trips":[1],` + timeAndPlace + `}`, points: list(bare)},
		{name: "NaN", text: `[{` + timeAndPlace + `,"speed":NaN,"x":-Infinity,"tid":"\"NaN"}]`, points: list(bare + ` "NaN`)},
		{name: "Traccar", text: `[{"attributes":{"batteryLevel":80,"battery":3.9,"activity":"walking"},"protocol":"osmand","serverTime":"2025-06-15T18:00:00Z","fixTime":"` + utcTime + `","latitude":47.25,"longitude":8.5,"speed":18}]`, points: list(bare + ` speed_kmh=33.336 battery_pct=80 {"activity":"walking"}`)},
		{name: "Home Assistant", text: `[[{"attributes":{"latitude":47.25,"longitude":8.5,"gps_accuracy":5},"last_changed":"2025-06-15T10:00:00Z","last_updated":"` + utcTime + `"}]]`, points: list(bare + " accuracy=5")},
		{name: "parallel arrays", text: feature(`"type":"MultiPoint","coordinates":[[8.5,47.25],[8.5,47.25]]`, `"accuracy":[5,null],"time":[1749997387,1749997387]`), points: list(bare+" accuracy=5", bare)},
		{name: "a fourth value", text: feature(`"type":"LineString","coordinates":[[8.5,47.25,9,1749997387]]`, ""), points: list(bare + " altitude_m=9")},
		{name: "a collection", text: feature(`"type":"GeometryCollection","geometries":[{"type":"LineString","coordinates":[[8.5,47.25]]},{"type":"LineString","coordinates":[[8.5,47.25]]}]`, `"coordTimes":[[1749997387],[1749997387]]`), points: list(bare, bare)},
		{name: "Overland's motion", text: feature(`"type":"Point","coordinates":[8.5,47.25]`, `"timestamp":1749997387,"motion":["cycling"],"activity":"fitness"`), points: list(bare + ` {"motion":["cycling"]}`)},
		{name: "spaces in a .rec file", text: utcTime + `   *    {"_type": "location", "lat": 47.25, "lon": 8.5}` + "\n", points: list(bare)},
		{name: "no locations in a .rec file", text: utcTime + "\tlwt\t{}\n", refusal: "holds no positions"},
		{name: "Wi-Fi scans alone", text: `{"rawSignals":[{"wifiScan":{}}]}`, refusal: "holds no positions"},
		{name: "an activity without a place", text: `{"timelineObjects":[{"activitySegment":{"startLocation":{}}}]}`, skips: list("1: no place")},
		{name: "decimal commas in GPX", text: `<gpx><trk><trkpt lat="47,25" lon="8,5"><ele>9,125</ele><time>` + utcTime + `</time></trkpt></trk></gpx>`, points: list(bare + " altitude_m=9.125")},
		{
			name: "raw fixes replace a path", points: list(bare, "2025-06-15T14:24:07Z 47.26 8.5", "2025-06-15T15:00:00Z 48 8.5"), notices: list("raw_fixes"),
			text: `{"semanticSegments":[{"timelinePath":[{"point":"47.251°, 8.5°","time":"2025-06-15T14:24:00Z"},{"point":"48°, 8.5°","time":"2025-06-15T15:00:00Z"}]}],"rawSignals":[` +
				`{"position":{"LatLng":"47.25°, 8.5°","timestamp":"` + utcTime + `"}},{"position":{"LatLng":"47.26°, 8.5°","timestamp":"2025-06-15T14:24:07Z"}}]}`,
		},
	})
}

func TestAwkwardNMEA(t *testing.T) {
	const fix = " 47.25 -8.5 altitude_m=499.6 satellites=8 hdop=1.01 fix_quality=1"
	newYear := sentence("GPZDA,000001,01,01,2026,00,00")
	check(t, []sample{
		{name: "GNS", text: newYear + sentence("GNGNS,000001,4715.0,N,00830.0,E,AAN,12,0.9,410,47,,,V"), points: list("2026-01-01T00:00:01Z 47.25 8.5 altitude_m=410 satellites=12 hdop=0.9")},
		{name: "the date comes later", text: gga("120000", "4715.0") + gga("235959", "4715.0") + gga("000000", "4715.0") + newYear, points: list("2025-12-31T23:59:59Z"+fix, "2026-01-01T00:00:00Z"+fix), skips: list("2: no date")},
		{name: "a tag block", text: `\s:gps,c:1749997387*00\` + gga("142307", "4715.0"), points: list(utcTime + fix)},
		{name: "the date option", text: gga("142307", "4715.0"), options: trackfile.Options{Date: "2025-06-15"}, points: list(utcTime + fix)},
		{name: "no fixes", text: newYear, refusal: "holds no positions"},
	})
}

func TestWholeExports(t *testing.T) {
	const point = `{"timestamp":1749997387,"latitude":"47.25","longitude":"8.5",`
	geoPulse := zipped(t, zip.Deflate, "favorites.json", `{"points":[{"name":"Home","latitude":47.25,"longitude":8.5}],`+
		`"areas":[{"name":"Park","northEastLatitude":0.001,"northEastLongitude":8,"southWestLatitude":-0.001,"southWestLongitude":8}]}`,
		"raw-gps-data.json", `{"dataType":"rawGps","points":[`+point+`"speed":36,"battery":-1}]}`)
	others := list("other_members")
	check(t, []sample{
		{name: "GeoPulse", text: geoPulse, points: list(bare + " speed_kmh=36")},
		{name: "Dawarich", points: list(bare + " speed_kmh=36 battery_pct=80"), notices: others, text: zipped(t, zip.Deflate, "areas.jsonl", "",
			"files/old.csv", loggerHead+row1, "manifest.json", `{"format_version":2}`, "points/2025/2025-06.jsonl", point+`"velocity":"10","battery":80}`)},
		{name: "Strava", points: list(point1), notices: others, text: zipped(t, zip.Deflate, "activities.csv", "a,b,c\n1,2,3\n",
			"activities/1.gz", gzipped(t, loggerHead+row1), "routes/1.gpx", `<gpx><trk><trkpt lat="1" lon="2"/></trk></gpx>`)},
		{name: "an empty Takeout", text: zipped(t, zip.Deflate, "Takeout/Timeline/Settings.json", `{"a":1}`), refusal: "Export Timeline data"},
	})
	_, report, _ := readString(geoPulse, trackfile.Options{})
	if want := []trackfile.Place{{Name: "Home", Lat: 47.25, Lon: 8.5}, {Name: "Park", Lon: 8, Radius: 111}}; !slices.Equal(report.Places, want) {
		t.Errorf("got the places %+v", report.Places)
	}
}
