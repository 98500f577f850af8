package browser

import (
	"encoding/csv"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/paulmach/orb"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/native"
	"github.com/wavetrail/wavetrail/internal/tracks/tracksim"
)

// serveLife starts a server with a life's first days from 2024 on, which it also returns.
// The holidays are in Lisbon and Innsbruck in 2024, and in Tokyo and Como in 2025.
func serveLife(t *testing.T, days int) (*testbed.Server, map[string][]track.Position) {
	s := serve(t, testbed.Options{})
	life := tracksim.LifeFor(days, 1, time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC), 15)
	for device, positions := range life {
		var file strings.Builder
		w := native.NewPointsWriter(&file, nil)
		for _, p := range positions {
			if err := w.Write(&track.Record{Position: p}); err != nil {
				t.Fatal(err)
			}
		}
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
		s.OK("POST", "/api/v1/imports?wait=1&device="+device, file.String())
	}
	return s, life
}

// kilometresIn adds up the steps between a year's positions.
func kilometresIn(year int, positions []track.Position) (km float64) {
	for i := 1; i < len(positions); i++ {
		if positions[i].At().Year() == year {
			km += track.Distance(positions[i-1].Fix().Vertex, positions[i].Fix().Vertex) / 1000
		}
	}
	return km
}

// asker is someone with a question, whose clicks are counted.
type asker struct {
	*tab
	clicks int
}

func (a *asker) click(selector, text string) {
	a.t.Helper()
	a.tab.click(selector, text)
	a.clicks++
}

// enter types into whatever has the focus, and presses Enter.
func (p *tab) enter(text string) {
	p.t.Helper()
	p.do(chromedp.KeyEvent(text + kb.Enter))
}

// numberIn waits for a text, and returns the first number of the element that holds it.
func (p *tab) numberIn(selector, text string) float64 {
	p.t.Helper()
	p.see(selector, text)
	return eval[float64](p, `Number(`+apply(find, selector, text)+`.innerText.match(/\d[\d,.]*/)[0].replaceAll(",", ""))`)
}

// savedFile clicks a link, and returns the rows of the CSV file that the browser would have saved.
func (a *asker) savedFile(selector string) [][]string {
	a.t.Helper()
	a.see(selector, "")
	eval[chromedp.Void](a.tab, `addEventListener("click", (event) => {
		event.preventDefault();
		window.saved = fetch(event.target.href).then((r) => r.text());
	}, {once: true})`)
	a.click(selector, "")
	rows, err := csv.NewReader(strings.NewReader(eval[string](a.tab, "saved"))).ReadAll()
	if err != nil {
		a.t.Fatal(err)
	}
	return rows
}

// postPlace names a circle that is wide enough for the office and its car park, and returns its id.
func postPlace(t *testing.T, s *testbed.Server, name string, at orb.Point) int64 {
	body := fmt.Sprintf(`{"name":%q,"lat":%g,"lon":%g,"radius_m":800}`, name, at.Lat(), at.Lon())
	return testbed.Decode[struct{ ID int64 }](t, s.OK("POST", "/api/v1/places", body)).ID
}

// forget deletes all that was said about the history.
func forget(t *testing.T, s *testbed.Server) {
	for _, kind := range []string{"places", "journeys", "trip-rules", "corrections"} {
		for _, record := range testbed.Decode[[]struct{ ID int64 }](t, s.OK("GET", "/api/v1/"+kind, "")) {
			s.OK("DELETE", fmt.Sprintf("/api/v1/%s/%d", kind, record.ID), "")
		}
	}
}

func TestSevenQuestionsTakeThreeClicksEach(t *testing.T) {
	s, life := serveLife(t, 731)
	for _, width := range []int64{1280, 390} {
		t.Run(fmt.Sprint(width, "px"), func(t *testing.T) {
			defer forget(t, s)
			p := open(t, "about:blank", noWebGL)
			p.do(chromedp.EmulateViewport(width, 844))
			ask := func(question string, answer func(*asker)) {
				p.visit(s.URL + "/")
				a := &asker{tab: p}
				answer(a)
				if a.clicks > 3 {
					t.Errorf("%q took %d clicks", question, a.clicks)
				}
				if eval[bool](p, `[...document.querySelectorAll("html, .report, .panel-body")].some((e) => e.scrollWidth > e.clientWidth)`) {
					t.Errorf("the answer to %q scrolls sideways", question)
				}
			}
			ask("Name this place Home.", nameHome)
			ask("When was I last in Lisbon?", findLastVisit)
			ask("Which countries and cities did I visit in 2025?", listCountries)
			ask("How far did I cycle in 2024?", func(a *asker) { measureCycling(a, kilometresIn(2024, life[tracksim.Bicycle])) })
			ask("Show my holiday as one thing.", showHoliday)

			home := testbed.Decode[[]struct{ ID int64 }](t, s.OK("GET", "/api/v1/places", ""))[0].ID
			work := postPlace(t, s, "Work", tracksim.Office)
			s.OK("POST", "/api/v1/trip-rules", fmt.Sprintf(`{"from_place":%d,"to_place":%d,"both_ways":true,"purpose":"Business"}`, home, work))
			ask("Export this year's business drives.", exportBusinessDrives)
			ask("Correct this wrong stay.", removeStay)
		})
	}
}

func nameHome(a *asker) {
	a.click(".bar a", "Places")
	a.see("#suggested-places li:first-child", "Zug")
	a.click("#suggested-places li:first-child button", "Name")
	a.fill(`dialog[open] [name="name"]`, "Home")
	a.click("dialog button", "Save")
	a.see("#named-places li", "Home")
	a.see("#named-places li", "last there Dec 31, 2025")
}

func findLastVisit(a *asker) {
	a.click("#search", "")
	a.enter("lisbon")
	a.see(".last-there", "Jan 29, 2024")
	a.click(".entries a", "Lisbon")
	a.see("#summary", "Jan 29, 2024")
	a.see("#visits li:last-child", "Jan 21")
}

func listCountries(a *asker) {
	a.click(".bar a", "Places")
	a.click(".report-tabs a", "Countries")
	a.see("#countries", "Portugal")
	a.click(".pills a", "2025")
	a.see("h1", "in 2025")
	const names = `[...document.querySelectorAll("#countries h2")].map((e) => e.innerText).sort().join()`
	if got := eval[string](a.tab, names); got != "Italy,Japan,Switzerland" {
		a.t.Errorf("the countries of 2025 are %s", got)
	}
	for _, city := range []string{"Tokyo", "Como", "Zug"} {
		a.see("#countries .cities a", city)
	}
}

func measureCycling(a *asker, km float64) {
	a.click(".bar a", "Places")
	a.click(".report-tabs a", "Year")
	a.click(".pills a", "2024")
	a.see("h1", "2024 in review")
	if got := a.numberIn("#modes div", "Cycling"); math.Abs(got-km) > km/20 {
		a.t.Errorf("the page counts %v km by bicycle, whose logger went %.0f", got, km)
	}
}

func showHoliday(a *asker) {
	a.click(".bar a", "Places")
	a.click(".report-tabs a", "Journeys")
	a.click(`#suggested-journeys [aria-label^="Save Innsbruck"]`, "")
	a.see("#summary h2", "Innsbruck")
	a.see("#summary", "9 days")
	a.see(".country", "Austria")
	a.see(".country", "Liechtenstein")
	a.until("the journey's map", `document.querySelector("#map img")?.naturalWidth`)
	if km := a.numberIn("#summary .stats div", "Distance"); km < 440 || km > 600 {
		a.t.Errorf("to Innsbruck, which is 220 km away, and back is %v km", km)
	}
}

func removeStay(a *asker) {
	a.click(".bar a", "History")
	a.click("#list .stay", "Stay at Work")
	a.click("#remove-stay", "")
	a.see(".correction", "You removed a stay")
}

func exportBusinessDrives(a *asker) {
	a.click(".bar a", "Places")
	a.click(".report-tabs a", "Logbook")
	listed := a.numberIn("#purpose-totals tr", "Business")
	rows := a.savedFile(`[aria-label="CSV of Business"]`)
	drives, total := rows[1:len(rows)-1], rows[len(rows)-1]
	// 2025 has 261 weekdays, 12 of them in holidays. The car and the phone both record each drive.
	if want := 2 * (261 - 12); len(drives) != want || int(listed) != want {
		a.t.Errorf("the file has %d drives and the page %v, want %d", len(drives), listed, want)
	}
	var km float64
	for _, row := range drives {
		if ends := row[3] + row[4]; !strings.HasPrefix(row[0], "2025-") || row[6] != "Business" || ends != "HomeWork" && ends != "WorkHome" {
			a.t.Fatalf("%q is no business drive of 2025", row)
		}
		length, _ := strconv.ParseFloat(row[5], 64)
		km += length
	}
	if sum, _ := strconv.ParseFloat(total[5], 64); total[0] != "Total" || math.Abs(sum-km) > 1 {
		a.t.Errorf("the drives add up to %.2f km, and the file ends with %q", km, total)
	}
}
