package system

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// posters post one new point after another until stopped, and note which were acknowledged.
type posters struct {
	group        sync.WaitGroup
	stopping     atomic.Bool
	next, count  atomic.Int64
	acknowledged sync.Map
	pause        time.Duration
}

func startPosting(s *testbed.Server, device string, connections int, first int64) *posters {
	p := &posters{}
	p.next.Store(first)
	p.join(s, device, connections)
	return p
}

func (p *posters) join(s *testbed.Server, device string, connections int) {
	for range connections {
		p.group.Go(func() {
			for !p.stopping.Load() {
				tst := testbed.CardStart + p.next.Add(1)
				reply, err := s.Try("POST", "/api/v1/positions?device="+device, fmt.Sprintf(`{"tst":%d,"lat":46,"lon":7}`, tst))
				if err == nil && reply.Status == 200 {
					p.acknowledged.Store(tst, true)
					p.count.Add(1)
					time.Sleep(p.pause)
				} else {
					time.Sleep(20 * time.Millisecond)
				}
			}
		})
	}
}

func (p *posters) stop() {
	p.stopping.Store(true)
	p.group.Wait()
}

// await returns once n more posts have been acknowledged.
func (p *posters) await(t *testing.T, n int64) {
	t.Helper()
	n += p.count.Load()
	testbed.Eventually(t, "posts to be acknowledged", func() bool { return p.count.Load() >= n })
}

// verify checks that the server has each acknowledged point, and no point twice.
func (p *posters) verify(t *testing.T, s *testbed.Server, device string) {
	t.Helper()
	stored := map[int64]int{}
	for _, point := range testbed.Decode[[]struct{ Tst int64 }](t, s.OK("GET", "/api/v1/positions?fields=tst&device="+device, "")) {
		if stored[point.Tst]++; stored[point.Tst] > 1 {
			t.Fatalf("%d is stored twice", point.Tst)
		}
	}
	for tst := range p.acknowledged.Range {
		if stored[tst.(int64)] == 0 {
			t.Fatalf("%d was acknowledged and is lost", tst)
		}
	}
}

type job struct {
	Status       string
	Added, Known int
}

func jobs(t *testing.T, s *testbed.Server) []job {
	return testbed.Decode[[]job](t, s.OK("GET", "/api/v1/imports", ""))
}

func awaitImports(t *testing.T, s *testbed.Server) {
	testbed.Eventually(t, "the imports to finish by themselves", func() bool {
		status := jobs(t, s)[0].Status
		return status == "done" || status == "failed"
	})
}

func TestSIGKILLLosesNothingThatWasAcknowledged(t *testing.T) {
	const rounds, rows = 20, 60_000
	data, posts := t.TempDir(), &posters{}
	cards, interrupted := 0, 0
	for range rounds {
		s := testbed.Serve(t, testbed.Options{Data: data})
		if list := jobs(t, s); len(list) == 0 || list[0].Status == "done" {
			s.OK("POST", "/api/v1/imports?device=car", testbed.Card(cards*rows, (cards+1)*rows))
			cards++
		} else {
			interrupted++
		}
		posts.stopping.Store(false)
		posts.join(s, "phone", 6)
		posts.await(t, 1)
		time.Sleep(rand.N(150 * time.Millisecond))
		s.Kill()
		posts.stop()
		if testbed.OnPostgres() && interrupted >= 2 { // each takeover there waits for a lease to run out
			break
		}
	}
	testbed.Run(t, "", "check", "--data", data)
	s := testbed.Serve(t, testbed.Options{Data: data})
	awaitImports(t, s)
	posts.verify(t, s, "phone")
	for _, j := range jobs(t, s) {
		if j != (job{"done", rows, 0}) {
			t.Errorf("an import ended as %+v", j)
		}
	}
	if interrupted == 0 || exportCSV(t, data) != testbed.Card(0, cards*rows) {
		t.Errorf("%d kills met an import; the export must equal the %d cards", interrupted, cards)
	}
	testbed.Run(t, "", "check", "--data", data)
}

func TestSIGTERMDrainsAndClosesCleanly(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	socket := s.Dial("/api/v1/stream?event=heartbeat")
	s.OK("POST", "/api/v1/imports?device=car", testbed.Card(0, 100_000))
	posts := startPosting(s, "phone", 4, 0)
	posts.await(t, 10)

	// A request that is under way when the signal comes is answered.
	body, feed := io.Pipe()
	request, _ := http.NewRequest("POST", s.URL+"/api/v1/positions?device=slow", body)
	request.Header.Set("Expect", "100-continue")
	answered := make(chan int)
	go func() {
		reply, err := (&http.Transport{ExpectContinueTimeout: time.Minute}).RoundTrip(request)
		if err != nil {
			reply = &http.Response{}
		}
		answered <- reply.StatusCode
	}()
	io.WriteString(feed, `{"tst":1750000000,`)
	exited := make(chan int)
	go func() { exited <- s.Stop() }()
	testbed.Eventually(t, "the signal", func() bool { return strings.Contains(s.Log(), "stopping") })
	io.WriteString(feed, `"lat":1,"lon":1}`)
	feed.Close()
	if status, code := <-answered, <-exited; status != 200 || code != 0 {
		t.Errorf("the request got %d, and the exit code is %d", status, code)
	}
	posts.stop()
	if _, err := socket.Next("never"); !strings.Contains(fmt.Sprint(err), "going away") {
		t.Errorf("the socket ended with %v", err)
	}
	if _, err := os.Stat(filepath.Join(s.Data, "wavetrail.db-wal")); err == nil {
		t.Error("the database was not closed: its log is still there")
	}
	s = testbed.Serve(t, testbed.Options{Data: s.Data})
	awaitImports(t, s)
	if posts.verify(t, s, "phone"); jobs(t, s)[0] != (job{"done", 100_000, 0}) {
		t.Errorf("the import ended as %+v", jobs(t, s)[0])
	}
}

// No clock is read: the posts are shown to be acknowledged while the import or the export is unfinished.
func TestLongWorkDoesNotBlockLiveWrites(t *testing.T) {
	const rows = 500_000 // about 60 batches
	s := testbed.Serve(t, testbed.Options{})
	shell := testbed.Command(t, "import", "--data", s.Data, "--device", "car", testbed.WriteFile(t, t.TempDir(), "track.csv", testbed.Card(0, rows)))
	if err := shell.Start(); err != nil {
		t.Fatal(err)
	}
	defer shell.Process.Kill()
	testbed.Eventually(t, "the import to start", func() bool { list := jobs(t, s); return len(list) > 0 && list[0].Added > 0 })
	for i := range 10 {
		s.OK("POST", "/api/v1/positions?device=car", fmt.Sprintf(`{"tst":%d,"lat":46,"lon":7}`, testbed.CardStart+rows+i))
	}
	if j := jobs(t, s)[0]; j.Status != "running" {
		t.Errorf("ten posts in turn lasted until the import was %+v", j)
	}
	if err := shell.Wait(); err != nil || jobs(t, s)[0] != (job{"done", rows, 0}) {
		t.Fatalf("%v: %+v", err, jobs(t, s))
	}

	// More stalled exports than the server has readers.
	var exports []*bufio.Scanner
	for range 10 {
		reply, err := http.Get(s.URL + "/api/v1/positions?device=car&format=csv")
		if err != nil {
			t.Fatal(err)
		}
		defer reply.Body.Close()
		exports = append(exports, bufio.NewScanner(reply.Body))
	}
	posts := startPosting(s, "phone", 2, 0)
	posts.await(t, 50)
	posts.stop()
	posts.verify(t, s, "phone")
	lines := 0
	for exports[0].Scan() {
		lines++
	}
	if lines != 1+rows+10 {
		t.Errorf("the export has %d lines: %v", lines, exports[0].Err())
	}
}
