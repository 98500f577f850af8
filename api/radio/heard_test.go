package radio_test

import (
	"encoding/base64"
	"encoding/csv"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"github.com/wavetrail/wavetrail/internal/radio/radiosim"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
	"github.com/wavetrail/wavetrail/internal/radio/stations/stationstest"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

const (
	password = "correct horse battery"
	archive  = "W3ZZQ,K,NA,7028,40m,K1ZZQ/P,K,NA,CQ,11,2026-03-14 09:36:05,28,CW\nW3ZZQ,K,NA,7030,40m,JA1ZZQ,JA,AS,CQ,-4,2026-03-14 09:36:05,28,CW\ntorn\n"
)

func as(user string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password))
}

// site has the administrator root, and the members ada and bo.
type site struct {
	*testbed.Server
	t *testing.T
}

func open(t *testing.T, config string) site {
	t.Parallel()
	s := site{testbed.Serve(t, testbed.Options{Config: config}), t}
	s.OK("PUT", "/api/v1/stations/cty", stationstest.Cty)
	s.OK("PUT", "/api/v1/stations/skimmers", stationstest.Skimmers)
	s.OK("POST", "/api/v1/accounts", fmt.Sprintf(`{"name":"root","admin":true,"password":%q}`, password))
	for _, user := range []string{"ada", "bo"} {
		s.want("root POST accounts", fmt.Sprintf(`{"name":%q,"password":%q}`, user, password), 201, "")
	}
	return s
}

// want sends "user METHOD path". The answer must hold what is before a !, and not what is after.
func (s site) want(request, body string, status int, answer string) string {
	s.t.Helper()
	words := strings.Fields(request)
	reply := s.Do(words[1], "/api/v1/"+words[2], body, "Authorization", as(words[0]))
	held, unwanted, forbids := strings.Cut(answer, "!")
	if reply.Status != status || !strings.Contains(reply.Body, held) || forbids && strings.Contains(reply.Body, unwanted) {
		s.t.Errorf("%s: %d %s, want %d %s", request, reply.Status, reply.Body, status, answer)
	}
	return reply.Body
}

func TestATrackStaysPrivateOnEveryWayOut(t *testing.T) {
	feed, err := radiosim.Listen()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(feed.Close)
	alerted := make(chan string, 9)
	hook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		alerted <- string(body)
	}))
	t.Cleanup(hook.Close)
	s := open(t, fmt.Sprintf("callsign = 'K1ZZQ'\nhost = '127.0.0.1'\nport = %d\n[[filters]]\nname = 'all'\n[[alerts]]\nfilter = 'all'\nurl = %q", feed.Port(), hook.URL))
	s.want("ada PUT operators/k1zzq", `{"home_grid":"fn42"}`, 200, `"home_grid":"FN42"`)
	s.want("ada POST positions?device=car", fmt.Sprintf(`[{"lat":47.1,"lon":8,"speed_kmh":0,"tst":%d}]`, time.Now().Unix()-600), 200, "")

	socket, _, err := websocket.DefaultDialer.Dial("ws"+s.URL[len("http"):]+"/api/v1/stream?event=spot&cursor=0", http.Header{"Authorization": {as("bo")}})
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	testbed.Eventually(t, "the feed", func() bool { return strings.Contains(s.want("bo GET feeds", "", 200, ""), `"connected"`) })
	feed.Send("DX de W3ZZQ: 14025.0 K1ZZQ/P =1+1;@x " + time.Now().UTC().Format("1504Z"))
	const home = `"from":{"lat":42.5,"lon":-71,"grid":"FN42","source":"home","rough":true`
	var frame []byte
	for socket.SetReadDeadline(time.Now().Add(time.Minute)); !strings.Contains(string(frame), "K1ZZQ/P"); {
		if _, frame, err = socket.ReadMessage(); err != nil {
			t.Fatal(err)
		}
	}
	testbed.Eventually(t, "the alert", func() bool { return len(alerted) > 0 })
	for _, text := range []string{string(frame), <-alerted} {
		if !strings.Contains(text, home) || !strings.Contains(text, `"to":{"lat":40.5,"lon":-75`) {
			t.Error(text)
		}
	}

	s.want("ada GET heard?call=K1ZZQ", "", 200, `"from":{"lat":47.1,"lon":8,"grid":"JN47ac","source":"track"`)
	s.want("ada GET heard?device=car", "", 200, `"distance_km":6382.1,"bearing_deg":296.4`)
	s.want("ada GET heard?call=K1ZZQ&format=geojson", "", 200, `"coordinates":[[8,47.1],`)
	for _, path := range []string{"heard?call=K1ZZQ", "heard?call=K1ZZQ&format=csv", "heard?call=K1ZZQ&format=geojson", "heard/places?call=K1ZZQ", "spots", "spots/stations"} {
		s.want("bo GET "+path, "", 200, "FN42!JN47")
		s.want("root GET "+path, "", 200, "FN42!JN47")
	}
	s.want("bo GET heard?user=ada&device=car", "", 403, "")
	s.want("ada PUT grants?reader=bo&device=car", "", 204, "")
	s.want("bo GET heard/places?user=ada&device=car", "", 200, "JN47ac")

	rows, err := csv.NewReader(strings.NewReader(s.want("ada GET heard?call=K1ZZQ&format=csv", "", 200, ""))).ReadAll()
	if err != nil || len(rows) != 2 || rows[1][slices.Index(rows[0], "comment")] != "'=1+1;'@x" {
		t.Errorf("%q, %v", rows, err)
	}
}

func TestWhoMayChangeWhat(t *testing.T) {
	s := open(t, "[[operators]]\ncallsign = 'DL9ZZQ'\nuser = 'bo'\n[[filters]]\nname = 'all'")
	for _, step := range []struct {
		request, body string
		status        int
		answer        string
	}{
		{"ada POST spots/imports", archive, 400, "no callsign is linked"},
		{"ada PUT operators/K1ZZQ/P", `{"devices":["Car"]}`, 200, `{"callsign":"K1ZZQ","user":"ada","home_grid":"","devices":["car"],"source":"dashboard","mine":true}`},
		{"bo PUT operators/K1ZZQ", `{}`, 403, "another user"},
		{"root PUT operators/K1ZZQ", `{}`, 403, "another user"},
		{"bo PUT operators/W1ZZQ", `{"user":"ada"}`, 403, "devices of ada"},
		{"bo DELETE operators/K1ZZQ", "", 403, ""},
		{"bo GET operators", "", 200, `"K1ZZQ","user":""!car`},
		{"bo PUT operators/DL9ZZQ", `{}`, 409, "config file"},
		{"bo PUT operators/hello", `{}`, 400, "not a callsign"},
		{"bo PUT operators/W1ZZQ", `{"home_grid":"Boston"}`, 400, "home_grid"},

		{"bo POST spots/imports?calls=K1ZZQ", archive, 403, ""},
		{"bo POST spots/imports?all=1", archive, 403, ""},
		{"ada POST spots/imports?name=a.csv", archive, 200, `{"added":1,"known":0,"left_out":1,"skipped":1,"skips":[{"file":"a.csv","line":3,"reason":`},
		{"root POST spots/imports?all=1", archive, 200, `{"added":1,"known":1,"left_out":0`},
		{"root POST spots/imports?all=1", "hello", 422, "not an RBN daily archive"},
		{"bo GET heard?call=JA1ZZQ&format=geojson", "", 200, "MultiLineString"},
		{"bo GET heard?call=JA1ZZQ&format=csv", "", 200, ",-4,"},
		{"bo GET heard?call=JA1ZZQ&to=2026-03-14T09:36:05Z", "", 200, "[]"},
		{"bo GET heard", "", 400, "either call"},
		{"bo GET heard?call=%00", "", 400, "callsign"},
		{"bo GET heard?call=K1ZZQ&format=kml", "", 400, "format"},
		{"bo GET spots/activity?hours=73", "", 400, "hours"},
		{"bo GET spots/stations?minutes=1441", "", 400, "minutes"},
		{"bo GET spots/stations?near=Boston", "", 400, "near"},
		{"bo GET spots/stations?band=21m", "", 400, "band"},
		{"root DELETE operators/K1ZZQ", "", 204, ""},
		{"ada GET operators/K1ZZQ", "", 404, ""},

		{"bo PUT stations/cty", stationstest.Cty, 403, ""},
		{"bo POST stations/refresh", "", 403, ""},
		{"root PUT stations/cty", stationstest.Skimmers, 422, "line 1"},
		{"root PUT stations/other", "x", 404, ""},
		{"root POST stations/refresh", "", 200, "--offline!none"},

		{"root PUT alerts/a", `{"filter":"none","url":"http://127.0.0.1/t"}`, 400, "no filter"},
		{"root PUT alerts/a", `{"filter":"all","url":"http://127.0.0.1/t"}`, 200, `"kind":"webhook","url":"http://127.0.0.1/t","quiet_s":600,"queue":{"pending":0`},
		{"bo GET alerts", "", 403, ""},
		{"bo GET alerts/a", "", 403, ""},
		{"bo PUT alerts/a", "{}", 403, ""},
		{"bo DELETE alerts/a", "", 403, ""},
		{"root DELETE alerts/a", "", 204, ""},
		{"root GET alerts", "", 200, "[]"},
	} {
		s.want(step.request, step.body, step.status, step.answer)
	}
	if reply := s.Do("PUT", "/api/v1/stations/cty", strings.Repeat("#", stations.MaxFileSize+1), "Authorization", as("root")); reply.Status != 413 {
		t.Errorf("a file over the limit: %d", reply.Status)
	}
}

func TestImportCommand(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	config := testbed.WriteFile(t, dir, "config.toml", "[[operators]]\ncallsign = 'K1ZZQ'")
	command := []string{"spots", "import", "--data", dir, "--config", config, "-"}
	if got := testbed.Run(t, archive, command...); !strings.HasPrefix(got, "1 spots added, 0 already known, 1 of other calls left out, 1 lines") {
		t.Error(got)
	}
	if got := testbed.Run(t, archive, append(command, "--call", "ja1zzq", "--call", "K1ZZQ", "--json")...); !strings.HasPrefix(got, `{"added":1,"known":1,"left_out":0`) {
		t.Error(got)
	}
}
