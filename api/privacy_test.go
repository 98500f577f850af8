package api_test

import (
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/gorilla/websocket"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/internal/tracks/ingest"
)

const password = "correct horse"

func basic(user, secret string) []string {
	return []string{"Authorization", "Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+secret))}
}

func bearer(token string) []string { return []string{"Authorization", "Bearer " + token} }

func cookie(reply testbed.Reply) []string {
	value, _, _ := strings.Cut(reply.Header.Get("Set-Cookie"), ";")
	return []string{"Cookie", value}
}

// withAccounts returns a server where the first name is the administrator's.
func withAccounts(t *testing.T, o testbed.Options, names ...string) *testbed.Server {
	s := testbed.Serve(t, o)
	for _, name := range names {
		testbed.Run(t, password+"\n", "user", "add", "--data", s.Data, name)
	}
	return s
}

func TestWithoutAnAccountOnlyLocalRequestsAreServed(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	for _, header := range [][]string{
		{"Host", "rebound.example"}, {"X-Forwarded-For", "203.0.113.9"}, {"Forwarded", "for=203.0.113.9"},
		{"Origin", "http://other.example"}, {"Origin", "null"}, {"Origin", "http://127.0.0.1:1"}, {"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site"},
	} {
		for _, path := range []string{"/", "/health", "/api/v1/last", "/api/v1/stream", "/osmand?id=car&lat=1&lon=2"} {
			equal(t, fmt.Sprint(path, header), s.Do("GET", path, "", header...).Status, 403)
		}
	}
	link := []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Mode", "navigate"}
	equal(t, "a link to the page", s.Do("GET", "/", "", link...).Status, 200)
	equal(t, "a link that writes", s.Do("GET", "/osmand?id=car&lat=1&lon=2", "", link...).Status, 403)
	equal(t, "its own page", s.Do("GET", "/api/v1/devices", "", "Origin", s.URL).Body, "[]")

	out, err := testbed.Command(t, "serve", "--offline", "--data", s.Data, "--listen", "0.0.0.0:0").CombinedOutput()
	if err == nil || !strings.Contains(string(out), "wavetrail user add") {
		t.Errorf("listening everywhere gave %v: %s", err, out)
	}
}

func TestConfiguredOriginsMayOnlyRead(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{Config: "[http]\nallowed_origins = [\"https://map.example\"]\n"})
	origin := []string{"Origin", "https://map.example"}
	for _, method := range []string{"GET", "OPTIONS"} {
		reply := s.Do(method, "/api/v1/last", "", origin...)
		equal(t, method, fmt.Sprint(reply.Status/100, " ", reply.Header.Get("Access-Control-Allow-Origin")), "2 https://map.example")
	}
	equal(t, "a write", s.Do("POST", car, point(t0, 47), origin...).Status, 403)
	other := s.Do("GET", "/api/v1/last", "", "Origin", "https://other.example")
	equal(t, "another origin", fmt.Sprint(other.Status, other.Header["Access-Control-Allow-Origin"]), "403 []")
}

func TestTheFirstAccountKeepsWhatWasThere(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	s.OK("POST", car, point(t0, 47))
	socket := s.Dial("/api/v1/stream")
	refused(t, s.Do("POST", "/api/v1/accounts", `{"name":"ada","password":"short"}`), 400, "INVALID_REQUEST", "8 characters")
	created := s.Do("POST", "/api/v1/accounts", `{"name":"Ada","password":"`+password+`"}`)
	if set := created.Header.Get("Set-Cookie"); created.Status != 201 || !strings.Contains(set, "HttpOnly") || !strings.Contains(set, "SameSite=Lax") {
		t.Fatalf("got %d %s, cookie %q", created.Status, created.Body, set)
	}
	session := cookie(created)
	closedForPolicy(t, socket)
	equal(t, "her devices", column(t, s, "/api/v1/last", "user", session...), "me")
	refused(t, s.Do("GET", "/api/v1/last", ""), 401, "UNAUTHORIZED", "log in")
	equal(t, "a page", s.Do("GET", "/history?device=car", "").Header.Get("Location"), "/login?next=%2Fhistory%3Fdevice%3Dcar")
	equal(t, "health", s.OK("GET", "/health", "", "Host", "trail.example"), "OK")
	equal(t, "a name that has nothing yet", s.Do("POST", car+"&user=zed", point(t0, 1), session...).Status, 200)
	refused(t, s.Do("DELETE", "/api/v1/accounts/ada", "", session...), 409, "CONFLICT", "last administrator")

	s.OK("DELETE", "/api/v1/session", "", session...)
	equal(t, "after logging out", s.Do("GET", "/api/v1/last", "", session...).Status, 401)
	session = cookie(s.Do("POST", "/api/v1/session", `{"name":"ADA","password":"`+password+`"}`))
	refused(t, s.Do("PATCH", "/api/v1/accounts/ada", `{"password":"another one","current_password":"guess"}`, session...), 403, "FORBIDDEN", "current password")
	s.OK("GET", "/api/v1/last", "", basic("ada", password)...)
	s.OK("PATCH", "/api/v1/accounts/ada", `{"password":"another one","current_password":"`+password+`"}`, session...)
	equal(t, "the old session and password", fmt.Sprint(s.Do("GET", "/api/v1/last", "", session...).Status, s.Do("GET", "/api/v1/last", "", basic("ada", password)...).Status), "401 401")
}

func closedForPolicy(t *testing.T, socket *testbed.Socket) {
	t.Helper()
	frame, err := socket.Next(ingest.Stored)
	if closed, ok := errors.AsType[*websocket.CloseError](err); !ok || closed.Code != websocket.ClosePolicyViolation {
		t.Errorf("the socket gave %v, %v; want it closed", frame, err)
	}
}

func TestSharingAndRevoking(t *testing.T) {
	s := withAccounts(t, testbed.Options{}, "ada", "bo")
	ada, bo := basic("ada", password), basic("bo", password)
	socket := s.Dial("/api/v1/stream", ada...)
	s.OK("POST", car, point(t0, 1), bo...)
	s.OK("POST", car, point(t0, 2), ada...)
	equal(t, "an administrator hears only her own", socket.Expect(ingest.Stored)["lat"], 2)

	s.OK("PUT", "/api/v1/grants?device=car&reader=ada", "", bo...)
	s.OK("POST", "/api/v1/positions?device=boat", point(t0, 3), bo...)
	s.OK("POST", car, point(t0+1, 4), bo...)
	equal(t, "and then what is shared", socket.Expect(ingest.Stored)["lat"], 4)
	equal(t, "last", column(t, s, "/api/v1/last", "lat", ada...), "2 4")

	s.OK("DELETE", "/api/v1/grants?device=car&reader=ada", "", bo...)
	s.OK("POST", car, point(t0+2, 5), bo...)
	closedForPolicy(t, socket)

	token := strings.TrimSpace(testbed.Run(t, "", "token", "add", "--data", s.Data, "bo"))
	socket = s.Dial("/api/v1/stream", bearer(token)...)
	id := column(t, s, "/api/v1/tokens", "id", basic("bo", token)...)
	testbed.Run(t, "", "token", "revoke", "--data", s.Data, "bo", id)
	equal(t, "a token revoked from the shell", s.Do("GET", car, "", bearer(token)...).Status, 401)
	closedForPolicy(t, socket)
}

func TestGuessingIsThrottledWithoutLockingPhonesOut(t *testing.T) {
	s := withAccounts(t, testbed.Options{}, "ada")
	s.OK("POST", car, point(t0, 1), basic("ada", password)...)
	for range 10 {
		equal(t, "a guess", s.Do("POST", "/api/v1/session", `{"name":"ada","password":"guess"}`).Status, 401)
	}
	refused(t, s.Do("POST", "/api/v1/session", `{"name":"ada","password":"`+password+`"}`), 429, "THROTTLED", "try again")
	equal(t, "a phone with a wrong password", s.Do("POST", car, point(t0, 2), basic("ada", "guess")...).Status, 503)
	s.OK("POST", car, point(t0, 3), basic("ada", password)...)
}

func TestSecretsReachNeitherTheLogNorTheDatabase(t *testing.T) {
	s := withAccounts(t, testbed.Options{Args: []string{"--log-level", "debug"}}, "ada")
	token := strings.TrimSpace(testbed.Run(t, "", "token", "add", "--data", s.Data, "ada", "--device", "Car"))
	s.OK("GET", "/osmand/"+token+"?lat=47&lon=8", "")
	s.OK("GET", "/osmand?lat=47&lon=9&token="+token, "")
	equal(t, "a failing request", s.Do("POST", "/api/v1/positions?token="+token, "{").Status, 400)
	equal(t, "reading by a token in the URL", s.Do("GET", car+"&token="+token, "").Status, 401)
	stored := s.OK("GET", car, "", basic("ada", password)...) + s.OK("GET", "/metrics", "", basic("ada", password)...)
	s.Stop()
	everything := s.Log() + stored + testbed.ReadTree(t, s.Data)
	if !strings.Contains(s.Log(), "a request failed") || strings.Contains(everything, token) || strings.Contains(everything, password) {
		t.Errorf("a secret is kept, or the log is not the debug log:\n%s", s.Log())
	}
}

func TestOnlyATrustedProxyMaySayWhoItIs(t *testing.T) {
	const config = "[http]\nuser_header = \"X-Remote-User\"\ntrusted_proxies = [%q]\n"
	s := testbed.Serve(t, testbed.Options{Config: fmt.Sprintf(config, "127.0.0.1")})
	s.OK("POST", car, point(t0, 1), "X-Remote-User", "Ada", "X-Forwarded-For", "203.0.113.9", "Host", "trail.example")
	equal(t, "hers", column(t, s, "/api/v1/last", "user", "X-Remote-User", "ada"), "ada")
	equal(t, "not his", column(t, s, "/api/v1/last", "user", "X-Remote-User", "bo"), "")
	equal(t, "without the header", s.Do("GET", "/api/v1/last", "").Status, 401)
	s = testbed.Serve(t, testbed.Options{Config: fmt.Sprintf(config, "192.0.2.0/24")})
	equal(t, "from elsewhere", s.Do("GET", "/api/v1/last", "", "X-Remote-User", "ada").Status, 401)
}
