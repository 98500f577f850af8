package api_test

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/internal/tracks/imports"
)

// begin sends a request's head and the start of its body, and no more.
func begin(t *testing.T, s *testbed.Server, method, path string, length int64, start string) net.Conn {
	conn, err := net.Dial("tcp", strings.TrimPrefix(s.URL, "http://"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	conn.SetDeadline(time.Now().Add(30 * time.Second)) // before the server would give up on the body
	fmt.Fprintf(conn, "%s %s HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", method, path, length, start)
	return conn
}

// announce returns the status of a request that is answered before any of its body is sent.
func announce(t *testing.T, s *testbed.Server, method, path string, length int64) int {
	reply, err := http.ReadResponse(bufio.NewReader(begin(t, s, method, path, length, "")), nil)
	if err != nil {
		t.Fatal(err)
	}
	return reply.StatusCode
}

func counts(t *testing.T, body string) string {
	job := testbed.Decode[object](t, body)
	return fmt.Sprint(job["status"], " ", job["added"], job["known"], job["skipped"])
}

func TestAGrownCardAddsOnlyItsNewRowsAndEachImportCanBeUndone(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	const path = "/api/v1/imports?device=car&wait=1&name=%22track%22%0A.csv"
	torn := s.OK("POST", path, testbed.Card(0, 3)+"2025-06-15T14:00:03Z,47.100540,8.0")
	equal(t, "first", counts(t, torn), "done 3 0 1")
	if !strings.Contains(torn, `"line":5`) {
		t.Errorf("the torn row's line is not in %s", torn)
	}
	equal(t, "grown", counts(t, s.OK("POST", path, testbed.Card(0, 5))), "done 2 3 0")
	s.OK("POST", car, `{"time":"2025-06-15T14:00:04Z","lat":47.10072,"lon":8.000004}`)
	equal(t, "newest first", column(t, s, "/api/v1/imports", "id"), "2 1")
	equal(t, "a name in a header", s.Do("GET", "/api/v1/imports/2/file", "").Header.Get("Content-Disposition"), `attachment; filename*=utf-8''%22track%22%0A.csv`)
	equal(t, "undo", s.OK("DELETE", "/api/v1/imports/2", ""), `{"kept":4,"removed":1}`)
	equal(t, "what the first and the live post hold", column(t, s, car, "lon"), "8 8.000001 8.000002 8.000004")
	refused(t, s.Do("GET", "/api/v1/imports/2/file", ""), 404, "NOT_FOUND", "no import 2")
}

func TestABrokenUploadResumesAcrossARestart(t *testing.T) {
	s, card := testbed.Serve(t, testbed.Options{}), testbed.Card(0, 100)
	request := fmt.Sprintf(`{"device":"car","name":"track.csv","size":%d}`, len(card))
	s.OK("POST", "/api/v1/uploads", request, "Idempotency-Key", "k")
	s.OK("PUT", "/api/v1/imports/1/parts?offset=0", card[:1000])
	begin(t, s, "PUT", "/api/v1/imports/1/parts?offset=1000", 3000, card[1000:1500]).Close()
	s.Kill()

	s = testbed.Serve(t, testbed.Options{Data: s.Data})
	job := testbed.Decode[object](t, s.OK("POST", "/api/v1/uploads", request, "Idempotency-Key", "k"))
	equal(t, "the same job", fmt.Sprintln(job["id"], job["status"], job["received"]), "1 receiving 1000")
	refused(t, s.Do("PUT", "/api/v1/imports/1/parts?offset=1500", card[1500:]), 409, "CONFLICT", "1000 bytes")
	refused(t, s.Do("PUT", "/api/v1/imports/1/parts?offset=1000", card), 400, "INVALID_REQUEST", "past")
	equal(t, "an oversized part", announce(t, s, "PUT", "/api/v1/imports/1/parts?offset=1000", imports.MaxPart+1), 413)
	socket := s.Dial("/api/v1/stream")
	s.OK("PUT", "/api/v1/imports/1/parts?offset=1000", card[1000:])
	var seen []any
	for len(seen) == 0 || seen[len(seen)-1] != "done" {
		if status := socket.Expect(imports.Progress)["import"].(object)["status"]; len(seen) == 0 || seen[len(seen)-1] != status {
			seen = append(seen, status)
		}
	}
	equal(t, "progress", seen, "[waiting running done]")
	equal(t, "the file", s.OK("GET", "/api/v1/imports/1/file", ""), strings.TrimSpace(card))
	equal(t, "the positions", s.OK("GET", car+"&format=csv", ""), strings.TrimSpace(card))
}

func TestARetriedPostIsOneImport(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	const path = "/api/v1/imports?device=car&wait=1"
	for range 2 {
		equal(t, "the report", counts(t, s.OK("POST", path, testbed.Card(0, 3), "Idempotency-Key", "a/../%_:")), "done 3 0 0")
	}
	refused(t, s.Do("POST", path, testbed.Card(0, 4), "Idempotency-Key", "a/../%_:"), 409, "CONFLICT", "different request")
	refused(t, s.Do("POST", path+"&name=other", testbed.Card(0, 3), "Idempotency-Key", "a/../%_:"), 409, "CONFLICT", "different request")
	equal(t, "imports", column(t, s, "/api/v1/imports", "id"), "1")
}

func TestFilesThatCannotBeReadSayWhy(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	const path, vague = "/api/v1/imports?device=car&wait=1&name=x", "date,time,lat,lon\n03/04/2025,10:00:00,47.1,8.1\n"
	refused(t, s.Do("POST", path, "%PDF-1.7\n\x00\x01"), 422, "UNREADABLE_FILE", "PDF")
	if reply := s.Do("POST", path, vague); reply.Status != 422 || !strings.Contains(reply.Body, `"code":"date_order"`) {
		t.Errorf("an ambiguous date gave %d %s", reply.Status, reply.Body)
	}
	s.OK("POST", path+"&date_order=dmy&timezone=Europe/Zurich", vague)
	equal(t, "once answered", column(t, s, car, "time"), "2025-04-03T08:00:00Z")
	equal(t, "an empty file", counts(t, s.OK("POST", path, "")), "done 0 0 0")
	refused(t, s.Do("POST", path+"&timezone=Mars", vague), 400, "INVALID_REQUEST", "Mars")
	refused(t, s.Do("POST", path+strings.Repeat("x", imports.MaxName), vague), 400, "INVALID_REQUEST", "255")
	equal(t, "an oversized file", announce(t, s, "POST", path, imports.MaxFile+1), 413)
}
