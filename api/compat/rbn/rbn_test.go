package rbn_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/api/compat/rbn"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/radio/feeds"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/radio/stations/stationstest"
	"github.com/wavetrail/wavetrail/storage/spotstore"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

func TestRoutes(t *testing.T) {
	db := storagetest.Open(t)
	heard, _ := spot.Parse([]byte("DX de W3ZZQ-#: 14025.0 W6ZZQ CW 20 dB 25 WPM CQ 0936Z"), time.Now())
	a, record := spotstore.Arrival{Spot: heard, Queues: []int{0}}, string(heard.AppendJSON(nil))
	layout := spotstore.Layout{Queues: []spotstore.QueueLimit{{Name: "w6/p", MaxKept: 2}}, MaxBytes: 1 << 20}
	if err := spotstore.New(db).Append(t.Context(), layout, []spotstore.Arrival{a, a, a}); err != nil {
		t.Fatal(err)
	}
	on := &feeds.Queues{DefaultMaxKept: 2, GlobalMaxBytes: 1 << 20}
	for _, c := range []struct {
		queues *feeds.Queues
		path   string
		status int
		body   string
	}{
		{nil, "/spots/filters", 404, `{"error":"Storage not configured","code":"NOT_FOUND","note":"The config file has no [storage]`},
		{nil, "/spots/filter/filter_1", 404, `{"error":"Storage not configured"`},
		{on, "/spots/filters", 200, `["w6/p","filter_1"]`},
		{on, "/spots/filter/w6%2Fp", 200, `{"filter":"w6/p","spots":[{"seq":2,"spot":` + record + `},{"seq":3,"spot":` + record + `}],"latest_seq":3,"overflow_count":1}`},
		{on, "/spots/filters/w6%2Fp?since=2", 200, `{"filter":"w6/p","spots":[{"seq":3,`},
		{on, "/spots/filter/w6%2Fp?since=18446744073709551615", 200, `{"filter":"w6/p","spots":[],"latest_seq":3,"overflow_count":1}`},
		{on, "/spots/filter/filter_1", 200, `{"filter":"filter_1","spots":[],"latest_seq":0,"overflow_count":0}`},
		{on, "/spots/filter/x", 404, `{"error":"Filter 'x' not found","code":"NOT_FOUND"}`},
		{on, "/spots/filter/filter_1?since=-1", 400, `{"error":"since`},
		{on, "/spots/filter/filter_1?since=", 400, `{"error":"since`},
	} {
		service, err := feeds.New(t.Context(), feeds.Options{DB: db, Stations: stationstest.Open(t, db), Offline: true, Queues: c.queues, Filters: []spot.FilterSpec{{Name: "w6/p"}, {}}})
		if err != nil {
			t.Fatal(err)
		}
		mux := http.NewServeMux()
		for _, r := range rbn.Routes(service) {
			mux.HandleFunc(r.Pattern, func(w http.ResponseWriter, request *http.Request) {
				if err := r.Handle(w, request); err != nil {
					status, problem := httpx.Explain(err)
					httpx.JSON(w, status, problem)
				}
			})
		}
		w := httptest.NewRecorder()
		mux.ServeHTTP(w, httptest.NewRequest("GET", c.path, nil))
		if w.Code != c.status || !strings.HasPrefix(w.Body.String(), c.body) {
			t.Errorf("%s: %d %s", c.path, w.Code, w.Body)
		}
	}
}
