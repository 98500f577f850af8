package browser

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// Preloading copies the style sheets inline, which the CSP forbids.
const seriousFindings = `axe.run({preload: false}).then(({violations}) => violations
	.filter((v) => v.impact === "serious" || v.impact === "critical")
	.flatMap((v) => v.nodes.map((node) => v.id + " at " + node.target + ": " + node.failureSummary)))`

// checkAccess checks what the page shows now: wide and light, then narrow and dark, as which it is left.
func (p *tab) checkAccess(what string) {
	p.t.Helper()
	axe, err := os.ReadFile(filepath.Join(testbed.Root(), "node_modules", "axe-core", "axe.min.js"))
	if err != nil {
		testbed.Missing(p.t, "axe-core is not installed: run npm ci")
	}
	if !eval[bool](p, `"axe" in window`) {
		eval[bool](p, string(axe)+"; true")
	}
	for _, look := range []struct {
		scheme string
		width  int64
	}{{"light", 1280}, {"dark", 390}} {
		call(p, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{
			{Name: "prefers-color-scheme", Value: look.scheme}, {Name: "prefers-reduced-motion", Value: "reduce"},
		}})
		p.do(chromedp.EmulateViewport(look.width, 800))
		if findings := eval[[]string](p, seriousFindings); len(findings) > 0 {
			p.t.Errorf("%s, %s:\n%s", what, look.scheme, strings.Join(findings, "\n"))
		}
		if eval[bool](p, `document.documentElement.scrollWidth > innerWidth`) {
			p.t.Errorf("%s scrolls sideways at %d px", what, look.width)
		}
	}
}

// Each page is checked full of the demo's data.
func TestEveryPageIsAccessibleAndFitsAPhone(t *testing.T) {
	s := serveAccounts(t, testbed.Options{Args: []string{"--demo"}})
	trip := testbed.Decode[[]struct{ Start string }](t, s.OK("GET", "/api/v1/trips?user=me&device=car", "", as("ada")...))[0]
	link := testbed.Decode[struct{ URL string }](t, s.OK("POST", "/api/v1/shares",
		`{"user":"me","device":"car","kind":"trip","hours":1,"start":"`+trip.Start+`"}`, as("ada")...))

	p := open(t, s.URL+"/login", noWebGL)
	p.checkAccess("/login")
	p.logIn("ada", password)
	p.see(".bar a", "History")
	for _, page := range []struct{ url, selector, text string }{
		{s.URL + "/", "td", "Q"},
		{s.URL + "/history", "main", " to "},
		{s.URL + "/radio", "td, th", "JN47"},
		{s.URL + "/import", "main", "simulated"},
		{s.URL + "/settings", "#device-list li", "car"},
		{link.URL, "main", "km"},
	} {
		p.visit(page.url)
		p.see(page.selector, page.text)
		p.checkAccess(page.url)
	}
}
