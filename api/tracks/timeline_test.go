package tracks_test

import (
	"context"
	"encoding/json"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wavetrail/wavetrail/api/tracks"
	"github.com/wavetrail/wavetrail/internal/platform/httpx"
	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
	"github.com/wavetrail/wavetrail/internal/tracks/towns"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

type server struct {
	t   *testing.T
	db  *storage.DB
	mux *http.ServeMux
}

// start serves a car that drives north for ten minutes and parks for ten, and
// a phone with no positions.
func start(t *testing.T) server {
	s := server{t, storagetest.Open(t), http.NewServeMux()}
	service := timeline.New(s.db, towns.New(func() (io.ReadCloser, error) { return nil, fs.ErrNotExist }))
	for _, r := range tracks.TimelineRoutes(service, func(r *http.Request) ([]storage.Device, error) {
		all, err := s.db.Devices(r.Context())
		name := r.URL.Query().Get("device")
		return slices.DeleteFunc(all, func(d storage.Device) bool { return name != "" && d.Name != name }), err
	}) {
		s.mux.HandleFunc(r.Pattern, func(w http.ResponseWriter, req *http.Request) {
			if err := r.Handle(w, req); err != nil {
				status, problem := httpx.Explain(err)
				httpx.JSON(w, status, problem)
			}
		})
	}
	s.add("phone")
	s.add("car", row(0, 47e7), row(10, 47.1e7), row(20, 47.1e7))
	return s
}

func row(minute int64, lat int32) track.Position {
	return track.Position{Time: 1_750_000_200_000 + minute*60_000, Lat: lat, Lon: 8e7}
}

func (s server) add(device string, rows ...track.Position) {
	err := s.db.Write(s.t.Context(), storage.UserScope("ada"), func(ctx context.Context, tx *storage.Tx) error {
		d, err := tx.EnsureDevice(ctx, "ada", device)
		if err == nil {
			_, err = tx.AddPositions(ctx, &d, rows, 0)
		}
		return err
	})
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s server) get(path, tag string) *httptest.ResponseRecorder {
	w, r := httptest.NewRecorder(), httptest.NewRequest("GET", "/api/v1/"+path, nil)
	r.Header.Set("If-None-Match", tag)
	s.mux.ServeHTTP(w, r)
	return w
}

func TestAnswers(t *testing.T) {
	const swiss = `"country_code":"CH","timezone":"Europe/Zurich"`
	const whole = `"distance_m":11119.508,"moving_s":600,"trips":1,"unrecorded_m":0,"modes":{"vehicle":11119.508}`
	s := start(t)
	for path, want := range map[string]string{
		"trips": `[{"kind":"trip","user":"ada","device":"car","name":"Trip","start":"2025-06-15T15:10:00Z","end":"2025-06-15T15:20:00Z",
			"distance_m":11119.508,"points":2,"moving_s":600,"avg_speed_kmh":66.72,"max_speed_kmh":66.72,"climb_m":0,"descent_m":0,
			"bounds":[8,47,8,47.1],"from":{"lat":47,"lon":8,` + swiss + `},"to":{"lat":47.1,"lon":8,` + swiss + `},
			"mode":"vehicle","mode_source":"guess","purpose":"","note":""}]`,
		"stays": `[{"kind":"stay","user":"ada","device":"car","start":"2025-06-15T15:20:00Z","end":"2025-06-15T15:30:00Z",
			"points":2,"lat":47.1,"lon":8,` + swiss + `}]`,
		"totals?tz=Pacific/Auckland":                         `[{"period":"2025-06-16",` + whole + `}]`,
		"totals?by=year":                                     `[{"period":"2025",` + whole + `}]`,
		"extent?from=2025-06-15T15:15:00Z":                   `{"bounds":[8,47.05,8,47.1],"distance_m":5559.754,"moving_s":300,"trips":0,"unrecorded_m":0,"modes":{"vehicle":5559.754}}`,
		"countries?first_day=2025-06-15&last_day=2025-06-15": `[{"country_code":"CH","name":"Switzerland","days":1,"first":"2025-06-15","last":"2025-06-15","cities":[]}]`,
		"countries?first_day=2025-06-16&last_day=2025-06-17": `[]`,
		"trips?mode=walk,bike":                               `[]`,
		"profile?device=car&to=1750000500":                   `[{"tst":1750000200,"time":"2025-06-15T15:10:00Z","lat":47,"lon":8,"speed_kmh":66.717,"distance_m":0}]`,
		"trips?device=phone":                                 `[]`,
		"totals?device=phone":                                `[]`,
		"profile?device=phone":                               `[]`,
		"extent?device=phone":                                `{"bounds":null,"distance_m":0,"moving_s":0,"trips":0,"unrecorded_m":0,"modes":{}}`,
	} {
		var got, wanted any
		body := s.get(path, "").Body.Bytes()
		if json.Unmarshal(body, &got) != nil || json.Unmarshal([]byte(want), &wanted) != nil {
			t.Fatalf("%s: got %s", path, body)
		}
		if diff := cmp.Diff(wanted, got); diff != "" {
			t.Errorf("%s: %s", path, diff)
		}
	}
	if body := s.get("nearest?device=car&tst=1750000800&lat=47.10001&lon=8", "").Body.String(); !strings.Contains(body, `"lat":47.1,`) {
		t.Errorf("nearest: got %s", body)
	}
}

func TestPicturesAreCachedUntilPositionsChange(t *testing.T) {
	s, minute := start(t), int64(20)
	for path, contentType := range map[string]string{"tiles/5/16/11.mvt?heat=1": "application/vnd.mapbox-vector-tile", "map.svg?width=160&height=90": "image/svg+xml"} {
		first := s.get(path, "")
		tag := first.Header().Get("ETag")
		if h := first.Header(); first.Code != 200 || tag == "" || h.Get("Content-Type") != contentType || h.Get("Cache-Control") != "private, no-cache" {
			t.Fatalf("%s: got %d with %v", path, first.Code, h)
		}
		if again := s.get(path, `"other", W/`+tag); again.Code != http.StatusNotModified || again.Body.Len() != 0 {
			t.Errorf("%s again: got %d", path, again.Code)
		}
		minute += 10
		s.add("car", row(minute, 47e7+int32(minute)*1e5))
		if changed := s.get(path, tag); changed.Code != 200 || changed.Header().Get("ETag") == tag || changed.Body.String() == first.Body.String() {
			t.Errorf("%s after a new position: got %d, and the old tag or picture", path, changed.Code)
		}
	}
}

func TestAJoinedPictureLacksALeftOutDevice(t *testing.T) {
	s := start(t)
	const path = "tiles/5/16/11.mvt?heat=1&joined=1"
	before := s.get(path, "")
	if err := s.db.SetDocument(t.Context(), "ada", "car", timeline.SettingsDocument, []byte(`{"left_out":true}`), ""); err != nil {
		t.Fatal(err)
	}
	if after := s.get(path, before.Header().Get("ETag")); before.Body.Len() == 0 || after.Code != 200 || after.Body.Len() != 0 {
		t.Errorf("%d bytes before, and %d with status %d after", before.Body.Len(), after.Body.Len(), after.Code)
	}
}

func TestRefusals(t *testing.T) {
	s := start(t)
	for path, cause := range map[string]string{
		"tiles/19/0/0.mvt":                        "zooms go from 0 to 18",
		"tiles/2/4/0.mvt":                         "no tile 2/4/0",
		"tiles/2/-1/0.mvt":                        "whole numbers",
		"tiles/2/1/0.png":                         "z/x/y.mvt",
		"map.svg?width=4097":                      "16 to 4096",
		"map.svg?height=0":                        "16 to 4096",
		"trips?from=yesterday-ish":                "from",
		"stays?from=1750000001&to=1750000000":     "ends before it starts",
		"trips?mode=hovercraft":                   "must be one of",
		"trips?format=csv&unit=league":            "km or mi",
		"visits":                                  "needs place, q",
		"visits?lat=47":                           "lat and lon",
		"search":                                  "needs q",
		"countries?year=99":                       "1970",
		"totals?by=week":                          "day, month or year",
		"totals?tz=Mars/Olympus":                  "no time zone",
		"totals?tz=Local":                         "no time zone",
		"profile":                                 "one device",
		"profile?device=bike":                     "no such device",
		"nearest?device=car":                      "needs tst",
		"nearest?device=car&tst=9&lat=95&lon=8":   "latitude",
		"nearest?device=car&tst=9&lat=47.1&lon=8": "has no position",
	} {
		if w := s.get(path, ""); w.Code/100 != 4 || !strings.Contains(w.Body.String(), cause) || w.Header().Get("ETag") != "" {
			t.Errorf("%s: got %d %s", path, w.Code, w.Body)
		}
	}
}
