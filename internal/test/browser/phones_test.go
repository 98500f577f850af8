package browser

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func location(at time.Time) string {
	return fmt.Sprintf(`{"_type":"location","tst":%d,"lat":47.37,"lon":8.54}`, at.Unix())
}

func TestAnAddedDeviceShowsItsFirstPoint(t *testing.T) {
	s := serveAccounts(t, testbed.Options{})
	p := openAs(t, s.URL, "ada")
	p.click("#welcome a", "Add a device")
	p.see("#setup-reach", "--listen 0.0.0.0:")
	p.see("#setup-reach", "Open Wavetrail by the address that your phone will use")
	p.see("#setup-friends", "")
	p.click("#setup-form label", "OsmAnd")
	p.gone("#setup-friends", "")
	p.fill(`#setup-form [name="device"]`, "Old Pixel")
	p.click("#setup-form button", "Show the settings")
	p.see("#setup-state", "Waiting for the first position")
	p.until("the QR code", `document.getElementById("setup-qr").naturalWidth > 0`)
	p.click("#setup-settings button", "Copy")
	p.see("#setup-settings button", "Copied")
	p.see("#token-list", "Write-only, for old pixel")
	p.see("#token-list", "no use recorded")

	// The address is filled in as the app would.
	address := strings.TrimPrefix(p.text("#setup-settings code"), s.URL)
	send := func(lat string) {
		now := fmt.Sprint(time.Now().UnixMilli())
		s.OK("GET", strings.NewReplacer("{0}", lat, "{1}", "8.54", "{2}", now, "{3}", "1", "{4}", "410", "{5}", "10", "{6}", "90").Replace(address), "")
	}
	send("147")
	p.see("#setup-rejected", "cannot be stored")
	p.gone("#setup-arrived", "")
	send("47.37")
	p.see("#setup-state", "The first position arrived")
	p.see("#token-list", "last used")
	p.click("#setup-arrived", "")
	p.see(`#device-list [aria-pressed="true"]`, "36 km/h")
}

func TestAddingADeviceLeadsToTheFirstAccount(t *testing.T) {
	p := open(t, serve(t, testbed.Options{}).URL+"/settings#add-device")
	p.see("#setup-reach li:first-child", "Create an account")
	p.checkAccess("the steps before adding a device")
	p.click("#setup-account", "")
	p.gone("#device-setup", "")
}

func TestARejectedMessageShowsWithItsReason(t *testing.T) {
	s := serve(t, testbed.Options{})
	p := open(t, s.URL+"/settings")
	p.see("#no-devices", "")
	p.gone("#rejected", "")
	s.OK("POST", "/pub?u=me&d=phone", `{"_type":"location"`)
	p.see("#rejected-list", "1 message")
	s.OK("POST", "/pub?u=me&d=phone", `{"_type":"encrypted","data":"AAAA"}`)
	p.see("#rejected-list", "2 messages")
	p.see("#rejected-list", "The message is encrypted, but the device has no secret")

	post(s, "tablet", noon, 47, 0)
	p.click("#rejected-list button", "Set the secret")
	p.fill(`dialog [name="secret"]`, "hush")
	p.click("dialog label", "me / tablet")
	p.click("dialog button", "Save")
	p.see("#toasts", "Saved")
	if got := s.OK("GET", "/api/v1/owntracks/settings?device=phone", ""); strings.TrimSpace(got) != `{"friends":["me/tablet"],"has_secret":true}` {
		t.Errorf("the settings are %s", got)
	}

	p.click("#clear-rejected", "")
	p.gone("#rejected", "")
}

func TestACardNamesItsDevice(t *testing.T) {
	s := serve(t, testbed.Options{})
	p := open(t, s.URL, noWebGL)
	p.see("#welcome", "")
	s.OK("POST", "/pub?u=me&d=phone", `{"_type":"card","name":"Ada Quill"}`)
	s.OK("POST", "/pub?u=me&d=phone", location(time.Now().Add(-time.Minute)))
	p.see("#device-list strong", "Ada Quill")
	post(s, "phone", time.Now(), 47, 31)
	p.see("#device-list", "31 km/h")
	p.want("#device-list strong", "Ada Quill")
}

func TestABrokerThatIsDownShowsInSettings(t *testing.T) {
	s := serve(t, testbed.Options{Config: fmt.Sprintf("[mqtt]\nurl = \"mqtt://127.0.0.1:%d\"\n", testbed.FreePort(t))})
	open(t, s.URL+"/settings").see("#mqtt", "Disconnected")
}
