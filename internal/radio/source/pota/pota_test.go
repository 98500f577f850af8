package pota

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/source/sourcetest"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

var followed = source.Spec{Calls: []string{"K1ZZQ"}}

const list = `[
{"spotId":7,"spotTime":"2026-03-14T09:40:01","activator":"k1zzq/p","frequency":"14285.5","mode":"USB","reference":"US-0817","spotter":"w9zzq",
 "source":"Web","comments":"59 in\u0007 Illinois","name":"Quabbin Reservoir"},
{"spotId":8,"spotTime":"2026-03-14T09:36:00","activator":"K1ZZQ/P","frequency":14285,"mode":"","reference":"US-0817","spotter":"K1ZZQ","grid6":"FN32ui"},
{"spotId":9,"spotTime":"2026-03-14T09:41:00","activator":"K1ZZQ/P","frequency":"14044","mode":"CW","spotter":"W3ZZQ-#","source":"RBN"},
{"spotId":10,"spotTime":"2026-03-14T09:42:00","activator":"K1ZZQ/P","frequency":"14285","spotter":"N0ZZQ","invalid":true},
{"spotId":11,"spotTime":"2026-03-14T09:43:00","activator":"K1ZZQA","frequency":"7200","spotter":"W9ZZQ"},
{"spotId":12,"spotTime":"2026-03-14T09:44:00","activator":"K1ZZQ","frequency":"twenty","spotter":"W9ZZQ"},
null]`

func TestSession(t *testing.T) {
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.RequestURI != "/spot" || r.UserAgent() != "Wavetrail" {
			t.Errorf("%s asked for %s", r.UserAgent(), r.RequestURI)
		}
		fmt.Fprint(w, list)
	}))
	defer site.Close()
	r := new(sourcetest.Recorder)
	r.Start(t, Source{}, source.Spec{URL: site.URL, Calls: followed.Calls})
	r.Expect("connected")
	r.Expect(`{"spotter":"K1ZZQ","frequency_khz":14285.0,"dx_call":"K1ZZQ/P","mode":"UNKNOWN"`, `"grid":"FN32UI","park":"US-0817"`)
	r.Expect(`{"spotter":"W9ZZQ","frequency_khz":14285.5,"dx_call":"K1ZZQ/P","mode":"SSB"`, `"at":"2026-03-14T09:40:01Z"`,
		`"comment":"59 in Illinois","park":"US-0817","park_name":"Quabbin Reservoir","source":"pota"`)
	r.Expect(`damaged: frequency "twenty" is not a number of kHz`)
}

func TestFailureKeepsToTheRate(t *testing.T) {
	for retryAfter, want := range map[string]time.Duration{"": time.Minute, "600": 10 * time.Minute} {
		site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Retry-After", retryAfter)
			w.WriteHeader(http.StatusTooManyRequests)
		}))
		err := Source{}.Connect(t.Context(), source.Spec{URL: site.URL}, source.Session{Allow: outbound.OfflineRule(true)})
		site.Close()
		if least, _ := errors.AsType[source.MinPause](err); least.Pause != want {
			t.Errorf("after %v the pause is %v, want %v", err, least.Pause, want)
		}
	}
}

// spotsIn returns the spots of an answer that are not among seen.
func spotsIn(answer string, seen map[key]bool) (spots []spot.Spot, keys map[key]bool) {
	var records []json.RawMessage
	_ = json.Unmarshal([]byte(answer), &records) // a damaged answer has none
	keys = passOn(records, seen, followed, source.Session{Received: func(_ int, s spot.Spot, err error) {
		if err == nil {
			spots = append(spots, s)
		}
	}})
	return spots, keys
}

func TestOnlyNewsIsPassedOn(t *testing.T) {
	_, seen := spotsIn(list, nil)
	news, _ := spotsIn(strings.Replace(list, "09:40:01", "09:50:00", 1), seen)
	if len(news) != 1 || news[0].At.Minute() != 50 {
		t.Errorf("the second answer gave %v", news)
	}
}

func FuzzAnswer(f *testing.F) {
	f.Add(list)
	f.Fuzz(func(t *testing.T, answer string) {
		spots, _ := spotsIn(answer, nil)
		for _, s := range spots {
			if !followed.Follows(s.DXCall) || !utf8.ValidString(s.Comment+s.Park+s.ParkName) || !json.Valid(s.AppendJSON(nil)) {
				t.Errorf("the spot is %+v", s)
			}
		}
	})
}
