package browser

import (
	"fmt"
	"testing"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func TestMakeAnEndPrivateWhileSharingATrip(t *testing.T) {
	s := serve(t, testbed.Options{})
	importRows(s, "car", drive(noon, 0, 600))
	owner := open(t, s.URL+"/history", noWebGL)
	owner.click("#list .trip", "")
	owner.click("#share-trip", "")
	owner.see("#share-summary", "6.7 km")
	owner.click("#share-ends button", "Make the start private")
	owner.see("#share-ends li:first-child", "Hidden by a private place")
	owner.see("#share-ends li:last-child", "Shown exactly")
	owner.gone("#share-summary", "6.7 km")
	path := createLink(owner, "8")

	s.OK("POST", "/api/v1/places", `{"name":"Clinic","lat":47.03,"lon":8.5,"private":true}`)
	guest := open(t, s.URL+path)
	guest.see("#trip-name", "To ")
	guest.seeTrack()
	guest.see(".rider", "")
	eval[bool](guest, `{ const scrub = document.getElementById("scrub"); scrub.value = 254; scrub.dispatchEvent(new Event("input")); }`)
	guest.see("#clock", "2:05:00")
	guest.gone(".rider", "")
}

func TestASharedJourneyShowsItsMapTotalsAndCountries(t *testing.T) {
	s := serve(t, testbed.Options{})
	importRows(s, "car", drive(noon, 0, 600))
	journey := testbed.Decode[struct{ ID int }](t, s.OK("POST", "/api/v1/journeys", `{"name":"<b>Alps</b>","first_day":"2025-06-14","last_day":"2025-06-16"}`))
	link := testbed.Decode[struct{ URL string }](t, s.OK("POST", "/api/v1/shares", fmt.Sprintf(`{"kind":"journey","journey":%d,"hours":1}`, journey.ID)))

	guest := open(t, link.URL)
	guest.see("#trip-name", "<b>Alps</b>")
	guest.see("#trip-stats", "6.7 km")
	guest.see("#country-list", "Switzerland")
	guest.seeTrack()

	owner := open(t, s.URL+"/settings", noWebGL)
	owner.see("#link-list", "<b>Alps</b>")
	owner.click("#link-list button", "Revoke")
	owner.click("dialog button", "Revoke link")
	owner.gone("#link-list", "Alps")
	guest.allow("status of 404")
	guest.visit(link.URL)
	guest.see("#gone", "no longer works")
}
