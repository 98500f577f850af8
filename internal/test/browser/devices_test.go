package browser

import (
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// pickFromMenu presses a button in the menu of a device's row.
func (p *tab) pickFromMenu(device, button string) {
	p.t.Helper()
	p.click(`[aria-label="More for `+device+`"]`, "")
	p.click(".menu button", button)
}

// seeChosen waits until History shows a device.
func (p *tab) seeChosen(device string) {
	p.t.Helper()
	p.until(device+" to be chosen", apply(`(label) => {
		const list = document.getElementById("device");
		const onAPhone = document.getElementById("days-device").checkVisibility();
		return (list.checkVisibility() || onAPhone) && list.selectedOptions[0]?.text === label;
	}`, device))
}

func TestOpenPagesFollowARenameUntilTheOldNameIsReleased(t *testing.T) {
	s := serve(t, testbed.Options{})
	post(s, "carr", noon, 47, 0)
	post(s, "phone", noon.Add(time.Hour), 48, 0)
	history := open(t, s.URL+"/history?device=Carr", noWebGL)
	history.seeChosen("carr")
	live := open(t, s.URL+"/?device=carr", noWebGL)
	live.see(`#device-list [aria-pressed="true"]`, "carr")

	p := open(t, s.URL+"/settings")
	p.allow("status of 409")
	p.click(`[aria-label="Rename carr"]`, "")
	p.fill(`dialog [name="to"]`, "phone")
	p.click("dialog button", "Rename")
	p.see("dialog", "merge the two devices instead")
	p.checkAccess("renaming")
	p.fill(`dialog [name="to"]`, "Van")
	p.click("dialog button", "Rename")
	p.see(`#device-list [data-key="van"]`, "Formerly carr")
	history.seeChosen("van")
	live.see(`#device-list [aria-pressed="true"]`, "van")
	live.gone("#device-list", "carr")

	p.pickFromMenu("van", "Old names")
	p.see("dialog li", "carr")
	p.checkAccess("old names")
	p.click("dialog button", "Release")
	p.click("dialog button", "Release name")
	p.see("dialog", "It has no old names")
	p.click("dialog button", "Close")
	p.gone("#device-list", "carr")
	p.until("the focus to return", `document.activeElement.ariaLabel === "More for van"`)

	live.visit(s.URL + "/?device=carr")
	live.see("#missing-device", "There is no device “carr”")
	live.checkAccess("a missing device on Live")
	history.visit(s.URL + "/history?device=carr")
	history.see("#missing-device", "There is no device “carr”")
	history.gone("#history, #no-history", "")
	history.click("#missing-device a", "")
	history.seeChosen("My timeline (devices joined)")
}

func TestAMergeJoinsTwoDevices(t *testing.T) {
	s := serve(t, testbed.Options{})
	post(s, "phone", noon, 47, 0)
	post(s, "pixel", noon.Add(time.Hour), 47.1, 0)
	post(s, "van", noon.Add(time.Minute), 48, 0)
	history := open(t, s.URL+"/history?device=pixel", noWebGL)
	history.seeChosen("pixel")

	p := open(t, s.URL+"/settings")
	p.click(`[aria-label="More for pixel"]`, "")
	p.checkAccess("the menu of a device")
	p.click(".menu button", "Merge")
	p.see("dialog", "Whoever may see either device will see both")
	p.checkAccess("merging")
	p.choose(`dialog [name="into"]`, "me/phone")
	p.click("dialog button", "Merge")
	p.see(`#device-list [data-key="phone"]`, "2 positions")
	p.gone("#device-list strong", "pixel")
	history.seeChosen("phone")
}

func TestAnImportMovesAndItsUndoEmptiesHistory(t *testing.T) {
	s := serve(t, testbed.Options{})
	rows := header + drive(noon, 0, 30)
	s.OK("POST", "/api/v1/imports?wait=1&device=carr&name=card.csv", rows)
	want := exported(s, "carr")
	p := open(t, s.URL+"/import", noWebGL)
	p.see("#past-list", "card.csv")
	p.checkAccess("past imports")
	p.click("#past-list button", "Move")
	p.fill(`dialog [name="device"]`, "Van")
	p.checkAccess("moving")
	p.click("dialog button", "Move")
	p.see("#toasts", "Moved card.csv to van")
	p.see("#past-list", "van ·")
	if got := exported(s, "van"); got != want {
		t.Errorf("van has\n%s\nwant\n%s", got, want)
	}

	history := open(t, s.URL+"/history?device=van", noWebGL)
	history.seeChosen("van")
	history.allow("status of 404") // a request may be under way when the device goes
	p.click("#past-list button", "Undo")
	p.click("dialog button", "Remove the import")
	history.see("#no-history", "No history yet")
	history.gone("#history, #missing-device", "")
}
