package api_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func TestTheStepsBeforeAPhoneCanConnect(t *testing.T) {
	missing := func(s *testbed.Server, header ...string) string {
		reach := testbed.Decode[struct {
			Reachable bool
			Steps     []string
		}](t, s.OK("GET", "/api/v1/devices/setup", "", header...))
		equal(t, "reachable", reach.Reachable, len(reach.Steps) == 0)
		var verbs []string
		for _, step := range reach.Steps {
			verbs = append(verbs, strings.Fields(step)[0])
		}
		return strings.Join(verbs, " ")
	}
	ada := basic("ada", password)
	equal(t, "a new server", missing(testbed.Serve(t, testbed.Options{})), "Create Restart Open")

	s := withAccounts(t, testbed.Options{}, "ada")
	equal(t, "with an account", missing(s, ada...), "Restart Open")
	equal(t, "through a proxy", missing(s, append(ada, "Host", "trail.example")...), "")
	equal(t, "through a proxy that drops Host", missing(s, append(ada, "X-Forwarded-For", "192.0.2.1")...), "Open")

	for address, want := range map[string]string{"https://trail.example": "", "http://trail.example:PORT": "Restart", "http://localhost:PORT": "Restart Set"} {
		port := fmt.Sprint(testbed.FreePort(t))
		config := fmt.Sprintf("[http]\npublic_url = %q", strings.Replace(address, "PORT", port, 1))
		equal(t, address, missing(withAccounts(t, testbed.Options{Listen: "127.0.0.1:" + port, Config: config}, "ada"), ada...), want)
	}
}

func TestTokensRememberTheirLastUse(t *testing.T) {
	s := withAccounts(t, testbed.Options{}, "ada")
	ada := basic("ada", password)
	var tokens []string
	for _, body := range []string{`{"device":"car"}`, `{"device":"car"}`, `{}`} {
		tokens = append(tokens, testbed.Decode[struct{ Token string }](t, s.OK("POST", "/api/v1/tokens", body, ada...)).Token)
	}
	lastUse := func(i int) any {
		return testbed.Decode[[]object](t, s.OK("GET", "/api/v1/tokens", "", ada...))[i]["last_used_at"]
	}
	equal(t, "a refused request", s.Do("GET", "/api/v1/last", "", bearer(tokens[0])...).Status, 403)
	s.OK("GET", "/osmand/"+tokens[1]+"?"+fixQuery, "")
	testbed.Eventually(t, "the use to be saved", func() bool { return lastUse(1) != nil })
	first := lastUse(1)

	s.OK("GET", "/osmand/"+tokens[1]+"?"+fixQuery, "")
	s.OK("GET", "/api/v1/last", "", basic("ada", tokens[2])...)
	testbed.Eventually(t, "a later use to be saved", func() bool { return lastUse(2) != nil })
	equal(t, "a second use within the hour", lastUse(1), first)
	equal(t, "the token that admitted nothing", lastUse(0) == nil, true)
	list := testbed.Run(t, "", "token", "list", "--last-used", "--data", s.Data, "ada")
	equal(t, "token list", fmt.Sprint(strings.Count(list, "\tno use recorded\n"), strings.Count(list, "\tlast used 20")), "1 2")
}
