package s3_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/blob"
	"github.com/wavetrail/wavetrail/storage/blob/blobtest"
	"github.com/wavetrail/wavetrail/storage/blob/s3"
	"github.com/wavetrail/wavetrail/storage/blob/s3/s3test"
)

// rig is a store whose requests a test can count and answer.
type rig struct {
	*testing.T
	blob.Store
	options s3.Options
	server  http.Handler

	mu       sync.Mutex
	requests []string
	front    http.HandlerFunc
}

func start(t *testing.T) *rig {
	g := &rig{T: t}
	g.options = s3test.StartBehind(t, func(server http.Handler) http.Handler {
		g.server, g.front = server, server.ServeHTTP
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			g.mu.Lock()
			g.requests = append(g.requests, r.Method+" "+r.URL.RequestURI())
			front := g.front
			g.mu.Unlock()
			front(w, r)
		})
	})
	g.Store = must(s3.Open(t.Context(), g.options))
	return g
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func (g *rig) answer(front http.HandlerFunc) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.front, g.requests = front, nil
}

// count says how many requests since the last answer had this method and text.
func (g *rig) count(method, text string) (n int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, r := range g.requests {
		if strings.HasPrefix(r, method) && strings.Contains(r, text) {
			n++
		}
	}
	return n
}

// direct makes a request of the bucket as another program would.
func (g *rig) direct(method, path, body string) string {
	g.Helper()
	w, r := httptest.NewRecorder(), httptest.NewRequest(method, "/"+g.options.Bucket+path, strings.NewReader(body))
	r.Header.Set("Content-Length", fmt.Sprint(len(body)))
	if g.server.ServeHTTP(w, r); w.Code >= 300 {
		g.Fatalf("%s %s: %d %s", method, path, w.Code, w.Body)
	}
	return w.Body.String()
}

func refuse(w http.ResponseWriter, status int, code, message string) {
	w.WriteHeader(status)
	fmt.Fprintf(w, "<Error><Code>%s</Code><Message>%s</Message></Error>", code, message)
}

func TestConformance(t *testing.T) {
	blobtest.Run(t, func(t *testing.T) blob.Store {
		o := s3test.Start(t)
		o.Prefix = "/club/wavetrail/"
		return must(s3.Open(t.Context(), o))
	})
}

func TestLongListing(t *testing.T) {
	g := start(t)
	var want, got []string
	for i := range 2100 {
		want = append(want, fmt.Sprintf("k%04d", i))
		g.direct("PUT", "/blobs/"+want[i], "x")
	}
	g.direct("PUT", "/blobs/k0500.txt", "someone else's")
	g.direct("PUT", "/blobs/other", "x")
	if page, next, err := g.List(t.Context(), "k", 0, ""); len(page) != 1000 || next == "" {
		t.Fatalf("the first page holds %d, next %q, error %v", len(page), next, err)
	}
	for h, err := range blob.All(t.Context(), g, "k") {
		got = append(got, must(h, err).Key)
	}
	if !slices.Equal(got, want) {
		t.Errorf("listed %d keys, want %d in order", len(got), len(want))
	}
	if n, err := g.DeletePrefix(t.Context(), "k"); n != len(want) || err != nil {
		t.Errorf("DeletePrefix = %d, %v", n, err)
	}
	if left := g.direct("GET", "", ""); strings.Count(left, "<Key>") != 3 {
		t.Errorf("want the marker and two other objects, got %.2000s", left)
	}
}

// everyCallIsUnavailable also checks that each error names cause and no key.
func everyCallIsUnavailable(t *testing.T, s blob.Store, o s3.Options, cause string) {
	ctx := t.Context()
	var wg sync.WaitGroup
	for name, call := range map[string]func() error{
		"Put":          func() error { _, err := s.Put(ctx, "new", strings.NewReader("x"), ""); return err },
		"Get":          func() error { _, _, err := s.Get(ctx, "k"); return err },
		"Get absent":   func() error { _, _, err := s.Get(ctx, "absent"); return err },
		"Head":         func() error { _, err := s.Head(ctx, "k"); return err },
		"Head absent":  func() error { _, err := s.Head(ctx, "absent"); return err },
		"Delete":       func() error { return s.Delete(ctx, "k") },
		"DeletePrefix": func() error { _, err := s.DeletePrefix(ctx, ""); return err },
		"List":         func() error { _, _, err := s.List(ctx, "absent", 0, ""); return err },
	} {
		wg.Go(func() {
			err := call()
			text := fmt.Sprint(err)
			if !errors.Is(err, fault.Unavailable) || errors.Is(err, fault.NotFound) || !strings.Contains(text, cause) ||
				strings.Contains(text, o.SecretKey) || strings.Contains(text, o.AccessKey) {
				t.Errorf("%s gave %s %v, want it unavailable for %q", name, fault.CodeOf(err), err, cause)
			}
		})
	}
	wg.Wait()
}

func TestUnavailable(t *testing.T) {
	unopenable := func(g *rig, o s3.Options, cause string) {
		everyCallIsUnavailable(g.T, must(s3.Attach(o)), o, cause)
		if _, err := s3.Open(g.Context(), o); !errors.Is(err, fault.Unavailable) {
			g.Errorf("Open gave %v", err)
		}
	}
	for name, test := range map[string]func(*rig){
		"down": func(g *rig) {
			gone := httptest.NewServer(g.server)
			gone.Close()
			o := g.options
			o.Endpoint = gone.URL
			unopenable(g, o, "dial")
		},
		"no bucket": func(g *rig) {
			o := g.options
			o.Bucket = "absent"
			unopenable(g, o, "NoSuchBucket")
		},
		"refused keys": func(g *rig) {
			g.answer(func(w http.ResponseWriter, r *http.Request) {
				refuse(w, http.StatusForbidden, "InvalidAccessKeyId", r.Header.Get("Authorization")+g.options.SecretKey)
			})
			unopenable(g, g.options, "InvalidAccessKeyId")
		},
		"not S3": func(g *rig) {
			g.answer(http.NotFound)
			unopenable(g, g.options, "")
		},
		"silent": func(g *rig) {
			g.answer(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
			everyCallIsUnavailable(g.T, must(s3.AttachWithLimits(g.options, 50*time.Millisecond, 2)), g.options, "did not respond")
		},
		"no marker": func(g *rig) {
			g.direct("DELETE", "/wavetrail-blobs", "")
			everyCallIsUnavailable(g.T, g, g.options, "marker")
			g.direct("PUT", "/wavetrail-blobs", "back")
		},
		"wrong prefix": func(g *rig) {
			o := g.options
			o.Prefix = "elsewhere"
			everyCallIsUnavailable(g.T, must(s3.Attach(o)), o, "marker")
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g := start(t)
			must(g.Put(t.Context(), "k", strings.NewReader("kept"), ""))
			test(g)
			g.answer(g.server.ServeHTTP)
			if err := blob.Verify(t.Context(), g, "k"); err != nil || strings.Count(g.direct("GET", "", ""), "<Key>") != 2 {
				t.Errorf("the bucket was changed, or did not come back: %v", err)
			}
		})
	}
}

func TestAttachAsksNothingAndOpenWritesOnce(t *testing.T) {
	g := start(t)
	g.answer(g.server.ServeHTTP)
	g.options.Region = ""
	must(s3.Attach(g.options))
	if n := g.count("", ""); n != 0 {
		t.Errorf("Attach made %d requests", n)
	}
	must(s3.Open(t.Context(), g.options))
	if n := g.count("PUT", ""); n != 0 {
		t.Errorf("opening a marked store wrote %d times", n)
	}
}

func TestCancelledListingIsNoEmptyPage(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := start(t).List(ctx, "", 0, ""); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestDamage(t *testing.T) {
	g := start(t)
	must(g.Put(t.Context(), "k", strings.NewReader("content"), ""))
	must(g.Put(t.Context(), "j", strings.NewReader("content"), ""))
	good := g.direct("GET", "/blobs/k", "")
	for _, bad := range []string{"", "plain", good[:len(good)-1], good + "x", good[:len(good)-1] + "X", g.direct("GET", "/blobs/j", "")} {
		g.direct("PUT", "/blobs/k", bad)
		if err := blob.Verify(t.Context(), g, "k"); !errors.Is(err, fault.Corrupt) {
			t.Errorf("an object of %d bytes gave %v", len(bad), err)
		}
	}
}

func TestBadOptions(t *testing.T) {
	for cause, o := range map[string]s3.Options{
		"must be a URL":   {Endpoint: "localhost:9000"},
		"URL such as":     {Endpoint: "http://me:hunter2@%"},
		"only a scheme":   {Endpoint: "http://me:hunter2@localhost"},
		"set the bucket":  {Endpoint: "http://localhost/bucket"},
		"bucket's name":   {Bucket: "a/b"},
		"between slashes": {Bucket: "club", Prefix: "a/../b"},
		"the limit is":    {Bucket: "club", Prefix: strings.Repeat("p", s3.MaxPrefix+1)},
		"set together":    {Bucket: "club", SecretKey: "hunter2"},
	} {
		_, err := s3.Attach(o)
		if !errors.Is(err, fault.Invalid) || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestKeysFromEnvironmentAndFile(t *testing.T) {
	g := start(t)
	o := g.options
	o.AccessKey, o.SecretKey = "", ""
	path := filepath.Join(t.TempDir(), "credentials")
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", path)
	t.Setenv("AWS_PROFILE", "club")
	for _, name := range []string{"AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN"} {
		t.Setenv(name, "")
	}
	write := func(text string) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	signsAs := func(access, token string) {
		g.answer(func(w http.ResponseWriter, r *http.Request) {
			if !strings.Contains(r.Header.Get("Authorization"), "Credential="+access+"/") || r.Header.Get("X-Amz-Security-Token") != token {
				t.Errorf("want a request by %s, got %v", access, r.Header)
			}
			g.server.ServeHTTP(w, r)
		})
		must(s3.Open(t.Context(), o))
	}
	for _, text := range []string{"", "[club]\nhunter2\n"} {
		write(text)
		if _, err := s3.Attach(o); !errors.Is(err, fault.Unavailable) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("the file %q gave %v", text, err)
		}
	}
	write("[default]\naws_access_key_id = other\n[club]\naws_access_key_id = filed\naws_secret_access_key = s\n")
	signsAs("filed", "")
	t.Setenv("AWS_ACCESS_KEY_ID", "exported")
	t.Setenv("AWS_SECRET_ACCESS_KEY", "s")
	t.Setenv("AWS_SESSION_TOKEN", "temporary")
	signsAs("exported", "temporary")
	o.AccessKey, o.SecretKey = "given", "s"
	signsAs("given", "")
}

func discard(r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) }
