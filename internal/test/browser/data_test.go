package browser

import (
	"compress/gzip"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func TestTheFirstAccountAdoptsTheData(t *testing.T) {
	s := serve(t, testbed.Options{})
	p := open(t, s.URL+"/settings#account", noWebGL)
	p.fill(`#first-account [name="name"]`, "ada")
	p.gone("#adoption", "")
	s.OK("POST", "/api/v1/imports?wait=1&device=car&name=card.csv", header+drive(noon, 0, 30))
	p.see("#adoption", "1 device with 30 positions")
	p.fillNewPassword("#first-account", password)
	p.checkAccess("the first account")
	p.click("#first-account button", "Create")
	p.see("#account-list", "ada")
	p.see(`#device-list [data-key="car"]`, "30 positions")
	p.gone("#unclaimed", "")
	for _, bookmark := range []string{"/history?device=car", "/history?user=me&device=car"} {
		p.visit(s.URL + bookmark)
		p.seeChosen("car")
	}
}

// serveMembersWithData gives each member a phone with one position.
func serveMembersWithData(t *testing.T, members ...string) *testbed.Server {
	s := serveAccounts(t, testbed.Options{}, members...)
	for _, user := range members {
		s.OK("POST", "/pub?d=phone", location(time.Now()), as(user)...)
	}
	return s
}

func TestAnAccountIsRemovedWithItsDataOrWithout(t *testing.T) {
	s := serveMembersWithData(t, "ben", "cy")
	p := openAs(t, s.URL+"/settings", "ada")
	p.click(`[aria-label="Remove ben"]`, "")
	p.see("dialog", "1 device with 1 position")
	p.checkAccess("removing an account")
	p.click("dialog label", "Delete their data too")
	p.click("dialog button", "Remove account")
	p.gone("#account-list", "ben")

	p.click(`[aria-label="Remove cy"]`, "")
	p.click("dialog button", "Remove account")
	p.see("#unclaimed-list", "cy")
	p.want("#unclaimed-list li > div", "cy 1 device with 1 position")
	p.gone("#unclaimed-list, #device-list", "ben")
	p.checkAccess("data without an account")

	p.click("#unclaimed-list button", "Take over")
	p.click("dialog button", "Take over the data")
	p.see(`#device-list [data-key="phone"]`, "Formerly cy / phone")
	p.gone("#unclaimed", "")
}

func TestDataWithoutAnAccountIsInheritedOnlyKnowingly(t *testing.T) {
	s := serveMembersWithData(t, "ben", "cy", "di")
	for _, user := range []string{"ben", "cy", "di"} {
		s.OK("DELETE", "/api/v1/accounts/"+user, "", as("ada")...)
	}
	p := openAs(t, s.URL+"/settings", "ada")
	p.click(`[aria-label="Delete the data of di"]`, "")
	p.click("dialog button", "Delete the data")
	p.gone("#unclaimed-list, #device-list", "di")

	// A box that was ticked for one name must not count for another.
	for _, user := range []string{"Cy", "Ben"} {
		p.click("#add-account", "")
		p.fill(`#account-form [name="name"]`, "Ben")
		p.see("#account-form", "The name ben already has 1 device with 1 position")
		p.click("#account-form label", "Delete them first")
		p.fill(`#account-form [name="name"]`, user)
		p.fillNewPassword("#account-form", password)
		p.checkAccess("adding an account")
		p.click("#account-form button", "Add")
		p.gone("#account-form", "")
	}
	p.gone("#unclaimed", "")
	accounts := testbed.Decode[[]struct {
		Name      string
		Positions int
	}](t, s.OK("GET", "/api/v1/accounts", "", as("ada")...))
	if got := fmt.Sprint(accounts); got != "[{ada 0} {ben 0} {cy 1}]" {
		t.Errorf("the accounts' positions are %s", got)
	}
}

func TestAPersonalArchiveGoesToAnotherServer(t *testing.T) {
	from, to := serve(t, testbed.Options{}), serve(t, testbed.Options{})
	post(from, "van", noon, 47, 0)
	p := open(t, from.URL+"/settings")
	address := eval[string](p, `document.querySelector("#archive a[download]").pathname`)
	archive := testbed.WriteFile(t, t.TempDir(), "mine.zip", from.OK("GET", address, ""))

	p = open(t, to.URL+"/settings")
	p.click("#import-archive", "")
	p.do(chromedp.SetUploadFiles("#file-picker", []string{archive}))
	p.see("dialog", "It brought 1 device")
	p.checkAccess("an imported archive")
	p.see("#device-list", "1 position")
}

func TestAPausedImportSaysWhyAndAnAdministratorCancelsIt(t *testing.T) {
	s := serveAccounts(t, testbed.Options{Config: "[history]\nquota = \"1MB\"\n"}, "ben")
	// The file fits the quota, and its positions do not.
	var card strings.Builder
	packer := gzip.NewWriter(&card)
	io.WriteString(packer, header+drive(noon, 0, 50_000))
	packer.Close()
	s.OK("POST", "/api/v1/imports?device=car&name=diary.csv.gz", card.String(), as("ben")...)

	ben := openAs(t, s.URL+"/settings#data", "ben")
	ben.see("#storage", "of 1.0 MB used")
	ben.see("#storage", "Your quota is used up")
	ben.gone("#import-queue", "")
	ben.checkAccess("a quota that is used up")
	ben.visit(s.URL + "/import")
	ben.see("#past-list", "The account has used up its storage quota")

	ada := openAs(t, s.URL+"/settings#data", "ada")
	ada.see("#import-queue", "Paused")
	ada.gone("main", "diary")
	ada.checkAccess("the import queue")
	ada.click("#import-queue button", "Cancel")
	ada.click("dialog button", "Remove the import")
	ada.gone("#import-queue", "")
	ben.gone("#past", "")
}
