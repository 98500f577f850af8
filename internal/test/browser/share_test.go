package browser

import (
	"encoding/base64"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

const sharingPassword = "correct horse"

// sharingAccount adds an account, and returns its credentials as a header.
func sharingAccount(t *testing.T, s *testbed.Server, name string) []string {
	testbed.Run(t, sharingPassword+"\n", "user", "add", "--data", s.Data, name)
	return []string{"Authorization", "Basic " + base64.StdEncoding.EncodeToString([]byte(name+":"+sharingPassword))}
}

// visitAs starts a session without the login form, and loads a page.
func (p *tab) visitAs(s *testbed.Server, name, path string) {
	p.t.Helper()
	p.visit(s.URL + "/login")
	status := eval[int](p, apply(`(name, password) => fetch("/api/v1/session", {method: "POST",
		headers: {"Content-Type": "application/json"}, body: JSON.stringify({name, password})}).then((r) => r.status)`, name, sharingPassword))
	if status/100 != 2 {
		p.t.Fatalf("logging in gave %d", status)
	}
	p.visit(s.URL + path)
}

// createLink finishes the open share dialog, and returns the link's path.
func createLink(p *tab, hours string) string {
	p.t.Helper()
	p.choose("#share-life", hours)
	p.click("dialog button", "Create link")
	p.click("dialog button", "Copy link")
	p.see("dialog button", "Copied")
	path := eval[string](p, `new URL(document.getElementById("share-url").value).pathname`)
	p.click("dialog button", "Done")
	return path
}

func TestShareATripWithSomeoneLoggedOut(t *testing.T) {
	basemap := testbed.WriteFile(t, t.TempDir(), "home.pmtiles", "PMTiles\x03")
	s := serve(t, testbed.Options{Config: fmt.Sprintf("[map]\nbasemap = %q\n", basemap)})
	ada := sharingAccount(t, s, "ada")
	importRows(s, "car", drive(noon, 0, 600), ada...)

	owner := open(t, "about:blank", noWebGL)
	owner.visitAs(s, "ada", "/history")
	owner.click("#list .trip", "")
	owner.click("#share-trip", "")
	path := createLink(owner, "8")
	importRows(s, "car", drive(noon, 600, 900), ada...)
	link := testbed.Decode[[]struct {
		ID      string
		Created time.Time `json:"created_at"`
		Expires time.Time `json:"expires_at"`
	}](t, s.OK("GET", "/api/v1/shares", "", ada...))[0]
	if life := link.Expires.Sub(link.Created); life != 8*time.Hour {
		t.Errorf("the link lasts %v", life)
	}

	wire := tap(t, s, nil)
	guest := open(t, wire.URL+path)
	guest.see("#trip-stats", "6.7 km")
	guest.see("#ends", "This link works until")
	guest.see("#charts", "40 km/h")
	guest.seeTrack()
	guest.choose("#rate", "1000")
	guest.click("#play", "")
	guest.see("#clock", "2:09:59")
	for _, r := range wire.sent(func(r request) bool {
		return !strings.HasPrefix(r.url, "/static/") && r.url != path && r.url != strings.Replace(path, "/s/", "/api/v1/shared/", 1)
	}) {
		t.Errorf("the page asked for %s", r.url)
	}

	guest.allow("status of 404")
	s.OK("DELETE", "/api/v1/shares/"+link.ID, "", ada...)
	guest.visit(wire.URL + path)
	guest.see("#gone", "no longer works")
}

func TestShareALivePositionUntilItIsRevoked(t *testing.T) {
	s := serve(t, testbed.Options{})
	post := func(lat float64) {
		s.OK("POST", "/api/v1/positions?device=phone", fmt.Sprintf(`{"tst":%d,"lat":%g,"lon":8.5}`, noon.Unix()+int64(lat*100), lat))
	}
	post(47.1)
	owner := open(t, s.URL+"/history", noWebGL)
	owner.click("#share-live", "")
	path := createLink(owner, "1")

	const hurry = `{ const later = setTimeout; window.setTimeout = (work, ms) => later(work, Math.min(ms, 200)); }`
	guest := open(t, s.URL+path, noWebGL, hurry)
	guest.see("#trip-when", "47.10000, 8.50000")
	post(47.2)
	guest.see("#trip-when", "47.20000, 8.50000")

	guest.allow("status of 404")
	s.OK("DELETE", "/api/v1/shares/"+testbed.Decode[[]struct{ ID string }](t, s.OK("GET", "/api/v1/shares", ""))[0].ID, "")
	guest.see("#gone", "no longer works")
	guest.gone("#trip-when", "")
}
