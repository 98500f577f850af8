package radio_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/api/radio"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/radio/feeds"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/radio/stations/stationstest"
	"github.com/wavetrail/wavetrail/storage/spotstore"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

// step is a request as "METHOD path [If-Match]", and what its answer holds;
// after a ! is what it must not hold.
type step struct {
	request, body string
	status        int
	answer        string
}

// play uses a service that is not running, so no feed is dialled.
func play(t *testing.T, steps []step) {
	db := storagetest.Open(t)
	var batch []spotstore.Arrival
	for _, line := range []string{"DX de W3ZZQ-#: 14025.0 W6ZZQ/P CW 20 dB 25 WPM CQ 0936Z", "DX de F4ZZQ: 7001.0 DL9ZZQ <b> 0937Z"} {
		heard, _ := spot.Parse([]byte(line), time.Date(2026, 3, 14, 10, 0, 0, 0, time.UTC))
		batch = append(batch, spotstore.Arrival{Spot: heard})
	}
	if err := spotstore.New(db).Append(t.Context(), spotstore.Layout{}, batch); err != nil {
		t.Fatal(err)
	}
	service, err := feeds.New(t.Context(), feeds.Options{
		DB: db, Stations: stationstest.Open(t, db), Offline: true, Filters: []spot.FilterSpec{{Name: "w6", DXCall: spot.Patterns{"W6*"}}},
		Feeds: []feeds.FeedSpec{{Name: "club", Host: "club.test", HostNamed: true, Callsign: "K1ZZQ"}},
	})
	if err != nil {
		t.Fatal(err)
	}
	mux := http.NewServeMux()
	for _, r := range radio.Routes(service) {
		if reads := strings.HasPrefix(r.Pattern, "GET") || strings.HasSuffix(r.Pattern, "preview"); reads == (r.Access == httpx.Admin) {
			t.Errorf("%s has access %d", r.Pattern, r.Access)
		}
		mux.HandleFunc(r.Pattern, func(w http.ResponseWriter, request *http.Request) {
			if err := r.Handle(w, request); err != nil {
				status, problem := httpx.Explain(err)
				httpx.JSON(w, status, problem)
			}
		})
	}
	for _, s := range steps {
		words := strings.Fields(s.request)
		w, r := httptest.NewRecorder(), httptest.NewRequest(words[0], "/api/v1/"+words[1], strings.NewReader(s.body))
		r.Header["If-Match"] = words[2:]
		mux.ServeHTTP(w, r)
		got := "ETag " + w.Header().Get("ETag") + " " + w.Body.String()
		want, unwanted, forbids := strings.Cut(s.answer, "!")
		if w.Code != s.status || !strings.Contains(got, want) || forbids && strings.Contains(got, unwanted) {
			t.Errorf("%s %.80s: %d %s, want %d %s", s.request, s.body, w.Code, got, s.status, s.answer)
		}
	}
}

func TestRecentSpots(t *testing.T) {
	play(t, []step{
		{"GET spots?limit=1", "", 200, `"filters":[],"from":{"lat":51,"lon":10,"grid":"JO51","source":"prefix","rough":true,"country":"Germany","continent":"EU"},"to":null}]!W6ZZQ`},
		{"GET spots?call=w6", "", 200, `W6ZZQ/P!DL9ZZQ`},
		{"GET spots?call=DL9Z*", "", 200, `DL9ZZQ!W6ZZQ`},
		{"GET spots?call=DL9Z", "", 200, " []"},
		{"GET spots?filter=w6", "", 200, `"filters":["w6"]!DL9ZZQ`},
		{"GET spots?call=w6zzq", "", 200, `W6ZZQ/P!DL9ZZQ`},
		{"GET spots?from=2026-03-14T09:36:00Z&to=2026-03-14T09:37:00Z", "", 200, `W6ZZQ/P!DL9ZZQ`},
		{"GET spots?call=K1ZZQ", "", 200, " []"},
		{"GET spots?call=%00%ff", "", 400, "call"},
		{"GET spots?filter=x", "", 404, "not found"},
		{"GET spots?limit=5001", "", 400, "limit"},
		{"GET spots/activity?hours=73", "", 400, "1 to 72"},
		{"GET spots/stations?minutes=1441", "", 400, "1 to 1440"},
		{"POST filters/preview", `{"bands":["40m"]}`, 200, `"searched":2,"matched":1!W6ZZQ`},
		{"POST filters/preview", `{"polo_notes_url":"https://calls.test/"}`, 200, "once the filter is saved"},
	})
}

func TestEditingFilters(t *testing.T) {
	play(t, []step{
		{"PUT filters/mine", `{"dx_call":"DL*","bands":[]}`, 200, `ETag "1" {"name":"mine","dx_call":["DL*"],"base_call":false,"bands":[],`},
		{"PUT filters/mine", `{}`, 409, "exists already"},
		{`PUT filters/mine "1"`, `{"name":"mine","dx_call":["DL*"],"source":"dashboard","version":1}`, 200, `ETag "2"`},
		{`PUT filters/mine "1"`, `{}`, 412, "elsewhere"},
		{"GET filters/mine", "", 200, `ETag "2"!bands`},
		{"GET spots?filter=mine", "", 200, "DL9ZZQ!W6ZZQ"},
		{"GET filters", "", 200, `"queues":false,"note":"The config file has no [storage]`},
		{"PUT filters/w6", `{}`, 409, "config file"},
		{"PUT filters/x", `{"dx_call":"W*6"}`, 400, "wildcard"},
		{"PUT filters/x", `{"band":["20m"]}`, 400, "band"},
		{"PUT filters/x", `{"name":"y"}`, 400, "rename"},
		{"PUT filters/x", `{"bands":["20"]}`, 400, "is not one of [2200m"},
		{"PUT filters/x", `{"min_snr":30,"max_snr":3}`, 400, "min_snr is above max_snr"},
		{"PUT filters/x", strings.Repeat(" ", radio.MaxBody+1), 413, "limit"},
		{"DELETE filters/mine", "", 412, "If-Match"},
		{`DELETE filters/mine "1"`, "", 412, "elsewhere"},
		{`DELETE filters/mine "2"`, "", 204, ""},
		{"GET filters/mine", "", 404, "not found"},
	})
}

func TestEditingFeeds(t *testing.T) {
	play(t, []step{
		{"PUT feeds/rbn", `{"callsign":"k1zzq","password":"sesame"}`, 200, `"host":"telnet.reversebeacon.net","port":7000,"callsign":"K1ZZQ","commands":[],"source":"dashboard","state":"offline"`},
		{"GET feeds", "", 200, "--offline!sesame"},
		{"PUT feeds/again", `{"callsign":"K1ZZQ"}`, 409, "SSID"},
		{"PUT feeds/club", `{"callsign":"K1ZZQ-2"}`, 409, "config file"},
		{"PUT feeds/x", `{"callsign":"N0CALL"}`, 400, "placeholder"},
		{"PUT feeds/x", `{}`, 400, "not a callsign"},
		{"PUT feeds/x", `{"callsign":"K1ZZQ","host":"club.test:23"}`, 400, "host"},
		{"PUT feeds/x", `{"callsign":"K1ZZQ","port":70000}`, 400, "port"},
		{"PUT feeds/x", `{"callsign":"K1ZZQ","commands":["a\r\nb"]}`, 400, "commands"},
		{"PUT feeds/x", `{"callsign":"K1ZZQ","commands":[` + strings.Repeat(`"a",`, feeds.MaxCommands) + `"a"]}`, 400, "commands"},
		{"PUT feeds/x", `{"callsign":"K1ZZQ","commands":["` + strings.Repeat("a", feeds.MaxCommandLength+1) + `"]}`, 400, "commands"},
		{"POST feeds/club/restart", "", 200, `"source":"config","state":"connecting"`},
		{"DELETE feeds/club", "", 409, "config file"},
		{"DELETE feeds/rbn", "", 204, ""},
		{"POST feeds/rbn/restart", "", 404, "no feed"},
	})
}
