package limits

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gorilla/websocket"

	"github.com/wavetrail/wavetrail/internal/platform/live"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/internal/tracks/ingest"
	"github.com/wavetrail/wavetrail/storage"
)

// addMember creates an account, and returns the Authorization header of a token of it.
func (s site) addMember(name string) string {
	testbed.Run(s.t, "long enough\n", "user", "add", "--data", s.Data, name)
	return "Bearer " + strings.TrimSpace(testbed.Run(s.t, "", "token", "add", "--data", s.Data, name))
}

func TestSixteenLargePostsInTwoGigabytes(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("ulimit -v is enforced only on Linux")
	}
	if build, _ := exec.Command("go", "version", "-m", testbed.Binary(t)).Output(); strings.Contains(string(build), "-race=true") {
		t.Skip("the race detector needs more address space than the cap")
	}
	shell := testbed.Need(t, "sh")
	s := site{testbed.Serve(t, testbed.Options{Adjust: func(cmd *exec.Cmd) {
		cmd.Path = shell
		cmd.Args = append([]string{"sh", "-c", `ulimit -v 2097152 && exec "$@"`, "sh"}, cmd.Args...)
	}}), t}
	members := []string{s.addMember("ada"), s.addMember("bo"), s.addMember("cy")}
	body := "[" + repeat(`{"tst":17499%05d,"lat":47.1,"lon":8.5,"note":"`+strings.Repeat("x", 570)+`"}`, ",", ingest.MaxPost) + "]"

	statuses := make([]int, 16)
	s.times(len(statuses), func(i int) error {
		// Sent at once, without asking leave, and every fourth without its length.
		var text io.Reader = strings.NewReader(body)
		if i%4 == 3 {
			text = io.MultiReader(text)
		}
		request, err := http.NewRequest("POST", fmt.Sprint(s.URL, "/api/v1/positions?device=van", i), text)
		if err != nil {
			return err
		}
		request.Header.Set("Authorization", members[i%len(members)])
		reply, err := http.DefaultClient.Do(request)
		if err != nil {
			return err
		}
		statuses[i] = reply.StatusCode
		if reply.StatusCode != 200 && (reply.StatusCode != 503 || reply.Header.Get("Retry-After") == "") {
			t.Errorf("post %d: %s, with the headers %v", i, reply.Status, reply.Header)
		}
		return reply.Body.Close()
	})
	t.Log("statuses:", statuses)
	s.equal("any post was stored", slices.Contains(statuses, 200), true)
	for i, status := range statuses {
		devices := s.want("GET /api/v1/devices", "", 200, "", "Authorization", members[i%len(members)]).Body
		whole := strings.Contains(devices, fmt.Sprintf(`"device":"van%d","points":%d,`, i, ingest.MaxPost))
		s.equal(fmt.Sprint("post ", i, " is stored"), whole, status == 200)
	}
	s.want("POST /api/v1/positions?device=again", body, 200, `"added":50000`, "Authorization", members[0])
}

func TestAFullBudgetSparesPhonesAndUploads(t *testing.T) {
	s := serve(t, "")
	for range 2 { // which take the whole share, and send nothing
		conn := s.begin("POST /api/v1/positions?device=van")
		_, err := fmt.Fprintf(conn, "Content-Length: %d\r\nExpect: 100-continue\r\n\r\n", 16<<20)
		s.must(err)
		_, err = conn.Read(make([]byte, 1)) // the leave to send
		s.must(err)
	}
	padding := strings.Repeat(" ", 3<<19)
	for _, request := range []string{"POST /api/v1/positions?device=car", "POST /overland", "POST /pub", "POST /api/v1/uploads"} {
		s.want(request, point+padding, 503, "your share")
	}
	s.want("POST /overland", `{"locations":[]}`+padding[:600<<10], 200, "ok")
	s.want("POST /api/v1/positions?device=car", point, 200, `"added":1`)
	s.want("POST /api/v1/imports?wait=1&device=card", testbed.Card(0, 20_000), 200, `"added":20000`)
}

func TestOneAccountsSockets(t *testing.T) {
	s := serve(t, "")
	ada, bo := s.addMember("ada"), s.addMember("bo")
	first := s.Dial("/ws/last", "Authorization", bo)
	for range live.MaxPerAccount - 1 {
		s.Dial("/api/v1/stream", "Authorization", bo)
	}
	dial := func() int {
		conn, reply, err := websocket.DefaultDialer.Dial("ws"+s.URL[4:]+"/api/v1/stream", http.Header{"Authorization": {bo}})
		if err == nil {
			conn.Close()
		} else if reply == nil {
			t.Fatal(err)
		}
		return reply.StatusCode
	}
	s.equal("one more", dial(), 503)
	s.Dial("/api/v1/stream", "Authorization", ada).Expect("hello")
	first.Close()
	testbed.Eventually(t, "room for another", func() bool { return dial() == http.StatusSwitchingProtocols })
}

func TestAPhonePastTheLimitOfDevicesIsCounted(t *testing.T) {
	s := serve(t, "")
	s.must(s.database().WriteBulk(t.Context(), storage.UserScope("me"), func(ctx context.Context, tx *storage.Tx) error {
		for i := range storage.MaxDevices {
			if _, err := tx.EnsureDevice(ctx, "me", fmt.Sprint("van", i)); err != nil {
				return err
			}
		}
		return nil
	}))
	s.want("GET /osmand?id=new&lat=47&lon=8", "", 200, "")
	s.want("POST /overland?device=new", `{"locations":[{"geometry":{"type":"Point","coordinates":[8,47]},"properties":{"timestamp":"2025-06-15T14:00:00Z"}}]}`, 200, "ok")
	for _, message := range []string{`{"_type":"location","tst":1749996187,"lat":47,"lon":8}`, `{"_type":"card","name":"New"}`, `{"_type":"lwt"}`} {
		s.want("POST /pub?u=me&d=new", message, 200, "[]")
	}
	s.want("GET /api/v1/rejected", "", 200, `"device":"new","count":5,"reason":"me has 5000 devices`)

	s.times(ingest.MaxRejecting+9, func(i int) error {
		_, err := s.Try("GET", fmt.Sprint("/osmand?lat=47&lon=8&id=more", i), "")
		return err
	})
	s.equal("counts", len(s.list("/api/v1/rejected")), ingest.MaxRejecting+1)
	s.want("GET /api/v1/rejected", "", 200, `"device":"","count":10,"reason":"more`)
}
