package browser

import (
	"fmt"
	"testing"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func TestASourceIsTurnedOnInSettings(t *testing.T) {
	s := serve(t, testbed.Options{})
	address := fmt.Sprint("127.0.0.1:", testbed.FreePort(t))
	p := open(t, s.URL+"/settings")
	p.click("#more-sources summary", "")
	p.see("#source-list", "Tells PSKReporter the linked callsigns")
	p.click(`[aria-label="Turn on WSJT-X"]`, "")
	p.fill("#source-form [name=link]", "zz1me")
	p.fill("#source-form [name=listen]", address)
	p.click("#source-form button", "Turn on")
	p.see("#feed-list", "Listening")
	p.see("#feed-list", "WSJT-X for ZZ1ME at "+address)
	p.see("#operator-list", "ZZ1ME")
	p.gone("#source-list", "WSJT-X")

	p.click(`[aria-label="Edit wsjtx"]`, "")
	p.click("#source-form label", "Set its grid square")
	p.click("#source-form button", "Save")
	p.see("#feed-list", "Tells WSJT-X the grid square of your track")
	p.see("#feed-list", address)

	p.click(`[aria-label="Turn on POTA"]`, "")
	p.click("#source-form button", "Turn on")
	p.see("#feed-list", "does not name api.pota.app")
}
