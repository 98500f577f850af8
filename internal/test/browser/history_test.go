package browser

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func importRows(s *testbed.Server, device, rows string, credentials ...string) {
	s.OK("POST", "/api/v1/imports?name=track.csv&wait=1&device="+device, header+rows, credentials...)
}

// download returns what an export link under an element gives.
func download(p *tab, within string) string {
	p.t.Helper()
	return eval[string](p, apply(`(within) => fetch(document.querySelector(within + ' [data-format="csv"]').href).then((r) => r.text())`, within))
}

func TestHistoryExportsAndDeletesTheViewersDay(t *testing.T) {
	s := serve(t, testbed.Options{})
	// The second drive is on the 15th in UTC, and on the 16th for the viewer.
	first, second := drive(noon, 0, 300), drive(noon.Add(11*time.Hour), 300, 1200)
	importRows(s, "car", first+second)

	p := open(t, s.URL+"/settings", noWebGL)
	p.click("#units label", "Imperial")
	p.click("#device-list a", "car")
	p.see("#distance", "6.2 mi")
	p.click("#ranges button", "All time")
	p.see("#trips", "2")
	p.click("#ranges button", "Latest day")
	p.see("#distance", "6.2 mi")
	if got := download(p, "#export"); got != header+second {
		t.Errorf("the export is not the second drive:\n%.300s", got)
	}

	p.click("#delete-range", "")
	p.see("dialog", "The uploaded originals are kept")
	p.click("dialog button", "Delete positions")
	p.see("#no-points", "no positions")
	if got := exported(s, "car"); got != header+first {
		t.Errorf("what is left is not the first drive:\n%.300s", got)
	}
	eval[any](p, "history.back()")
	p.see("#distance", "2.1 mi")
}

func TestHistoryListsAnEveningUnderTheViewersDay(t *testing.T) {
	s := serve(t, testbed.Options{})
	evening := time.Date(2026, 4, 18, 3, 0, 0, 0, time.UTC)
	importRows(s, "car", drive(evening, 0, 1)+drive(evening.AddDate(0, 0, 3), 100, 400))
	s.OK("POST", "/pub?u=me&d=car", fmt.Sprintf(`{"_type":"transition","event":"enter","desc":"<b>Yard</b>","tst":%d}`, evening.Unix()+300))

	p := open(t, "about:blank", noWebGL)
	call(p, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: "America/Los_Angeles"})
	p.visit(s.URL + "/history")
	p.see("#list h3", "Apr 21, 2026")
	p.click("#times button", "My time")
	p.see("#list h3", "Apr 20, 2026")
	p.see(`[data-day="2026-04-20"][data-level="4"][aria-pressed="true"]`, "20")
	p.see(`[data-day="2026-04-18"]:not([data-level])`, "18")
	p.click(`[data-day="2026-04-17"][data-level="0"]`, "17")
	p.see("#list h3", "Apr 17, 2026")
	p.want("#list .stay .hint", "8:00 PM", "#list .crossing", "Entered <b>Yard</b> 8:05 PM")

	p.do(chromedp.KeyEvent(kb.ArrowRight + kb.Enter))
	p.see("#no-points", "no positions")
	p.do(chromedp.KeyEvent(kb.ArrowDown))
	call(p, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "keyDown", Key: "Enter", Modifiers: 8}) // with Shift
	p.see("#distance", "3.3 km")
	if got := eval[string](p, "location.search"); got != "?device=car&from=2026-04-18&to=2026-04-25" {
		t.Errorf("the URL selects %s", got)
	}

	p.click("#lists button", "Days")
	p.see("#list tr:first-child", "Apr 20, 2026")
	p.want("#list tbody", "Mon, Apr 20, 2026 3.3 km 5 min 1 Fri, Apr 17, 2026 0 m 0 s 0")
	importRows(s, "car", drive(evening.AddDate(0, 0, 5), 400, 700))
	p.see("#list", "Apr 22, 2026")
	p.see(`[data-day="2026-04-22"][data-level]`, "22")
	p.click("#lists button", "Years")
	p.see("#list tbody", "6.6 km")
}

func TestHistoryPagesALongRangeOfAllDevices(t *testing.T) {
	s := serve(t, testbed.Options{})
	var rows strings.Builder
	for day := range 10 {
		rows.WriteString(drive(noon.AddDate(0, 0, day), 0, 100))
	}
	importRows(s, "car", rows.String())
	importRows(s, "bike", drive(noon.Add(time.Hour), 0, 200))

	p := open(t, s.URL+"/history?days=all", noWebGL)
	p.choose("#device", "all")
	p.until("all devices", `location.search.includes("devices=all")`)
	p.see("#trips", "11")
	p.gone("#delete-range", "")
	p.see("#list h3", "Jun 15, 2025")
	p.until("a week of trips", `document.querySelectorAll("#list .trip").length === 8`)
	p.click("#pager-below button", "Later")
	p.until("the other trips", `document.querySelectorAll("#list .trip").length === 3`)
	p.choose("#pager select", "1")
	p.click("#list .trip", "bike")
	p.see("#trip-stats", "2.2 km")
	p.click("#close-trip", "")
	p.see("#list .trip:focus", "bike")
}

func TestHistoryOpensAndPlaysATrip(t *testing.T) {
	s := serve(t, testbed.Options{})
	trip := drive(noon, 0, 600)
	importRows(s, "car", trip+drive(noon.Add(3*time.Hour), 900, 1000))
	s.OK("PUT", "/api/v1/operators/ZZ1ABC", `{"devices":["car"]}`)
	s.OK("POST", "/api/v1/spots/imports", "callsign,de_pfx,de_cont,freq,band,dx,dx_pfx,dx_cont,mode,db,date,speed,tx_mode\n"+
		"ZZ9SKM,ZZ,EU,14025.0,20m,ZZ1ABC/M,ZZ,EU,CQ,20,2025-06-15 12:03:00,22,CW\n"+
		"ZZ9SKM,ZZ,EU,14025.0,20m,ZZ1ABC/M,ZZ,EU,CQ,21,2025-06-15 12:08:00,22,CW\n")

	p := open(t, s.URL+"/history", noWebGL)
	p.until("a thumbnail", `document.querySelector("#list img")?.scrollIntoView() || document.querySelector("#list img")?.naturalWidth`)
	p.click("#list .trip", "6.7 km")
	p.see("#clock", "2:00:00")
	p.see("#charts", "420 m")
	p.see(`#heard a[href="/radio?call=ZZ1ABC%2FM&from=2025-06-15T12%3A00%3A00Z&to=2025-06-15T12%3A09%3A59.001Z"]`, "ZZ1ABC")
	p.want("#heard dl > :nth-child(1)", "Reports 2", "#heard dl > :nth-child(2)", "Receivers 1")
	p.see("#heard", "Heard by ZZ9SKM")
	if got := download(p, "#trip"); got != header+trip {
		t.Errorf("the export is not the whole trip; it ends:\n%s", got[max(len(got)-200, 0):])
	}
	p.click("#charts .chart", "")
	p.see("#covered", "3.3 km")
	p.choose("#rate", "300")
	p.click("#play", "Play")
	p.see("#clock", "2:09:59")
	p.see("#play", "Play")
	p.want("#covered", "6.7 km")

	p.click("#close-trip", "")
	p.click("#list .trip", "1.1 km")
	p.see("#clock", "5:15:00")
	p.gone("#heard", "")
}

func TestHistoryDeletesAPointFromTheMap(t *testing.T) {
	s := serve(t, testbed.Options{})
	before, middle, after := drive(noon, 0, 1), drive(noon, 30, 31), drive(noon, 60, 61)
	importRows(s, "car", before+middle+after)

	p := open(t, s.URL+"/history")
	p.seeTrack()
	p.click("#list .trip", "")
	p.see(".rider", "")
	const marker = `(({x, y, width, height}) => [x + width / 2, y + height / 2])(document.querySelector(".rider").getBoundingClientRect())`
	start := eval[[2]float64](p, marker)
	p.click("#charts .chart", "")
	p.until("the marker to move north", fmt.Sprintf("%s[1] < %f - 50", marker, start[1]))
	at := eval[[2]float64](p, marker)
	p.until("the point under the marker", apply(`([clientX, clientY]) => {
		const canvas = document.querySelector("#map canvas");
		canvas.dispatchEvent(new MouseEvent("mousemove", {bubbles: true, clientX, clientY}));
		return canvas.classList.contains("pointing");
	}`, at))
	p.do(chromedp.MouseClickXY(at[0], at[1]))
	p.see(".point", "2:00:30")
	p.see(".point", "47.00300, 8.50000")
	p.click(".point button", "Delete")
	p.see("dialog", "The uploaded originals are kept")
	p.click("dialog button", "Delete point")
	p.gone(".point", "")
	if got := exported(s, "car"); got != header+before+after {
		t.Errorf("what is left is not the other two:\n%s", got)
	}

	p.click("#looks button", "Speed")
	p.see("#legend", "100+ km/h")
	p.click("#looks button", "Heat")
	p.see("#legend", "Often")
}

func TestHistoryOffersAReaderNoDeletingOrSharing(t *testing.T) {
	s := serve(t, testbed.Options{})
	ada := sharingAccount(t, s, "ada")
	sharingAccount(t, s, "bo")
	importRows(s, "car", drive(noon, 0, 300), ada...)
	s.OK("PUT", "/api/v1/grants?user=ada&device=car&reader=bo", "", ada...)

	p := open(t, "about:blank", noWebGL)
	p.visitAs(s, "bo", "/history")
	p.see("#distance", "3.3 km")
	p.gone("#delete-range, #share-live", "")
	p.click("#list .trip", "")
	p.click("#inspect", "")
	p.see("dialog", "ada / car")
	p.gone("#share-trip, dialog .danger", "")
}
