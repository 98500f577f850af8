package api_test

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// annotateEverything gives a user a drive and one annotation of each kind. All their texts hold "Secret".
func annotateEverything(t *testing.T, s *testbed.Server, header ...string) (home string) {
	s.OK("POST", "/api/v1/imports?device=car&wait=1", northward(t0, 47.1, 1000, 1), header...)
	home = annotate(t, s, "places", privatePlace(47.1), header...)
	work := annotate(t, s, "places", `{"name":"Secret work","lat":47.16,"lon":8.5}`, header...)
	annotate(t, s, "trip-rules", `{"from_place":`+home+`,"to_place":`+work+`,"purpose":"Secret rule"}`, header...)
	annotate(t, s, "corrections", `{"kind":"stay","start":"2025-06-15T14:10:00Z","end":"2025-06-15T14:11:00Z","lat":47.16,"lon":8.5}`, header...)
	annotate(t, s, "journeys", strings.Replace(theDay, "Day out", "Secret day", 1), header...)
	s.OK("PATCH", "/api/v1/trips?start=2025-06-15T14:15:00Z", `{"note":"Secret note"}`, header...)
	return home
}

func annotationsOf(t *testing.T, s *testbed.Server, header ...string) string {
	return strings.Join([]string{
		column(t, s, "/api/v1/places", "private", header...), column(t, s, "/api/v1/trip-rules", "purpose", header...),
		column(t, s, "/api/v1/journeys", "name", header...), column(t, s, "/api/v1/corrections", "kind", header...),
		column(t, s, "/api/v1/trips", "purpose", header...), column(t, s, "/api/v1/trips", "note", header...),
	}, "|")
}

const allAnnotations = "true false|Secret rule|Secret day|stay|Secret rule | Secret note"

func TestAnnotationsComeBackFromAnArchiveAndABackup(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	annotateEverything(t, s)
	archive := filepath.Join(t.TempDir(), "me.zip")
	testbed.Run(t, "", "user", "export", "--data", s.Data, "me", archive)
	testbed.Run(t, password+"\n", "user", "add", "--data", s.Data, "ada", "--adopt")
	testbed.Run(t, password+"\n", "user", "add", "--data", s.Data, "bo")
	for range 2 {
		testbed.Run(t, "", "user", "import", "--data", s.Data, "bo", archive)
	}
	data := t.TempDir()
	testbed.Run(t, testbed.Run(t, "", "backup", "--data", s.Data, "-"), "restore", "--data", data, "-")
	restored := testbed.Serve(t, testbed.Options{Data: data})
	equal(t, "adopted", annotationsOf(t, restored, basic("ada", password)...), allAnnotations)
	equal(t, "imported twice", annotationsOf(t, restored, basic("bo", password)...), allAnnotations)
	annotate(t, restored, "places", privatePlace(48), basic("bo", password)...)
}

func TestAnnotationsAreDataOfTheirAccount(t *testing.T) {
	s := withAccounts(t, testbed.Options{}, "ada", "bo")
	ada, bo := basic("ada", password), basic("bo", password)
	annotate(t, s, "places", privatePlace(47.1), bo...)
	s.OK("DELETE", "/api/v1/accounts/bo", "", ada...)
	equal(t, "without an account", column(t, s, "/api/v1/unclaimed", "annotations", ada...), 1)
	s.OK("POST", "/api/v1/accounts", `{"name":"bo","password":"`+password+`"}`, ada...)
	equal(t, "when he is back", column(t, s, "/api/v1/places", "name", bo...), "Secret")
	s.OK("DELETE", "/api/v1/accounts/bo", "", ada...)
	s.OK("POST", "/api/v1/accounts", `{"name":"bo","delete_data":true,"password":"`+password+`"}`, ada...)
	equal(t, "for another Bo", column(t, s, "/api/v1/places", "name", bo...), "")
	annotateEverything(t, s, bo...)
	s.OK("DELETE", "/api/v1/accounts/bo?delete_data=1", "", ada...)
	equal(t, "after removal with his data", column(t, s, "/api/v1/unclaimed", "name", ada...), "")
}

func TestARuleNeedsItsPlacesAndGoesWithThem(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	home := annotateEverything(t, s)
	foreign := annotate(t, s, "places?user=bo", `{"name":"His","lat":1,"lon":1}`)
	refused(t, s.Do("POST", "/api/v1/trip-rules", `{"from_place":`+home+`,"to_place":`+foreign+`,"purpose":"x"}`), 400, "INVALID_REQUEST", "no place "+foreign)
	s.OK("DELETE", "/api/v1/places/"+home, "")
	equal(t, "rules", column(t, s, "/api/v1/trip-rules", "purpose"), "")
	if files := testbed.ReadTree(t, s.Data); !testbed.OnPostgres() && (strings.Contains(files, "Secret rule") || !strings.Contains(files, "Secret work")) {
		t.Error("the files hold the deleted rule, or lack the place that is left")
	}
}

func TestNoRouteGivesAnotherUsersNamesOrNotes(t *testing.T) {
	s := withAccounts(t, testbed.Options{}, "ada", "bo")
	ada, bo := basic("ada", password), basic("bo", password)
	home := annotateEverything(t, s, bo...)
	s.OK("PUT", "/api/v1/grants?device=car&reader=ada", "", bo...)
	routes := regexp.MustCompile(`(?m)^  (/api/v1/[^{:]+):\n    get:`).FindAllStringSubmatch(testbed.ReadTree(t, "openapi.yaml"), -1)
	owners := 0
	for _, route := range routes {
		for _, query := range []string{"", "user=bo", "user=bo&device=car&format=csv", "user=bo&joined=1&year=2025&q=Sec&start=2025-06-15T14:05:00Z", "user=bo&place=" + home} {
			target := route[1] + "?" + query
			if strings.Contains(s.Do("GET", target, "", ada...).Body, "Secret") {
				t.Errorf("%s tells an administrator who may read the device", target)
			}
			if strings.Contains(s.Do("GET", target, "", bo...).Body, "Secret") {
				owners++
			}
		}
	}
	if owners < 20 {
		t.Errorf("only %d answers tell even the owner", owners)
	}
}
