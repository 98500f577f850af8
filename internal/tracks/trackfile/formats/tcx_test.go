package formats

import (
	"strings"
	"testing"
)

const (
	tcxHead  = `<?xml version="1.0"?><TrainingCenterDatabase>`
	tcxEnd   = "</TrainingCenterDatabase>"
	tcxPlace = "<Time>2025-06-15T14:23:07Z</Time><Position><LatitudeDegrees>47.25</LatitudeDegrees><LongitudeDegrees>8.5</LongitudeDegrees></Position>"
	tcxPoint = "<Trackpoint>" + tcxPlace + "</Trackpoint>\n"
	tcxFull  = "<Trackpoint>" + tcxPlace + "<AltitudeMeters>410</AltitudeMeters><DistanceMeters>7</DistanceMeters><HeartRateBpm><Value>140</Value></HeartRateBpm>" +
		"<Cadence>85</Cadence><Extensions><ns3:TPX><ns3:Speed>10</ns3:Speed><ns3:Watts>250</ns3:Watts></ns3:TPX></Extensions></Trackpoint>\n"
)

func tcxActivity(sport, points string) string {
	return `<Activities><Activity Sport="` + sport + `"><Lap><Cadence>1</Cadence><Track>` + "\n" + points + "</Track></Lap></Activity></Activities>"
}

func TestTCX(t *testing.T) {
	const unplaced = "<Trackpoint><Time>2025-06-15T14:23:06Z</Time></Trackpoint>\n"
	const course = "<Courses><Course><Track>" + tcxPoint + "</Track></Course></Courses>"
	file := func(body string) string { return tcxHead + body + tcxEnd }
	check(t, []sample{
		{name: "readings", text: file(tcxActivity("Biking", tcxFull)), points: list(bare + ` speed_kmh=36 altitude_m=410 {"mode":"bike","heart_rate":140,"cadence":85,"power_w":250}`)},
		{name: "blanks first, and two sports", text: "   " + file(tcxActivity("Running", tcxPoint)+tcxActivity("Other", tcxPoint)), points: list(bare+` {"mode":"run"}`, bare)},
		{name: "UTF-16", text: wide(file(tcxActivity("", tcxPoint)), 2, false), points: list(bare)},
		{name: "bad points", text: file(tcxActivity("", unplaced+strings.Replace(tcxPoint, "47.25", "x", 1)+tcxPoint)), points: list(bare), skips: list("2: no fix", "3: latitude")},
		{name: "cut short", text: tcxHead + "<Activity>" + tcxPoint + tcxPoint[:90], points: list(bare), notices: list("cut_short")},
		{name: "Zwift", text: file("<Activity>" + tcxPoint + "<Creator><Name>Zwift</Name></Creator></Activity>"), points: list(bare), notices: list("virtual")},
		{name: "a course beside an activity", text: file(course + tcxActivity("", tcxPoint)), points: list(bare), notices: list("planned")},
		{name: "a course", text: file(course), refusal: "planned course"},
		{name: "indoors", text: file(tcxActivity("Biking", unplaced)), refusal: "indoors"},
	})
}

func TestEffortInGPX(t *testing.T) {
	gpx := func(kind, extensions string) string {
		return "<gpx><trk><type>" + kind + `</type><trkseg><trkpt lat="47.25" lon="8.5"><time>2025-06-15T14:23:07Z</time><extensions>` + extensions + "</extensions></trkpt></trkseg></trk></gpx>"
	}
	const garmin = "<power>250</power><gpxtpx:TrackPointExtension><gpxtpx:hr>140</gpxtpx:hr><gpxtpx:cad>85</gpxtpx:cad></gpxtpx:TrackPointExtension>"
	check(t, []sample{
		{name: "Garmin's extension", text: gpx("cycling", garmin), points: list(bare + ` {"mode":"bike","heart_rate":140,"cadence":85,"power_w":250}`)},
		{name: "no contact, and no number", text: gpx("", "<hr>0</hr><cadence>-</cadence>"), points: list(bare)},
		{name: "a virtual ride", text: gpx("VirtualRide", ""), points: list(bare + ` {"mode":"bike"}`), notices: list("virtual")},
	})
}

func FuzzTCX(f *testing.F) {
	fuzzRead(f, tcxHead+tcxActivity("Biking", tcxFull+tcxPoint)+"<Course>"+tcxPoint+"</Course>"+tcxEnd)
}
