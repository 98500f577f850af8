package browser

import (
	"bytes"
	"compress/gzip"
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// openImport waits for the page's script, which must be listening before a drop.
func openImport(t testing.TB, base string, scripts ...string) *tab {
	t.Helper()
	p := open(t, base+"/import", scripts...)
	p.until("the page's script", `document.getElementById("files").onchange`)
	return p
}

func TestADamagedCardIsPreviewedThenImportedThenGrows(t *testing.T) {
	s := serve(t, testbed.Options{})
	wire := tap(t, s, nil)
	card := filepath.Join(t.TempDir(), "CARD")
	testbed.WriteFile(t, card, "track.csv", header+drive(noon, 0, 300)+"2025-06-15T12:05:00Z,47.03")
	testbed.WriteFile(t, card, "track_1.csv", header)
	testbed.WriteFile(t, card, "track_2.csv", "\ufeff"+strings.ReplaceAll(header+drive(noon, 300, 400), "\n", "\r\n")+"\x00\x00\x00\x00")
	last := header + drive(noon, 400, 410) + "2025-06-15T12:06:49Z,97.000000,8.500000,,,,,,\n" + drive(noon, 410, 600)
	testbed.WriteFile(t, card, "track_10.csv", last)
	testbed.WriteFile(t, card, "track_11.csv", "")
	testbed.WriteFile(t, card, "_dirty", "")

	p := openImport(t, wire.URL)
	if early := wire.sent(func(r request) bool { return strings.Contains(r.url, "wasm") }); len(early) > 0 {
		t.Errorf("%s was loaded before a file was chosen", early[0].url)
	}
	p.drop(card)
	p.see("#preview-points", "600")
	p.want("#preview-skipped", "2", "#preview-distance", "6.6 km", "#preview-span", "Jun 15, 2025, 2:00 – 2:09 PM", "#file-count", "5 of 5")
	p.see("#skip-list tr", "track.csv\t302\tThe last row is cut short")
	p.see("#skip-list tr", "track_10.csv\t12\tLatitude 97")
	p.seeTrack()
	p.fill("#device", "car")
	if writes := wire.sent(isWrite); len(writes) > 0 {
		t.Fatalf("%s %s was sent before confirming", writes[0].method, writes[0].url)
	}

	p.click("#confirm-import", "Import 600 points")
	p.see("#result-title", "Added 600 new points to car")
	p.want("#result-known", "0", "#result-skipped", "2")
	if got := exported(s, "car"); got != header+drive(noon, 0, 600) {
		t.Errorf("the stored track differs from the card's:\n%.400s", got)
	}
	p.click("#result-link", "")
	p.see("#distance", "6.7 km")
	p.seeTrack()

	testbed.WriteFile(t, card, "track_10.csv", last+drive(noon, 600, 650))
	p.visit(wire.URL + "/import")
	p.see("#past-list", "600 new")
	p.drop(card)
	p.click("#confirm-import", "Import 650 points")
	p.see("#result-title", "Added 50 new points to car")
	p.want("#result-known", "600")

	p.see("#past-list li:first-child", "50 new")
	p.click("#past-list li:first-child button", "Report")
	p.see("dialog tr", "track_10.csv\t12")
	p.click("dialog button", "Close")
	p.click("#past-list li:first-child button", "Undo")
	p.click("dialog button", "Remove the import")
	p.see("#toasts", "Removed 50 points")
}

func TestWhatIsLeftOutNeverLeavesTheBrowser(t *testing.T) {
	s := serve(t, testbed.Options{})
	wire := tap(t, s, nil)
	dir := t.TempDir()
	// Late on the 16th in UTC is the 17th for the viewer.
	private := drive(noon.Add(35*time.Hour), 1000, 1020) + "2025-06-16T23:20:00Z,47.123456,181.654321,,,,,,\n"
	p := openImport(t, wire.URL, noWebGL)
	p.drop(
		testbed.WriteFile(t, dir, "track.csv", header+drive(noon, 0, 30)+private),
		testbed.WriteFile(t, dir, "secret.csv", header+drive(noon, 2000, 2040)),
	)
	p.see("#preview-points", "90")
	p.see("#skip-list", "181.654321")
	p.click("#file-list label", "secret.csv")
	p.click("#preview-days summary", "")
	p.click("#day-list label", "Jun 17, 2025")
	p.fill("#device", "car")
	p.click("#confirm-import", "Import 30 points")
	p.see("#result-title", "Added 30 new points")

	var sent []byte
	for _, r := range wire.sent(func(request) bool { return true }) {
		if unzipped, err := gzip.NewReader(bytes.NewReader(r.body)); err == nil {
			r.body, _ = io.ReadAll(unzipped)
		}
		sent = append(append(sent, r.url...), r.body...)
	}
	// Points travel with degrees × 1e7.
	if !bytes.Contains(sent, []byte(",470029000,")) {
		t.Fatalf("the kept points are not in what was sent:\n%s", sent)
	}
	for _, secret := range []string{"secret", ",471", ",472", "181.65", "2025-06-16", "2025-06-17"} {
		if bytes.Contains(sent, []byte(secret)) {
			t.Errorf("%q left the browser", secret)
		}
	}
}

func TestAnAnswerIsRememberedForTheDevice(t *testing.T) {
	s := serve(t, testbed.Options{})
	dir := t.TempDir()
	p := openImport(t, s.URL, noWebGL)
	p.drop(testbed.WriteFile(t, dir, "april.csv", "date,time,alpha,beta\n03/04/2025,10:00:00,47.1,8.5\n03/04/2025,10:00:05,47.1005,8.5\n"))
	p.choose(`.question [data-column="alpha"]`, "latitude")
	p.choose(`.question [data-column="beta"]`, "longitude")
	p.click(".question button", "Use these columns")
	p.click(".question button", "April 3, 2025")
	p.click("#questions button", "Read them as "+viewerZone)
	p.see("#preview-span", "Apr 3, 2025, 10:00")
	p.fill("#device", "boat")
	p.click("#confirm-import", "Import 2 points")
	p.see("#result-title", "Added 2")

	// Another browser knows only what the server remembers.
	p = openImport(t, s.URL, noWebGL)
	p.drop(testbed.WriteFile(t, dir, "june.csv", "date,time,alpha,beta\n05/06/2025,11:00:00,47.2,8.5\n"))
	p.see(".question", "")
	p.fill("#device", "boat")
	p.click("#confirm-import", "Import 1 point")
	p.see("#result-title", "Added 1")
	if got := exported(s, "boat"); !strings.Contains(got, "2025-04-03T08:00:05Z,47.1005") || !strings.Contains(got, "2025-06-05T09:00:00Z,47.2") {
		t.Errorf("stored:\n%s", got)
	}
}

func TestAnUploadSurvivesLostAnswersAndNeedsNoWebGL(t *testing.T) {
	s := serve(t, testbed.Options{})
	lost := map[string]bool{}
	wire := tap(t, s, func(r *http.Request) bool {
		first := r.Method != http.MethodGet && !lost[r.Method]
		lost[r.Method] = true
		return first
	})
	p := openImport(t, wire.URL, noWebGL)
	p.allow("status of (502|409)")
	p.drop(testbed.WriteFile(t, t.TempDir(), "track.csv", header+drive(noon, 0, 200)))
	p.seeTrack()
	p.fill("#device", "car")
	p.click("#confirm-import", "Import 200 points")
	p.see("#result-title", "Added 200 new points")
	if jobs := testbed.Decode[[]any](t, s.OK("GET", "/api/v1/imports", "")); len(jobs) != 1 || len(wire.sent(isWrite)) != 4 {
		t.Errorf("%d jobs from %d writes, want 1 from two that were each sent twice", len(jobs), len(wire.sent(isWrite)))
	}
	p.click("#result-link", "")
	p.until("the server's picture", `document.querySelector("#map img")?.naturalWidth`)
}

// asPlainBuild tells the page's scripts what a build without static/dist tells them.
const asPlainBuild = `document.addEventListener("readystatechange", () => {
	const {dataset} = document.body;
	dataset.config = JSON.stringify({...JSON.parse(dataset.config), built: false});
}, {once: true})`

func TestAPlainBuildHasTheServerReadTheFiles(t *testing.T) {
	s := serve(t, testbed.Options{})
	wire := tap(t, s, nil)
	card := filepath.Join(t.TempDir(), "CARD")
	testbed.WriteFile(t, card, "track.csv", header+drive(noon, 0, 100))
	testbed.WriteFile(t, card, "april.csv", "date,time,lat,lon\n03/04/2025,10:00:00,47.1,8.5\n")
	testbed.WriteFile(t, card, strings.Repeat("ü", 60)+".csv", header+drive(noon, 100, 110))
	testbed.WriteFile(t, card, "config.txt", "interval=1\nbaud=9600\n")
	testbed.WriteFile(t, card, "empty.csv", "")
	testbed.WriteFile(t, card, "_dirty", "")
	p := openImport(t, wire.URL, asPlainBuild)
	p.drop(card)
	p.fill("#device", "car")
	p.click("#confirm-import", "Import 4 files")
	p.click(".question button", "March 4, 2025")
	p.click("#confirm-import", "")
	p.see("#result-title", "Added 111 new points")
	p.see("#result-notes", "config.txt")
	jobs := testbed.Decode[[]struct{ ID, Name string }](t, s.OK("GET", "/api/v1/imports", ""))
	if len(jobs) != 1 || jobs[0].Name != "CARD" {
		t.Fatalf("the imports are %v", jobs)
	}
	if strings.Contains(s.OK("GET", "/api/v1/imports/"+jobs[0].ID+"/file", ""), "baud") {
		t.Error("the file that was refused is kept")
	}
	p.until("the server's picture", `document.querySelector("#map img")?.naturalWidth`)
	if got := exported(s, "car"); !strings.Contains(got, "2025-03-04T10:00:00Z") {
		t.Errorf("the answer was not used:\n%.200s", got)
	}
	if used := wire.sent(func(r request) bool { return strings.Contains(r.url, "/dist/") && !strings.HasSuffix(r.url, ".css") }); len(used) > 0 {
		t.Errorf("the page asked for %s", used[0].url)
	}
}

func TestTooManyFilesAreRefused(t *testing.T) {
	p := openImport(t, serve(t, testbed.Options{}).URL, noWebGL)
	eval[any](p, `{
		const input = document.getElementById("files");
		Object.defineProperty(input, "files", {value: Array(5001).fill(new File([], "track.csv"))});
		input.dispatchEvent(new Event("change"));
	}`)
	p.see("#toasts", "at most 5,000 files")
}
