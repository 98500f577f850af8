package browser

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func TestACallsignStartsAFeed(t *testing.T) {
	s := serve(t, testbed.Options{})
	r := listenRelay(t)
	p := open(t, s.URL+"/settings")
	p.fill(`#feed-form [name="callsign"]`, "zz1me")
	p.gone("#filters", "")
	p.click("#feed-server summary", "")
	p.fill(`#feed-form [name="host"]`, "127.0.0.1")
	p.fill(`#feed-form [name="port"]`, strconv.Itoa(r.Port()))
	p.click("#save-feed", "")
	p.until("the focus to stay in the section", `document.activeElement.id === "add-feed"`)
	p.see("#feed-list", "Connected")
	p.see("#feed-list", "ZZ1ME at "+r.Addr())

	sendSpot(t, r, "ZZ2AAA", 14025)
	sendSpot(t, r, "ZZ3BBB", 7025)
	testbed.Eventually(t, "the spots to be stored", func() bool { return strings.Contains(s.OK("GET", "/api/v1/spots", ""), "ZZ3BBB") })
	p.click("#add-filter", "")
	p.click("#filter-bands label", "40m")
	p.see("#filter-matches", "Matches 1 of the latest 2 spots")
	p.see("#filter-spots", "ZZ3BBB")
	p.click("#cancel-filter", "")

	p.click("#feed-list button", "Remove")
	p.click("dialog button", "Remove feed")
	testbed.Eventually(t, "the feed to hang up", func() bool { return r.Clients() == 0 })
}

func TestTwoTabsEditingOneFilterGetAConflict(t *testing.T) {
	s := serve(t, testbed.Options{})
	s.OK("PUT", "/api/v1/filters/dx", `{"min_snr":5}`)
	first, second := open(t, s.URL+"/settings"), open(t, s.URL+"/settings")
	second.allow("status of 412")
	for snr, p := range map[string]*tab{"10": first, "20": second} {
		p.click("#filter-list button", "Edit")
		p.fill(`[name="min_snr"]`, snr)
	}
	first.click("#save-filter", "")
	first.see("#filter-list", "10 dB or more")
	second.see("#filter-list", "10 dB or more")
	second.click("#save-filter", "")
	second.see("#filter-conflict", "changed elsewhere")
	if saved := testbed.Decode[map[string]any](t, s.OK("GET", "/api/v1/filters/dx", "")); saved["min_snr"] != 10.0 {
		t.Errorf("the first save was lost: %v", saved)
	}
	second.click("#keep-mine", "")
	first.see("#filter-list", "20 dB or more")
}

func TestMarkupInNamesStaysText(t *testing.T) {
	const name = `<img src=x class="made">&amp;`
	s := serve(t, testbed.Options{})
	post(s, name, time.Now(), 47, 0)
	p := openImport(t, s.URL)
	check := func(selectors ...string) {
		t.Helper()
		for _, selector := range selectors {
			p.see(selector, name)
		}
		if eval[bool](p, `document.querySelector(".made") !== null`) {
			t.Errorf("a name became markup in %s", selectors)
		}
	}
	p.drop(testbed.WriteFile(t, t.TempDir(), name+".csv", header+drive(noon, 0, 5)+"2025-06"))
	check("#file-list", "#skip-list", "#questions")
	p.fill("#device", name)
	p.click("#confirm-import", "")
	check("#result-title", "#past-list")
	p.visit(s.URL)
	check("#device-list", ".marker")
	p.visit(s.URL + "/history")
	check("#device")
	p.visit(s.URL + "/settings")
	p.click("#device-list button", "More")
	p.click(".menu button", "Delete")
	check("#device-list", "dialog[open]")
	p.click("dialog button", "Delete device")
	p.see("#no-devices", "No devices yet")
}
