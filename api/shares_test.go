package api_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func TestShareLinks(t *testing.T) {
	s := withAccounts(t, testbed.Options{}, "ada", "bo")
	bo := basic("bo", password)
	s.OK("POST", "/api/v1/imports?device=car&wait=1", testbed.Card(0, 600), bo...)
	share := func(rest string) (id, path string) {
		link := testbed.Decode[struct{ ID, URL string }](t, s.OK("POST", "/api/v1/shares", `{"device":"car",`+rest+`}`, bo...))
		return link.ID, strings.Replace(link.URL, s.URL+"/s/", "/api/v1/shared/", 1)
	}
	tripID, trip := share(`"kind":"trip","start":"2025-06-15T14:05:00Z","hours":1`)
	_, live := share(`"kind":"live","hours":1`)
	_, brief := share(`"kind":"live","hours":0.0003`)

	s.OK("POST", "/api/v1/imports?device=car&wait=1", testbed.Card(600, 900), bo...)
	shown := testbed.Decode[struct{ Profile []struct{ Tst int64 } }](t, s.OK("GET", trip, ""))
	equal(t, "a trip does not grow", shown.Profile[len(shown.Profile)-1].Tst, t0+599)
	s.OK("GET", trip+"/map.svg", "")
	s.OK("POST", car, fmt.Sprintf(`{"tst":%d,"lat":47.5,"lon":8.5,"SSID":"home"}`, t0+5000), bo...)
	if body := s.OK("GET", live, ""); !strings.Contains(body, `"lat":47.5`) || strings.Contains(body, "home") || strings.Contains(body, `"bo"`) {
		t.Errorf("the live link shows %s", body)
	}
	equal(t, "a live link's track", s.Do("GET", live+"/map.svg", "").Status, 404)
	equal(t, "as credentials", s.Do("GET", car+"&user=bo", "", bearer(strings.TrimPrefix(live, "/api/v1/shared/"))...).Status, 401)
	testbed.Eventually(t, "a link to expire", func() bool { return s.Do("GET", brief, "").Status == 404 })
	equal(t, "his links", column(t, s, "/api/v1/shares", "kind", bo...), "live trip")

	equal(t, "revoked by another", s.Do("DELETE", "/api/v1/shares/"+tripID, "", basic("ada", password)...).Status, 404)
	s.OK("DELETE", "/api/v1/shares/"+tripID, "", bo...)
	refused(t, s.Do("GET", trip, ""), 404, "NOT_FOUND", "revoked")
	refused(t, s.Do("POST", "/api/v1/shares", `{"device":"car","kind":"live","hours":9000}`, bo...), 400, "INVALID_REQUEST", "366 days")
	s.OK("DELETE", "/api/v1/accounts/bo", "", basic("ada", password)...)
	equal(t, "after its maker's account is gone", s.Do("GET", live, "").Status, 404)
}
