package feeds

import (
	"errors"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
)

func TestFetchCallList(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/notes":
			io.WriteString(w, "\uFEFF# club\r\nk1zzq 🎉 Robin\r\n\r\n  DL9ZZQ\tSam\n #W6ZZQ left\n")
		case "/page":
			io.WriteString(w, "<!doctype html>")
		case "/huge":
			w.Write(make([]byte, MaxCallListBytes+1))
		case "/loop":
			http.Redirect(w, r, "/loop", http.StatusFound)
		case "/away":
			http.Redirect(w, r, "http://"+strings.Replace(r.Host, "127.0.0.1", "localhost", 1)+"/notes", http.StatusFound)
		default:
			http.NotFound(w, r)
		}
	}))
	defer server.Close()
	allow := func(host string) error {
		if host != "127.0.0.1" {
			return errors.New("not allowed")
		}
		return nil
	}
	calls, err := FetchCallList(t.Context(), server.URL+"/notes", allow)
	if got := slices.Sorted(maps.Keys(calls)); err != nil || !slices.Equal(got, []string{"DL9ZZQ", "K1ZZQ"}) {
		t.Errorf("got %v, %v", got, err)
	}
	for path, cause := range map[string]string{"/page": "web page", "/huge": "over the limit", "/loop": "redirects", "/away": "not allowed", "/gone": "404"} {
		if _, err := FetchCallList(t.Context(), server.URL+path, allow); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func FuzzParseCallList(f *testing.F) {
	f.Add([]byte("# club\nk1zzq Robin\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		calls, _ := parseCallList(text)
		for call := range calls {
			if call == "" || call[0] == '#' || strings.ContainsAny(call, " \t\r\n") {
				t.Fatalf("listed %q", call)
			}
		}
	})
}
