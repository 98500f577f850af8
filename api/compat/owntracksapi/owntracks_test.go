package owntracksapi_test

import (
	"encoding/base64"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/internal/tracks/owntracks"
)

const (
	noon    = 1719835200 // 2024-07-01T12:00:00Z
	july    = "&from=2024-07&to=2024-08"
	card    = `{"_type":"card","name":"Ida","face":"R0lGODlhAQA="}`
	region  = `{"_type":"waypoint","desc":"Yard","lat":47.4,"lon":8.5,"rad":50,"tst":1719830000}`
	leaving = `{"_type":"transition","event":"leave","desc":"Yard","lat":47.4,"lon":8.5,"tst":1719835100}`
)

func location(tst int64, more string) string {
	return fmt.Sprintf(`{"_type":"location","lat":47.4,"lon":8.5,"tst":%d,"tid":"id"%s}`, tst, more)
}

func has(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if unwanted, not := strings.CutPrefix(part, "NOT "); strings.Contains(got, unwanted) == not {
			t.Errorf("want %s in %.900s", part, got)
		}
	}
}

func basic(user, secret string) []string {
	return []string{"Authorization", "Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+secret))}
}

func TestRecorderAPI(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	for _, message := range []string{
		card, region, leaving, leaving, "", location(noon+60, `,"SSID":"=100% a,b","a b":{"c":1},"poi":"Well","username":"x"`),
		location(noon, ""), location(noon, ""), location(4e9, ""), "id,66829A7A,t,47500000,8600000,9,30,41,5,2",
	} {
		has(t, s.OK("POST", "/pub?u=x", message, "X-Limit-U", "Ida.B"), "[]")
	}
	const all = "/api/0/locations?user=ida-b&device=phone" + july
	for path, want := range map[string][]string{
		all:                                {`"count":3`, `"tzname":"Europe/Zurich"`, `"isolocal":"2024-07-01T14:00:00+0200"`, `"a b":{"c":1}`, `"cog":90`, `"alt":410`},
		all + "&limit=1&fields=SSID,TST":   {`[{"SSID":"=100% a,b","tst":1719835260}]`},
		all + "&format=csv":                {`,SSID,a b,`, `"'=100% a,b"`, "47.400000,8.500000,1719835200"},
		all + "&format=xml":                {`<extra name="a b">`, "<tst>1719835200</tst>", "NOT _type"},
		all + "&format=gpx":                {`<trkpt lat="47.5" lon="8.6"><ele>410</ele><time>2024-07-01T12:00:58Z</time>`},
		all + "&format=geojsonpoi":         {`"features":[{"type"`, `"name":"Well"`, "NOT },{"},
		all + "&format=linestring&limit=2": {`[[8.6,47.5],[8.5,47.4]]`},
		"/api/0/locations?user=Ida.B&device=phone&from=2024-7-1T14:01%2B02:00&to=2024-08": {`"count":1`},
		"/api/0/last/":                        {`"tst":1719835260`, `"username":"ida.b"`, `"face":"R0lGODlhAQA="`, `NOT "x"`},
		"/api/0/list?user=ida-b&device=phone": {`["rec/ida.b/phone/2024-07.rec"]`},
		"/api/0/list?user=nobody":             {`{"results":[]}`},
		"/api/0/photo/?user=ida.b":            {"GIF89a"},
		"/api/0/monitor":                      {" owntracks/ida.b/phone"},
		"/api/v1/regions":                     {`"name":"Yard","lat":47.4,"lon":8.5,"radius_m":50`},
		"/api/v1/transitions":                 {`"event":"leave","region":"Yard"`, "NOT },{"},
	} {
		has(t, s.OK("GET", path, ""), want...)
	}
	for path, status := range map[string]int{
		"/api/0/locations?user=a": 416, "/api/0/locations?user=a&device=b&from=2024-13": 416, all + "&format=kml": 400,
		all + "&fields=" + strings.Repeat("a,", 101): 400, "/api/0/kill?user=ida.b&device=phone": 405,
	} {
		if got := s.Do("GET", path, "").Status; got != status {
			t.Errorf("%s: status %d, want %d", path, got, status)
		}
	}
	has(t, s.OK("POST", "/api/0/kill", "user=ida.b&device=phone"), `"deleted":4`)
	has(t, s.OK("GET", "/api/v1/transitions", ""), "[]")
}

func TestRejectionsAndSecrets(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	has(t, s.OK("PUT", "/api/v1/owntracks/settings?user=owntracks&device=phone", `{"secret":"sesame","friends":["owntracks/phone"]}`), `"has_secret":true`, "NOT sesame")
	for _, message := range []string{
		`{"_type":"location","lat":0,"lon":0,"tst":1719835200}`, location(noon*1000, ""), "hello", "[]",
		string(owntracks.Seal("wrong", []byte(location(noon, "")))), location(noon, `,"image":"`+strings.Repeat("a", owntracks.MaxMessage)+`"`),
		`{"k":0` + strings.Repeat(`,"k":0`, 3) + `}}`,
	} {
		has(t, s.OK("POST", "/pub", message), "[]")
	}
	has(t, s.OK("GET", "/metrics", ""), `wavetrail_owntracks_messages_total{result="rejected",transport="http"} 7`)
	reply := testbed.Decode[map[string]string](t, s.OK("POST", "/pub", string(owntracks.Seal("sesame", []byte(location(noon, ""))))))
	plain, err := owntracks.Open("sesame", reply["data"])
	if err != nil {
		t.Fatal(err)
	}
	has(t, string(plain), `[{"_type":"location","tid":"id","lat":47.4,"lon":8.5,"tst":1719835200,"topic":"owntracks/owntracks/phone"}]`)
}

func TestAccountsDecideWhoIsWho(t *testing.T) {
	data := t.TempDir()
	testbed.Run(t, "long enough\n", "user", "add", "--data", data, "ida")
	testbed.Run(t, "long enough\n", "user", "add", "--data", data, "joe")
	s := testbed.Serve(t, testbed.Options{Data: data})
	ida, joe := basic("ida", "long enough"), basic("joe", "long enough")
	conn, _, err := websocket.DefaultDialer.Dial("ws"+s.URL[4:]+"/ws/last", map[string][]string{joe[0]: {joe[1]}})
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	frame := func() string {
		_ = conn.SetReadDeadline(time.Now().Add(time.Minute))
		_, text, err := conn.ReadMessage()
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	s.OK("POST", "/pub", location(noon, ""), ida...)
	s.OK("POST", "/pub?u=ida&d=a/b", card, joe...)
	s.OK("POST", "/pub?u=ida&d=a/b", location(noon+1, ""), joe...)
	has(t, frame(), `"username":"joe","device":"a-b"`, `"name":"Ida"`)
	has(t, s.OK("POST", "/pub", leaving, joe...), `"_type":"card"`, `"topic":"owntracks/joe/a-b"`, "NOT owntracks/ida")
	has(t, frame(), `"event":"leave"`)
	_ = conn.WriteMessage(websocket.TextMessage, []byte("LAST"))
	has(t, frame()+frame(), "owntracks/joe/a-b", "}LAST")
	s.OK("PUT", "/api/v1/owntracks/settings?device=phone", `{"friends":["ida/phone"]}`, joe...)
	has(t, s.OK("POST", "/pub", "", joe...), "[]")
	has(t, s.OK("GET", "/api/0/list", "", joe...), `["joe"]`)
	for _, path := range []string{"/api/0/locations", "/api/0/kill"} {
		if got := s.Do("POST", path, "user=ida&device=phone", joe...).Status; got != 403 {
			t.Errorf("%s: status %d", path, got)
		}
	}
}

func TestMovingInAndOut(t *testing.T) {
	store, data, mirror := t.TempDir(), t.TempDir(), t.TempDir()
	line := func(tag, payload string) string { return "2024-07-01T12:00:00Z\t" + tag + "   \t" + payload + "\n" }
	for name, content := range map[string]string{
		"rec/j-doe/a/2024-07.rec":    line("*", location(noon, "")) + "torn\n" + line("event", leaving),
		"rec/j-doe/a/2024-08.rec":    line("lwt", `{"_type":"lwt"}`) + "torn\n",
		"last/j-doe/a/j-doe-a.json":  location(noon+5, `,"username":"j-doe"`),
		"last/j-doe/a/extra.json":    `{"colour": "red"}`,
		"last/j-doe/a/http.json":     `{"_type":"cmd","action":"status"}`,
		"cards/j-doe/j-doe.json":     card,
		"waypoints/j-doe/a/one.json": region,
		"friends.txt":                `j-doe-a ["j-doe/a"]`,
	} {
		testbed.WriteFile(t, store, name, content)
	}
	bring := func(data, store string) string {
		return testbed.Run(t, "", "import", "--json", "--data", data, store, "--friends", filepath.Join(store, "friends.txt"))
	}
	has(t, bring(data, store), `"added":2,"known":0,"skipped":2,"messages":2`, `2024-07.rec","line":2`, `2024-08.rec","line":2`)
	s := testbed.Serve(t, testbed.Options{Data: data, Config: fmt.Sprintf("[history]\nmirror_dir = %q", mirror)})
	s.OK("POST", "/pub?u=J.Doe&d=A", strings.Replace(card, "Ida", "Jo", 1))
	has(t, bring(data, store), `"added":0`, "NOT messages")
	has(t, s.OK("POST", "/pub?u=J.Doe&d=A", location(noon+9, "")), `"name":"Jo"`, "owntracks/j-doe/a", `"action":"status"`)

	out, again := filepath.Join(t.TempDir(), "out"), t.TempDir()
	testbed.Run(t, "", "export", "--data", data, "--format", "rec", "--out", out)
	has(t, bring(again, out), `"added":3,"known":0,"skipped":0,"messages":2`)
	copied := testbed.Serve(t, testbed.Options{Data: again})
	for _, path := range []string{"/api/0/last?fields=tst,name,face,colour", "/api/v1/regions", "/api/v1/transitions", "/api/v1/owntracks/settings?user=j-doe&device=a"} {
		has(t, copied.OK("GET", path, ""), s.OK("GET", path, ""), "NOT []")
	}
	s.Stop()
	log, _ := os.ReadFile(filepath.Join(mirror, "rec/j-doe/a/2024-07.rec"))
	last, _ := os.ReadFile(filepath.Join(mirror, "last/j-doe/a/j-doe-a.json"))
	has(t, string(log), "2024-07-01T12:00:09Z\t*                 \t"+location(noon+9, "")+"\n")
	has(t, string(last), `"tst":1719835209`)
}

func TestImportRecallsOptions(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	s.OK("PUT", "/api/v1/devices/import-options?device=car", `{"timezone":"+02:00"}`)
	testbed.Run(t, "time,lat,lon\n2024-07-01 14:00:00,47.4,8.5\n", "import", "--data", s.Data, "--device", "car", "-")
	has(t, s.OK("GET", "/api/0/last?fields=tst", ""), `"tst":1719835200`)
}
