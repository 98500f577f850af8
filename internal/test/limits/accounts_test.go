package limits

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/storage/accounts"
)

const password = "correct horse battery"

func login(user, password string) string {
	return fmt.Sprintf(`{"name":%q,"password":%q}`, user, password)
}

// session returns the header that continues the session which a reply began.
func session(reply testbed.Reply) []string {
	cookie, _, _ := strings.Cut(reply.Header.Get("Set-Cookie"), ";")
	return []string{"Cookie", cookie}
}

func TestAccounts(t *testing.T) {
	s := serve(t, "[http]\ntrusted_proxies = ['127.0.0.1']")
	root := session(s.want("POST /api/v1/accounts", login("root", password), 201, ""))
	add := func(s site, user string) { s.want("POST /api/v1/accounts", login(user, password), 201, "", root...) }
	logIn := func(s site, user string) []string {
		return session(s.want("POST /api/v1/session", login(user, password), 204, ""))
	}

	s.run("password length", func(s site) {
		const cause = "at least 8 characters and at most 1024 bytes"
		longest := strings.Repeat("p", auth.MaxPassword)
		s.want("POST /api/v1/accounts", login("eve", strings.Repeat("é", auth.MinPassword-1)), 400, cause, root...)
		s.want("POST /api/v1/accounts", login("eve", longest+"p"), 400, cause, root...)
		s.want("POST /api/v1/accounts", login("eve", longest), 201, "", root...)
		s.want("POST /api/v1/session", login("eve", longest), 204, "")
		s.want("POST /api/v1/session", login("eve", longest+"p"), 401, "")
	})

	s.run("token label", func(s site) {
		longest := strings.Repeat("l", auth.MaxLabel)
		s.want("POST /api/v1/tokens", `{"label":"`+longest+`"}`, 201, longest, root...)
		s.want("POST /api/v1/tokens", `{"label":"`+longest+`l"}`, 400, "at most 200 bytes", root...)
		s.want("POST /api/v1/tokens", `{"label":"two\nlines"}`, 400, "one line", root...)
	})

	s.run("tokens", func(s site) {
		store := accounts.Store{DB: s.database()}
		add(s, "ada")
		s.times(accounts.MaxTokens-1, func(i int) error {
			return store.AddToken(s.t.Context(), &accounts.Token{User: "ada", Hash: fmt.Append(nil, "token", i)})
		})
		ada := logIn(s, "ada")
		last := testbed.Decode[struct{ ID string }](s.t, s.want("POST /api/v1/tokens", "{}", 201, "", ada...).Body)
		s.want("POST /api/v1/tokens", "{}", 413, "at most 1000 tokens", ada...)
		s.want("DELETE /api/v1/tokens/"+last.ID, "", 204, "", logIn(s, "ada")...)
		s.want("POST /api/v1/tokens", "{}", 201, "", ada...)
	})

	s.run("sessions", func(s site) {
		store := accounts.Store{DB: s.database()}
		add(s, "bo")
		oldest, second := logIn(s, "bo"), logIn(s, "bo")
		s.times(accounts.MaxSessions-2, func(i int) error {
			return store.AddToken(s.t.Context(), &accounts.Token{User: "bo", Hash: fmt.Append(nil, "session", i), Expires: time.Now().Add(time.Hour).UnixMilli()})
		})
		s.want("GET /api/v1/me", "", 200, "bo", oldest...)
		logIn(s, "bo")
		s.want("GET /api/v1/me", "", 401, "", oldest...)
		s.want("GET /api/v1/me", "", 200, "bo", second...)
	})

	// The test stands in for a reverse proxy, to speak for several clients.
	s.run("wrong passwords", func(s site) {
		mistype := func(client int, user string, status int) {
			s.t.Helper()
			s.want("POST /api/v1/session", login(user, "mistyped"), status, "", "X-Forwarded-For", fmt.Sprint("192.0.2.", client))
		}
		for i := range 50 {
			mistype(1, fmt.Sprint("name", i%5), 401)
		}
		mistype(1, "another", 429)
		for i := range 190 { // name0 has had 10
			mistype(2+i/10, "name0", 401)
		}
		mistype(99, "name0", 429)
		mistype(99, "another", 401)
	})
}
