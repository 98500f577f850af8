package browser

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func contact(call, grid, mode, report string, at time.Time) string {
	var record strings.Builder
	for _, field := range [][2]string{
		{"STATION_CALLSIGN", "ZZ1ME/P"}, {"CALL", call}, {"GRIDSQUARE", grid}, {"BAND", "20m"}, {"MODE", mode}, {"RST_RCVD", report},
		{"QSO_DATE", at.Format("20060102")}, {"TIME_ON", at.Format("1504")}, {"NAME", "Ren\xe9"},
	} {
		fmt.Fprintf(&record, "<%s:%d>%s ", field[0], len(field[1]), field[1])
	}
	return record.String() + "<EOR>\n"
}

// locateLog gives the Radio page a log, and returns the bytes of the download.
func locateLog(p *tab, path, downloadName string) string {
	p.t.Helper()
	p.do(chromedp.SetUploadFiles("#log-file", []string{path}))
	p.see("#log-outcome", "3 contacts located, 1 left alone: "+downloadName)
	var saved []byte
	for _, b := range eval[[]int](p, `window.lastBlob.arrayBuffer().then((bytes) => [...new Uint8Array(bytes)])`) {
		saved = append(saved, byte(b))
	}
	return string(saved)
}

// rememberBlobs lets a test read a download, which the page's policy does not let it fetch.
const rememberBlobs = `{ const create = URL.createObjectURL; URL.createObjectURL = (blob) => create((window.lastBlob = blob)); }`

func TestALogIsDrawnFromTwoStopsAndComesBackWithTheirGrids(t *testing.T) {
	s, dir := serve(t, testbed.Options{}), t.TempDir()
	card := header + driveAndPark(noon, 0, 600) + driveAndPark(noon.Add(time.Hour), 600, 1200)
	p := openImport(t, s.URL, noWebGL, rememberBlobs)
	p.drop(testbed.WriteFile(t, dir, "track.csv", card))
	p.see("#preview-points", "1,202")
	p.fill("#device", "car")
	p.click("#confirm-import", "")
	p.see("#result-title", "Added")

	before := contact("ZZ5OLD", "JO31", "SSB", "59", noon.Add(-48*time.Hour))
	log := testbed.WriteFile(t, dir, "trip.adi", "A log <EOH>\n"+before+
		contact("ZZ2ONE", "IO91", "SSB", "57", noon.Add(30*time.Minute))+
		contact("ZZ3TWO", "FN42", "SSB", "55", noon.Add(80*time.Minute))+
		contact("ZZ4DIG", "KP20", "FT8", "-12", noon.Add(85*time.Minute)))
	p.drop(log)
	p.click("#archive-import", "Import the contacts")
	p.see("#archive-title", "Added 4 new contacts")
	p.click("#archive-offer button", "Link ZZ1ME to me")
	p.until("the link to be saved", `document.querySelector("#archive-offer").hidden`)
	p.click("#archive-link", "")

	p.see("#place-rows tr:nth-child(1)", "JN47gb")
	p.see("#place-rows tr:nth-child(2)", "JN47gc")
	p.see("#square-list", "JN47 3")
	p.until("a path for each contact of the day", `document.querySelectorAll("#map polyline").length === 3`)
	p.choose("#mode", "FT8")
	p.gone("#place-rows", "JN47gb")
	p.want("#total-reports", "1", "#total-snr", "-12 dB")

	p.click("#log-locator summary", "")
	whole := locateLog(p, log, "trip-located.adi")
	if !strings.Contains(whole, before) || strings.Count(whole, "<MY_GRIDSQUARE:6>JN47gb ") != 1 || strings.Count(whole, "<MY_GRIDSQUARE:6>JN47gc ") != 2 {
		t.Errorf("the log came back as\n%s", whole)
	}
	p.click("#log-split", "")
	zipped := locateLog(p, log, "trip-located.zip")
	files, err := zip.NewReader(strings.NewReader(zipped), int64(len(zipped)))
	if err != nil {
		t.Fatal(err)
	}
	if names, _ := fs.Glob(files, "*"); fmt.Sprint(names) != "[JN47gb.adi JN47gc.adi unlocated.adi]" {
		t.Errorf("the split log has the files %q", names)
	}
	p.checkAccess("a located log")

	p.visit(s.URL + "/import")
	p.click("#past-spot-list button", "Undo")
	p.click("dialog[open] button", "Remove the import")
	p.gone("#past-spot-list", "trip.adi")
	if left := s.OK("GET", "/api/v1/heard?call=ZZ1ME", ""); left != "[]\n" {
		t.Errorf("after the undo there is %s", left)
	}
}

func TestWithoutTracksLiveDrawsSpotsAndLeadsToRadio(t *testing.T) {
	s, r := serveRadio(t)
	p := open(t, s.URL, noWebGL)
	p.see("#feed-list", "Connected")
	skim(r, "ZZ9SKM", "YY2AAA", 7025, 8, time.Now())
	p.until("the spot's path", `document.querySelectorAll("#map polyline").length === 1`)
	p.click("#spots td", "CW")
	p.see("#reports", "ZZ9SKM")
	p.click("#link-offer button", "Link ZZ1ME to me")
	testbed.Eventually(t, "the feed's call to be linked", func() bool { return strings.Contains(s.OK("GET", "/api/v1/operators", ""), "ZZ1ME") })
}
