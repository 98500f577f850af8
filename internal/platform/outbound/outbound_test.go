package outbound

import (
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"
)

func TestOfflineRule(t *testing.T) {
	offline := OfflineRule(true, "Named.test", "")
	for host, allowed := range map[string]bool{
		"named.TEST": true, "127.0.0.1": true, "::1": true, "LocalHost": true,
		"other.test": false, "sub.named.test": false, "localhost.test": false, "": false,
	} {
		if err := offline(host); (err == nil) != allowed {
			t.Errorf("offline, %q gives %v", host, err)
		}
		if err := OfflineRule(false)(host); err != nil {
			t.Errorf("online, %q gives %v", host, err)
		}
	}
}

func TestBackoffDoublesWithJitter(t *testing.T) {
	backoff := Backoff{First: 5 * time.Second, Longest: 5 * time.Minute}
	for failures, want := range map[int]time.Duration{0: 5 * time.Second, 2: 20 * time.Second, 1000: 5 * time.Minute} {
		if got := backoff.Pause(failures); got != want {
			t.Errorf("after %d failures: %v", failures, got)
		}
		seen := map[time.Duration]bool{}
		for range 20 {
			pause := Jitter(want)
			seen[pause] = true
			if pause > want || pause < want*3/4 {
				t.Errorf("%v became %v", want, pause)
			}
		}
		if len(seen) == 1 {
			t.Errorf("%v has no jitter", want)
		}
	}
}

func TestEveryWayOutAsksFirst(t *testing.T) {
	var requests atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		if r.UserAgent() != "Wavetrail" {
			t.Errorf("the client is named %q", r.UserAgent())
		}
		w.Header().Set("Retry-After", "7")
		w.WriteHeader(http.StatusTooManyRequests)
	}))
	defer server.Close()
	ctx := t.Context()
	errNo := errors.New("no")
	refuse := func(string) error { return errNo }

	_, dialed := Dial(ctx, refuse, "127.0.0.1", server.Listener.Addr().(*net.TCPAddr).Port, time.Minute)
	_, downloaded := Download(ctx, refuse, server.URL, Limits{})
	posted := NewPoster(refuse).Post(ctx, server.URL, nil, nil)
	if dialed != errNo || downloaded != errNo || posted != errNo || requests.Load() != 0 {
		t.Errorf("%v, %v, %v after %d requests", dialed, downloaded, posted, requests.Load())
	}

	poster := NewPoster(OfflineRule(true))
	defer poster.Close()
	err := poster.Post(ctx, server.URL, nil, nil)
	if status, ok := errors.AsType[*StatusError](err); !ok || *status != (StatusError{429, 7 * time.Second}) {
		t.Errorf("got %v", err)
	}
}
