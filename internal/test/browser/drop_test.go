package browser

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"image"
	"image/color"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/muktihari/fit/encoder"
	"github.com/muktihari/fit/profile/mesgdef"
	"github.com/muktihari/fit/profile/typedef"
	"github.com/muktihari/fit/proto"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// ride returns ten minutes northwards from a place, with each point in a format that takes its time, latitude and longitude.
func ride(format string, start time.Time, lat, lon float64) (points string) {
	for i := range 120 {
		points += fmt.Sprintf(format, start.Add(time.Duration(i)*5*time.Second).Format(time.RFC3339), lat+float64(i)*0.0003, lon)
	}
	return points
}

func gpxRide(start time.Time, lat, lon float64) string {
	points := ride(`<trkpt lat="%.6[2]f" lon="%.6[3]f"><time>%[1]s</time></trkpt>`, start, lat, lon)
	return `<?xml version="1.0"?><gpx version="1.1" creator="StravaGPX"><trk><type>cycling</type><trkseg>` + points + `</trkseg></trk></gpx>`
}

func fitRide(t testing.TB, start time.Time, lat, lon float64) string {
	messages := []proto.Message{mesgdef.NewFileId(nil).SetType(typedef.FileActivity).ToMesg(nil)}
	for i := range 120 {
		record := mesgdef.NewRecord(nil).SetTimestamp(start.Add(time.Duration(i) * 5 * time.Second))
		messages = append(messages, record.SetPositionLatDegrees(lat+float64(i)*0.0003).SetPositionLongDegrees(lon).ToMesg(nil))
	}
	messages = append(messages, mesgdef.NewSession(nil).SetStartTime(start).SetSport(typedef.SportCycling).ToMesg(nil))
	var file bytes.Buffer
	if err := encoder.New(&file).Encode(&proto.FIT{Messages: messages}); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestDropsOnAnyPageAddUpToOneImport(t *testing.T) {
	s := serve(t, testbed.Options{})
	card := filepath.Join(t.TempDir(), "CARD")
	testbed.WriteFile(t, card, "track.csv", header+drive(noon, 0, 100))
	testbed.WriteFile(t, card, "track_1.csv", header+drive(noon, 100, 200))
	gpx := testbed.WriteFile(t, t.TempDir(), "ride.gpx", gpxRide(noon.AddDate(0, 0, 1), 46, 7))

	p := open(t, s.URL+"/history", noWebGL)
	p.see("body", "No history yet")
	// A drop is lost until the page listens for it, and has been drawn.
	eval[bool](p, `import("/static/js/drop-to-import.js").then(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done, 0, true))))`)
	p.drop(card)
	p.see("#preview-points", "200")
	p.drop(gpx, card)
	p.see("#preview-points", "320")
	p.want("#file-count", "3 of 3")
	p.see("#file-list li", "Jun 16, 2025 · 4.0 km")
	p.fill("#device", "car")
	p.click("#confirm-import", "")
	p.see("#result-title", "Added 320 new points to car")
	p.see("#past-list", "320 new")
	p.want("#past-list strong", "CARD, ride.gpx")
	download := eval[string](p, `fetch(document.querySelector("#past-list [download]").href).then((r) => r.headers.get("Content-Disposition"))`)
	if !strings.Contains(download, "CARD, ride.gpx.csv.gz") {
		t.Errorf("the download is %s", download)
	}
}

func TestThePreviewMarksEveryFileAndJoinsNone(t *testing.T) {
	dir := t.TempDir()
	p := openImport(t, serve(t, testbed.Options{}).URL)
	p.drop(
		testbed.WriteFile(t, dir, "california.csv", "time,lat,lon\n1749996000,38,-122\n"),
		testbed.WriteFile(t, dir, "chile.csv", "time,lat,lon\n1749997000,-33,-70\n"),
		testbed.WriteFile(t, dir, "croatia.gpx", gpxRide(noon, 45, 15)),
		testbed.WriteFile(t, dir, "savannah.gpx", gpxRide(noon, 32, -81)),
	)
	p.see("#file-count", "4 of 4")
	// A line would be many spots.
	testbed.Eventually(t, "exactly four spots on the map", func() bool {
		var spots []image.Rectangle
		for _, pixel := range p.pixelsOnMap(color.RGBA{0x0b, 0x6b, 0xcb, 0xff}) {
			if !slices.ContainsFunc(spots, pixel.In) {
				spots = append(spots, image.Rectangle{pixel, pixel}.Inset(-10))
			}
		}
		return len(spots) == 4
	})
}

func TestOneClickImportsToAnotherDevice(t *testing.T) {
	s := serve(t, testbed.Options{})
	dir := t.TempDir()
	ambiguous := testbed.WriteFile(t, dir, "april.csv", "date,time,lat,lon\n03/04/2025,10:00:00,47.1,8.5\n")
	p := openImport(t, s.URL, noWebGL)
	p.drop(ambiguous)
	p.see(".question", "")
	p.want(".question .actions", "April 3, 2025 March 4, 2025")
	p.click(".question button", "April 3, 2025")
	p.click("#questions button", "Read them as "+viewerZone)
	p.fill("#device", "logger")
	p.click("#confirm-import", "")
	p.see("#result-title", "Added 1 new point to logger")

	p.drop(testbed.WriteFile(t, dir, "track.csv", header+drive(noon, 0, 100)))
	p.see("#read-as", "Read as day first, Europe/Zurich. Remembered for logger.")
	p.fill("#device", "bike")
	p.click("#confirm-import", "")
	p.see("#result-title", "Added 100 new points to bike")

	// A question that the click runs into is said, and not passed over.
	p.drop(ambiguous)
	p.see(".question", "")
	p.click("#confirm-import", "")
	p.see("#confirm-error", "Nothing has been imported yet")
}

func TestTheDevicesOfAFileAreNamedOrLeftOut(t *testing.T) {
	s := serve(t, testbed.Options{})
	wire := tap(t, s, nil)
	rows := "time,lat,lon,device\n"
	for i, device := range []string{"anna", "ben", "secret"} {
		rows += ride("%s,%.6f,%.6f,"+device+"\n", noon, 46, 7+float64(i))
	}
	p := openImport(t, wire.URL, noWebGL)
	p.drop(testbed.WriteFile(t, t.TempDir(), "family.csv", rows))
	p.see("#preview-points", "360")
	p.click("#device-list label", "secret")
	p.fill(`#device-list [data-key="name ben"]`, "Bike")
	p.fill("#device", "phone")
	p.click("#confirm-import", "Import 240 points")
	p.see("#result-title", "Added 240 new points to phone and bike")
	for device, lon := range map[string]string{"phone": ",7.000000,", "bike": ",8.000000,"} {
		if got := exported(s, device); strings.Count(got, lon) != 120 || strings.Count(got, "\n") != 121 {
			t.Errorf("%s has\n%.300s", device, got)
		}
	}
	if leaks := wire.sent(func(r request) bool { return bytes.Contains(r.body, []byte("secret")) }); len(leaks) > 0 {
		t.Errorf("the device that was left out is in %s", leaks[0].body)
	}

	p.see("#past-list li:only-child", "240 new")
	p.see("#past-list li", "phone, bike")
	p.click("#past-list button", "Undo")
	p.click("dialog button", "Remove the import")
	p.see("#toasts", "Removed 240 points")
}

func TestAStravaExportGivesItsRides(t *testing.T) {
	gzipped := func(text string) string {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		io.WriteString(w, text)
		w.Close()
		return packed.String()
	}
	tcxPoints := ride(`<Trackpoint><Time>%s</Time><Position><LatitudeDegrees>%.6f</LatitudeDegrees><LongitudeDegrees>%.6f</LongitudeDegrees></Position></Trackpoint>`, noon.AddDate(0, 0, 2), 47.2, 8.5)
	var export bytes.Buffer
	members := zip.NewWriter(&export)
	for name, content := range map[string]string{
		"activities.csv":      "Activity ID,Activity Date,Activity Name,Activity Type,Filename\n1,\"Jun 15, 2025, 12:00:00 PM\",Lunch Ride,Ride,activities/1.gpx\n",
		"profile.csv":         "Athlete ID,First Name,City\n7,Ada,Zug\n",
		"bikes.csv":           "Bike Name,Bike Brand\nRed,Own\n",
		"media/summit.jpg":    "\xff\xd8\xff\xe0\x00\x10JFIF\x00",
		"activities/1.gpx":    gpxRide(noon, 47, 8.5),
		"activities/2.fit.gz": gzipped(fitRide(t, noon.AddDate(0, 0, 1), 47.1, 8.5)),
		"activities/3.tcx.gz": gzipped(`          <?xml version="1.0"?><TrainingCenterDatabase xmlns="http://www.garmin.com/xmlschemas/TrainingCenterDatabase/v2">` +
			`<Activities><Activity Sport="Biking"><Lap><Track>` + tcxPoints + `</Track></Lap></Activity></Activities></TrainingCenterDatabase>`),
	} {
		w, _ := members.Create(name)
		io.WriteString(w, content)
	}
	members.Close()

	s := serve(t, testbed.Options{})
	p := openImport(t, s.URL, noWebGL)
	p.drop(testbed.WriteFile(t, t.TempDir(), "export_7.zip", export.String()))
	p.see("#file-list", "3 tracks · Jun 15")
	if notes := eval[int](p, `document.querySelectorAll("#questions .note").length`); notes != 1 {
		t.Errorf("the members that are no tracks get %d notes:\n%s", notes, p.text("#questions"))
	}
	p.fill("#device", "bike")
	p.click("#confirm-import", "Import 360 points")
	p.see("#past-list strong", "export_7.zip")
	trips := testbed.Decode[[]struct{ Mode string }](t, s.OK("GET", "/api/v1/trips?device=bike&from=2025-06-01&to=2025-07-01", ""))
	if fmt.Sprint(trips) != "[{bike} {bike} {bike}]" {
		t.Errorf("the trips are %v", trips)
	}
	p.click("#result-link", "")
	p.see("#distance", "11.9 km")
}
