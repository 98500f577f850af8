package browser

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func TestARefreshKeepsFocusAndWhatWasTyped(t *testing.T) {
	s := serve(t, testbed.Options{})
	post(s, "van", noon, 47, 0)
	p := open(t, s.URL+"/settings")
	p.fill(`#feed-form [name="callsign"]`, "zz1me")
	p.click("#feed-server summary", "")
	eval[bool](p, `document.querySelector('[aria-label="Rename van"]').focus() ?? true`)

	post(s, "bike", noon, 47, 0)
	eval[bool](p, `import("/static/js/lists.js").then((lists) => lists.refreshLists()).then(() => true)`)
	p.see("#device-list li:first-child", "bike")
	p.see("#feed-server[open]", "")
	if focused := eval[string](p, "String(document.activeElement.ariaLabel)"); focused != "Rename van" {
		t.Errorf("the focus moved to %q", focused)
	}
	if typed := eval[string](p, `document.querySelector('#feed-form [name="callsign"]').value`); typed != "zz1me" {
		t.Errorf("the callsign became %q", typed)
	}
}

func TestOlderImportsStayListedAndLinkToTheViewersDays(t *testing.T) {
	s := serve(t, testbed.Options{})
	upload := func(n int) {
		// Late on the 16th in UTC is the 17th for the viewer.
		card := header + drive(time.Date(2025, 6, 16, 23, n, 0, 0, time.UTC), 0, 2)
		s.OK("POST", fmt.Sprintf("/api/v1/imports?wait=1&device=car&name=card-%d.csv", n), card)
	}
	for n := range 21 {
		upload(n)
	}
	p := open(t, s.URL+"/import", noWebGL)
	p.see(`#past-list [href="/history?device=car&from=2025-06-17&to=2025-06-17"]`, "View")
	p.gone("#past-list", "card-0.csv")
	p.click("#past-more", "")
	p.see("#past-list", "card-0.csv")
	p.gone("#past-more", "")
	upload(21)
	p.see("#past-list li:first-child", "card-21.csv")
	p.see("#past-list li:last-child", "card-0.csv")
}

func TestRadioRecordsAreAddedAndEditedInDialogs(t *testing.T) {
	s := serve(t, testbed.Options{})
	closed := testbed.FreePort(t)
	post(s, "car", noon, 47, 0)
	s.OK("PUT", "/api/v1/filters/dx", `{"bands":["20m","40m"],"modes":["CW"],"max_wpm":30}`)
	s.OK("PUT", "/api/v1/operators/ZZ1ME", `{"devices":["car"]}`)
	s.OK("PUT", "/api/v1/feeds/club", fmt.Sprintf(`{"host":"127.0.0.1","port":%d,"callsign":"ZZ1ME","commands":["a","b"]}`, closed))
	p := open(t, s.URL+"/settings")
	p.see("#filter-list", "20m, 40m · CW · up to 30 WPM")

	p.click("#feed-list button", "Edit")
	p.fill(`dialog [name="callsign"]`, "zz2me")
	p.click("dialog button", "Save and reconnect")
	p.see("#feed-list", "ZZ2ME at")
	if got := s.OK("GET", "/api/v1/feeds", ""); !strings.Contains(got, `"commands":["a","b"]`) {
		t.Errorf("the feed lost its commands: %s", got)
	}

	p.click("#operator-list button", "Edit")
	p.fill(`dialog [name="home_grid"]`, " JO50 ")
	p.click("#operator-devices label", "car")
	p.click("dialog button", "Save")
	p.see("#operator-list", "All devices · home grid JO50")

	addAlert := func() {
		p.click("#alert-add", "")
		p.fill(`#alert-form [name="name"]`, "rare")
		p.fill(`#alert-form [name="url"]`, fmt.Sprintf("http://127.0.0.1:%d/secret", closed))
		p.click("dialog button", "Save")
	}
	addAlert()
	p.see("#alert-list", fmt.Sprintf("dx to ntfy at 127.0.0.1:%d · quiet for 10 min", closed))
	addAlert()
	p.see("#alert-form", "There is already an alert named rare")
	p.click("dialog button", "Cancel")
	p.click("#alert-list button", "Edit")
	p.fill(`#alert-form [name="quiet"]`, "0.5")
	p.click("dialog button", "Save")
	p.see("#alert-list", "quiet for 30 s")

	p.click("#filter-list button", "Delete")
	p.click("dialog button", "Delete filter")
	p.see("#alert-list", "Its filter is gone")
}
