package api_test

import (
	"encoding/xml"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/paulmach/orb/geojson"

	"github.com/wavetrail/wavetrail/api"
	"github.com/wavetrail/wavetrail/api/tracks"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/internal/tracks/ingest"
)

const (
	car = "/api/v1/positions?device=car"
	t0  = testbed.CardStart
)

type object = map[string]any

func point(tst int64, lat float64) string {
	return fmt.Sprintf(`{"tst":%d,"lat":%v,"lon":8.5}`, tst, lat)
}

// column returns one key of every object that a path gives, as text.
func column(t *testing.T, s *testbed.Server, path, key string, header ...string) string {
	t.Helper()
	var values []string
	for _, o := range testbed.Decode[[]object](t, s.OK("GET", path, "", header...)) {
		values = append(values, fmt.Sprint(o[key]))
	}
	return strings.Join(values, " ")
}

func equal(t *testing.T, what string, got, want any) {
	t.Helper()
	if g := strings.TrimSpace(fmt.Sprint(got)); g != fmt.Sprint(want) {
		t.Errorf("%s: got %s, want %v", what, g, want)
	}
}

func refused(t *testing.T, reply testbed.Reply, status int, code, says string) {
	t.Helper()
	problem := testbed.Decode[object](t, reply.Body)
	if text, _ := problem["error"].(string); reply.Status != status || problem["code"] != code || !strings.Contains(text, says) {
		t.Errorf("got %d %s; want %d %s naming %q", reply.Status, reply.Body, status, code, says)
	}
}

func TestNewerWinsAndLatePointsJoinTheHistory(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	socket := s.Dial("/api/v1/stream")
	for _, p := range []string{point(t0+10, 47.2), point(t0, 47.1), point(t0+10, 47.15), point(t0+10, 47.2), point(t0+20, 0.5)} {
		s.OK("POST", "/api/v1/positions?user=+ME&device=Car", "["+p+"]")
		if strings.Contains(p, "47.15") {
			equal(t, "the last after a late point and a tie", column(t, s, "/api/v1/last", "lat"), "47.2")
		}
	}
	equal(t, "history", column(t, s, car, "lat"), "47.1 47.2 47.15 0.5")
	equal(t, "newest two", column(t, s, car+"&limit=2", "lat"), "0.5 47.15")
	equal(t, "from inclusive, to exclusive", column(t, s, car+"&from=2025-06-15T14:00:10Z&to="+fmt.Sprint(t0+20), "lat"), "47.2 47.15")
	equal(t, "fields", s.OK("GET", car+"&limit=1&fields=lon,geohash", ""), "[\n"+`{"lon":8.5,"geohash":"s0n4c7j"}`+"\n]")
	equal(t, "users", s.OK("GET", "/api/v1/users", ""), `[{"user":"me","devices":["car"]}]`)
	equal(t, "an unknown device", column(t, s, "/api/v1/positions?device=boat", "lat"), "")

	var events []string
	for range 6 {
		frame := socket.Expect(ingest.Stored, ingest.LastUpdated)
		events = append(events, fmt.Sprint(frame["event"], " ", frame["lat"]))
	}
	equal(t, "events", strings.ReplaceAll(strings.Join(events, ", "), "location.", ""),
		"stored 47.2, last_updated 47.2, stored 47.1, stored 47.15, stored 0.5, last_updated 0.5")
}

func TestQueriesAreAnnounced(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	s.OK("POST", car, point(t0, 47))
	socket := s.Dial("/api/v1/stream")
	socket.Expect("hello")
	s.OK("GET", car+"&from=2025-06-15&to=2025-06-16&format=gpx", "")
	s.OK("GET", "/api/v1/last?device=car", "")
	s.OK("GET", "/api/v1/users", "")
	equal(t, "history", socket.Expect(), "map[device:car event:location.history_queried from_time:2025-06-15T00:00:00Z output_format:gpx record_count:1 to_time:2025-06-16T00:00:00Z user:me]")
	equal(t, "last", socket.Expect(), "map[device:car event:location.last_queried tst:1.749996e+09 user:me]")
	equal(t, "users", socket.Expect(), "map[event:location.users_listed user_count:1]")
}

func TestAnAbsurdFutureDoesNotFreezeTheLastPosition(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	socket, now := s.Dial("/api/v1/stream"), time.Now().Unix()
	s.OK("POST", car, point(now+10*365*86400, 10))
	s.OK("POST", car, point(now, 47))
	equal(t, "last", column(t, s, "/api/v1/last", "lat"), "47")
	equal(t, "the first last_updated", socket.Expect(ingest.LastUpdated)["lat"], "47")
	equal(t, "history", column(t, s, car, "lat"), "47 10")
}

func TestExtraMetadataNeverOverwrites(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	s.OK("POST", car, `[{"time":"2025-06-15T14:00:00Z","lat":47,"lon":8,"colour":"red"}]`)
	s.OK("PUT", "/api/v1/devices/extra?device=car", `{"lat":1,"user":"other","colour":"blue","plate":"ZG 1"}`)
	last := testbed.Decode[[]object](t, s.OK("GET", "/api/v1/last?user=me&device=car", ""))[0]
	equal(t, "last", fmt.Sprintln(last["lat"], last["user"], last["colour"], last["plate"]), "47 me red ZG 1")
	equal(t, "history is not enriched with it", column(t, s, car, "plate"), "<nil>")
}

func TestEveryFormat(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	s.OK("POST", "/api/v1/imports?device=car&wait=1", testbed.Card(0, 3))
	equal(t, "csv", s.OK("GET", car+"&format=csv", ""), strings.TrimSpace(testbed.Card(0, 3)))
	if points, err := geojson.UnmarshalFeatureCollection([]byte(s.OK("GET", car+"&format=geojson", ""))); err != nil || len(points.Features) != 3 {
		t.Errorf("geojson: %v, %v", points, err)
	}
	line, err := geojson.UnmarshalFeature([]byte(s.OK("GET", car+"&format=linestring", "")))
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "linestring", line.Geometry, "[[8 47.1] [8.000001 47.10018] [8.000002 47.10036]]")
	for _, format := range []string{"gpx", "xml"} {
		var document struct {
			Track  []string `xml:"trk>trkseg>trkpt>time"`
			Points []string `xml:"position>time"`
		}
		if err := xml.Unmarshal([]byte(s.OK("GET", car+"&format="+format, "")), &document); err != nil || len(document.Track)+len(document.Points) != 3 {
			t.Errorf("%s: %v, %v", format, document, err)
		}
	}
	equal(t, "a name in a header", s.Do("GET", `/api/v1/positions?device=a%22%3Bb&format=gpx&download=1`, "").Header.Get("Content-Disposition"),
		`attachment; filename="me-a\";b.gpx"`)
}

func TestBadRequestsNameTheirCauseAndStoreNothing(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	many := "[" + strings.Repeat(point(t0, 47)+",", ingest.MaxPost) + point(t0, 47) + "]"
	for _, c := range []struct {
		method, path, body string
		status             int
		code, says         string
	}{
		{"POST", car, "[" + point(t0, 47) + "," + point(t0, 91) + "]", 400, "INVALID_REQUEST", "latitude 91"},
		{"POST", car, `[{"lat":47,"lon":8}]`, 400, "INVALID_REQUEST", "tst"},
		{"POST", car, "[" + point(t0, 47), 400, "INVALID_REQUEST", ""},
		{"POST", "/api/v1/positions", point(t0, 47), 400, "INVALID_REQUEST", "device name is missing"},
		{"POST", car, many, 413, "TOO_LARGE", "50000"},
		{"GET", car + "&format=shp", "", 400, "INVALID_REQUEST", "shp"},
		{"GET", car + "&from=soon", "", 400, "INVALID_REQUEST", "from"},
		{"GET", car + "&from=2025-02&to=2025-01", "", 400, "INVALID_REQUEST", "after"},
		{"GET", car + "&limit=-1", "", 400, "INVALID_REQUEST", "limit"},
		{"PUT", car, "", 405, "METHOD_NOT_ALLOWED", "GET or POST or DELETE"},
		{"GET", "/api/v1/nothing", "", 404, "NOT_FOUND", "route"},
		{"PUT", "/api/v1/devices/extra?device=car", `{"a":"` + strings.Repeat("x", 70_000) + `"}`, 413, "TOO_LARGE", "65536"},
	} {
		refused(t, s.Do(c.method, c.path, c.body), c.status, c.code, c.says)
	}
	equal(t, "an announced size", announce(t, s, "POST", car, tracks.MaxPostBody+1), 413)
	equal(t, "a huge header", s.Do("GET", "/health", "", "X-Pad", strings.Repeat("x", api.MaxHeader+8192)).Status, 431)
	equal(t, "0,0", s.OK("POST", car, `[{"tst":1749996000,"lat":0,"lon":0}]`), `{"added":0,"known":0,"skipped":1}`)
	equal(t, "devices", s.OK("GET", "/api/v1/devices", ""), "[]")
}

func TestDeleting(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	s.OK("POST", "/api/v1/imports?device=car&wait=1", testbed.Card(0, 10))
	s.OK("POST", car, point(t0+50, 47))
	s.OK("POST", "/pub?u=me&d=car", fmt.Sprintf(`{"_type":"transition","event":"enter","desc":"clinic","lat":47,"lon":8,"tst":%d}`, t0+5))
	equal(t, "events", column(t, s, "/api/v1/transitions", "region"), "clinic")
	for _, vague := range []string{"", "&form=2025-06-15&to=2026", "&from=", "&all=1&from=2025", "&tst=1749996000"} {
		equal(t, "deleting "+vague, s.Do("DELETE", car+vague, "").Status, 400)
	}
	deleted := func(path string) any { return testbed.Decode[object](t, s.OK("DELETE", path, ""))["deleted"] }
	equal(t, "a point", deleted(car+"&tst=1749996050&lat=47&lon=8.5"), 1)
	equal(t, "a range", deleted(fmt.Sprintf("%s&from=%d&to=%d", car, t0+2, t0+9)), 7)
	equal(t, "what is left", column(t, s, car, "lon"), "8 8.000001 8.000009")
	equal(t, "the range's events", column(t, s, "/api/v1/transitions", "region"), "")
	equal(t, "the last falls back", column(t, s, "/api/v1/last", "lon"), "8.000009")
	equal(t, "a replay from the start", s.Dial("/api/v1/stream?cursor=0").Expect(ingest.Stored, ingest.LastUpdated, ingest.Changed)["event"], ingest.Changed)
	equal(t, "the original stays", s.OK("GET", "/api/v1/imports/1/file", ""), strings.TrimSpace(testbed.Card(0, 10)))
	equal(t, "the device", deleted("/api/v1/devices?device=car"), 3)
	equal(t, "afterwards", s.OK("GET", "/api/v1/devices", "")+s.OK("GET", "/api/v1/imports", ""), "[]\n[]")
}

func TestStreamTakesTheManualsEventsAndNoOthers(t *testing.T) {
	manual, err := os.ReadFile("../docs/api.md")
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(manual), "| `event` | Keys beside")
	table, _, _ = strings.Cut(table, "\n\n")
	var events []string
	for _, cell := range regexp.MustCompile("(?m)^\\| `(.*?)` \\|").FindAllStringSubmatch(table, -1) {
		events = append(events, strings.Split(cell[1], "`, `")...)
	}
	socket := testbed.Serve(t, testbed.Options{}).Dial("/api/v1/stream")
	socket.WriteJSON(object{"events": []string{"spots"}})
	_, refusal, _ := strings.Cut(socket.Expect("error")["error"].(string), "there is no event ")
	equal(t, "the refusal", refusal, `"spots"; there are `+strings.Join(events, ", "))
	socket.WriteJSON(object{"events": events})
	socket.Expect("chosen")
}

func TestStreamResumesAndNarrows(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	socket := s.Dial("/api/v1/stream?device=Car&event=location.stored")
	s.OK("POST", "/api/v1/positions?device=boat", point(t0, 1))
	s.OK("POST", car, point(t0, 2))
	first := socket.Expect(ingest.Stored)
	equal(t, "narrowed", first["lat"], 2)
	socket.WriteJSON(object{"devices": []string{"me/boat"}})
	socket.Expect("chosen")
	s.OK("POST", car, point(t0+1, 3))
	s.OK("POST", "/api/v1/positions?device=boat", point(t0+1, 4))
	equal(t, "chosen anew", socket.Expect(ingest.Stored)["lat"], 4)
	socket.WriteJSON(object{"device": "typo"})
	equal(t, "a bad frame", socket.Expect("error")["code"], "INVALID_REQUEST")

	s.Kill()
	s = testbed.Serve(t, testbed.Options{Data: s.Data})
	resumed := s.Dial(fmt.Sprint("/api/v1/stream?cursor=", first["cursor"]))
	equal(t, "after a restart", fmt.Sprint(resumed.Expect(ingest.Stored)["lat"], resumed.Expect(ingest.Stored)["lat"]), "3 4")
	s.Dial("/api/v1/stream?cursor=9999").Expect("reset")
}
