package formats

import (
	"archive/zip"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/xmlfile"
)

const (
	kmlWhen1, kmlCoord1 = "<when>2025-06-15T14:23:07Z</when>", "<gx:coord>8.5 47.25 0</gx:coord>"
	kmlWhen2, kmlCoord2 = "<when>2025-06-15T07:24:07-07:00</when>", "<gx:coord>8.6 47.3 410</gx:coord>"
	kmlPoint            = "<Point><coordinates>8.5,47.25</coordinates></Point>"
	kmlLine             = "<LineString><coordinates>8.5,47.25,0\n8.55, 47.28, 0 8.6,47.3,0</coordinates></LineString>"
	kmlSpan1            = "<TimeSpan><begin>2025-06-15T14:00:00Z</begin><end>2025-06-15T14:23:07Z</end></TimeSpan>"
	kmlSpan2            = "<TimeSpan><begin>2025-06-15T14:23:07Z</begin><end>2025-06-15T14:24:07Z</end></TimeSpan>"
)

// kml returns a document of placemarks, each from a new line.
func kml(placemarks ...string) string {
	return "<kml><Document>\n<Placemark>" + strings.Join(placemarks, "</Placemark>\n<Placemark>") + "</Placemark></Document></kml>"
}

func kmlTrack(body string) string { return "<gx:Track>" + body + "</gx:Track>" }

func TestKML(t *testing.T) {
	const second = "2025-06-15T14:24:07Z 47.3 8.6 altitude_m=410"
	const stamped = "<TimeStamp>" + kmlWhen1 + "</TimeStamp>" + kmlPoint
	const alternating = kmlWhen1 + kmlCoord1 + kmlWhen2 + kmlCoord2
	const arrays = `<ExtendedData><SchemaData><gx:SimpleArrayData name="heartrate"><gx:value/><gx:value>140</gx:value></gx:SimpleArrayData>` +
		`<gx:SimpleArrayData name="speed"><gx:value>10</gx:value><gx:value></gx:value></gx:SimpleArrayData></SchemaData></ExtendedData>`
	data := func(name, value string) string {
		return `<ExtendedData><Data name="` + name + `"><value>` + value + "</value></Data></ExtendedData>"
	}
	whole := kml(kmlTrack(alternating))
	check(t, []sample{
		{name: "alternating", text: whole, points: list(bare, second)},
		{name: "two runs, with an empty place", text: kml(kmlTrack(kmlWhen1 + kmlWhen1 + kmlWhen2 + kmlCoord1 + "<coord/>" + kmlCoord2)), points: list(bare, second), skips: list("2: no fix")},
		{name: "a time without its place", text: kml(kmlTrack(kmlWhen1 + kmlCoord1 + kmlWhen1 + kmlWhen2 + kmlCoord2)), points: list(bare, second), skips: list("2: no fix")},
		{name: "runs of two lengths", text: kml(kmlTrack(kmlWhen1 + kmlWhen2 + kmlCoord2)), refusal: "line 2: the track has 1 places but 2 times"},
		{name: "a bad time", text: kml(kmlTrack("<when>noon</when>" + kmlCoord1 + kmlWhen2 + kmlCoord2)), points: list(second), skips: list("2: noon")},
		{name: "readings and a sport", text: kml(data("type", "hiking") + kmlTrack(alternating+arrays)), points: list(bare+` speed_kmh=36 {"mode":"walk"}`, second+` {"mode":"walk","heart_rate":140}`)},
		{name: "heights above the ground", text: kml(kmlTrack("<altitudeMode>relativeToGround</altitudeMode>" + kmlWhen2 + kmlCoord2)), points: list("2025-06-15T14:24:07Z 47.3 8.6")},
		{
			name:   "points with a time",
			text:   kml(stamped+"<LookAt><gx:TimeStamp>"+kmlWhen2+"</gx:TimeStamp></LookAt>", data("Time", "2025-06-15T14:23:07Z")+kmlPoint, "<name>2025-06-15T14:23:07Z</name>"+kmlPoint, kmlPoint, kmlLine),
			points: list(bare, bare, bare), skips: list("5: place has no time", "6: line has no times"),
		},
		{
			name: "a day of Google's Timeline", text: kml(data("Email", "ada@example.org")+kmlPoint+kmlSpan1, data("Category", "Driving")+data("Distance", "9400")+kmlLine+kmlSpan2),
			points: list(`2025-06-15T14:00:00Z 47.25 8.5 {"source":"visit","duration_s":1387}`, bare+` {"source":"activity","mode":"vehicle","duration_s":60,"distance_m":9400}`,
				bare+` {"source":"visit"}`, `2025-06-15T14:24:07Z 47.3 8.6 {"source":"activity"}`),
			notices: list("span_only"),
		},
		{
			name: "a track with only a span", text: kml("<name>Walking</name>" + kmlTrack(kmlCoord1+kmlCoord2) + kmlSpan2),
			points: list(bare+` {"source":"activity","mode":"walk","duration_s":60}`, `2025-06-15T14:24:07Z 47.3 8.6 {"source":"activity"}`),
		},
		{name: "cut short", text: whole[:strings.Index(whole, "47.3")+3], points: list(bare), notices: list("cut_short")},
		{name: "a blank stretch", text: kml(kmlTrack(kmlWhen1+kmlCoord1+kmlWhen1+"\x00\x00"+kmlCoord2), stamped), points: list(bare, bare), skips: list("2: NUL", "2: no times")},
		{name: "KMZ", text: zipped(t, zip.Deflate, "doc.kml", whole, "images/a.jpg", "\xFF\xD8\xFF\xE0"), points: list(bare, second), notices: list("other_members")},
		{name: "decimal commas", text: kml(kmlTrack(kmlWhen1 + "<coord>8,5 47,25 0</coord>")), refusal: "decimal points"},
		{name: "drawn", text: kml(kmlLine, kmlPoint), refusal: "without times"},
		{name: "a link", text: "<kml><NetworkLink><Link><href>a.kml</href></Link></NetworkLink></kml>", refusal: "only links"},
	})
}

func TestLongKMLTracks(t *testing.T) {
	const count = xmlfile.MaxHeldPoints + 5
	values := `<SimpleArrayData name="power">` + strings.Repeat("<value>1</value>", count-1) + "<value>2</value></SimpleArrayData>"
	points, report, err := readString(kml(kmlTrack(strings.Repeat(kmlWhen1, count)+strings.Repeat(kmlCoord1, count)+values)), trackfile.Options{})
	if err != nil || len(points) != count || points[count-1].Extra != `{"power_w":2}` || report.Notices[0].Code != "long_track" {
		t.Errorf("got %d points, %v, %v", len(points), report.Notices, err)
	}
	check(t, []sample{{name: "no times", text: kml(kmlTrack(strings.Repeat(kmlCoord1, count))), refusal: "limit of 30000"}})
}

func TestKMLExportOfManyPointsReadsBack(t *testing.T) {
	records := make([]track.Record, 5000)
	var want []track.Position
	for i := range records {
		records[i] = fullRecord
		records[i].Time += int64(i)
		records[i].Device = fmt.Sprint("<car> ", i/4500)
		want = append(want, records[i].Position)
	}
	text := write(t, "kml", nil, records...)
	var document struct {
		Names []string `xml:"Document>Placemark>name"`
		Times []string `xml:"Document>Placemark>MultiTrack>Track>when"`
	}
	must(t, xml.Unmarshal([]byte(text), &document))
	if !slices.Equal(document.Names, list("<car> 0", "<car> 1")) || len(document.Times) != len(records) {
		t.Errorf("encoding/xml finds %q and %d times", document.Names, len(document.Times))
	}
	if got, _, err := readString(text, trackfile.Options{}); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %d points, %v", len(got), err)
	}
}

func FuzzKML(f *testing.F) {
	fuzzRead(f, write(f, "kml", nil, fullRecord), kml(kmlPoint+kmlSpan1, kmlLine+kmlSpan2, kmlWhen1+kmlPoint, kmlTrack(kmlCoord1+kmlCoord2)+kmlSpan2))
}
