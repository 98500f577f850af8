package system

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"github.com/wavetrail/wavetrail/internal/radio/radiosim"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/blob/s3/s3test"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

// clusterConfig is all that differs from a single machine's.
func clusterConfig(t *testing.T, url string) string {
	o := s3test.Start(t)
	return fmt.Sprintf("[database]\nurl = %q\n[blobs]\ns3_endpoint = %q\ns3_bucket = %q\ns3_region = %q\ns3_access_key = %q\ns3_secret_key = %q\n",
		url, o.Endpoint, o.Bucket, o.Region, o.AccessKey, o.SecretKey)
}

// holderOf returns the instance that holds a lease.
func holderOf(t *testing.T, db *storage.DB, instances []*testbed.Server, lease string) *testbed.Server {
	t.Helper()
	i := -1
	testbed.Eventually(t, "a holder of "+lease, func() bool {
		var holder struct{ PID int }
		p, _ := db.Pointers().Get(t.Context(), storage.LocalPrefix+"lease/"+lease)
		json.Unmarshal(p.Value, &holder)
		i = slices.IndexFunc(instances, func(s *testbed.Server) bool { return s.Cmd.Process.Pid == holder.PID })
		return i >= 0
	})
	return instances[i]
}

// followPositions notes the times that a socket announces, resuming from its cursor as a client does.
func followPositions(ctx context.Context, s *testbed.Server, seen *sync.Map) {
	for cursor := int64(0); ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
		url := fmt.Sprintf("%s/api/v1/stream?event=location.stored&cursor=%d", strings.Replace(s.URL, "http", "ws", 1), cursor)
		conn, _, err := (&websocket.Dialer{}).DialContext(ctx, url, nil)
		if err != nil {
			continue
		}
		stop := context.AfterFunc(ctx, func() { conn.Close() })
		for frame := (struct{ Cursor, Tst int64 }{}); conn.ReadJSON(&frame) == nil; cursor = frame.Cursor {
			seen.Store(frame.Tst, true)
		}
		stop()
		conn.Close()
	}
}

// queueReader polls a filter's queue from any instance, and fails if a number ever means two spots.
type queueReader struct {
	t     *testing.T
	spots map[int64]string
}

func (q *queueReader) poll(s *testbed.Server) (latest int64) {
	reply, err := s.Try("GET", "/spots/filter/all", "")
	if err != nil || reply.Status != 200 {
		return 0
	}
	for _, entry := range testbed.Decode[struct {
		Spots []struct {
			Seq  int64
			Spot json.RawMessage
		}
	}](q.t, reply.Body).Spots {
		if before, ok := q.spots[entry.Seq]; ok && before != string(entry.Spot) {
			q.t.Fatalf("sequence number %d was %s and is now %s", entry.Seq, before, entry.Spot)
		}
		q.spots[entry.Seq], latest = string(entry.Spot), entry.Seq
	}
	return latest
}

// awaitMore returns once every instance shows spots that none showed before.
func (q *queueReader) awaitMore(instances []*testbed.Server) {
	known := int64(len(q.spots))
	for _, s := range instances {
		known = max(known, q.poll(s))
	}
	for _, s := range instances {
		testbed.Eventually(q.t, "new spots", func() bool { return q.poll(s) > known+5 })
	}
}

func TestThreeInstancesSurviveAKillAndADatabaseRestart(t *testing.T) {
	if testbed.OnPostgres() {
		t.Skip("it starts its own PostgreSQL in the SQLite run")
	}
	t.Parallel()
	const rows = 300_000
	postgres := testbed.StartPostgres(t)
	url := postgres.Database(t)
	feed, err := radiosim.Listen()
	if err != nil {
		t.Fatal(err)
	}
	defer feed.Close()
	config := fmt.Sprintf("callsign = \"XX1TST\"\nhost = \"127.0.0.1\"\nport = %d\n[storage]\ndefault_max_kept_entries = 100000\n[[filters]]\nname = \"all\"\n", feed.Port()) + clusterConfig(t, url)
	var instances []*testbed.Server
	for range 3 {
		instances = append(instances, testbed.Serve(t, testbed.Options{Config: config}))
	}
	db := storagetest.Reopen(t, storage.Options{URL: url})

	ctx, stop := context.WithCancel(t.Context())
	var background sync.WaitGroup
	defer background.Wait()
	defer stop()
	background.Go(func() {
		for i := 0; ctx.Err() == nil; i++ {
			feed.Send(fmt.Sprintf("DX de XX9SKM-#:  14025.0  XX%dA  CW  20 dB  25 WPM  CQ  %sZ", i, time.Now().UTC().Format("1504")))
			time.Sleep(20 * time.Millisecond)
		}
	})
	posts, queue := &posters{pause: 10 * time.Millisecond}, &queueReader{t, map[int64]string{}}
	defer posts.stop()
	for _, s := range instances {
		posts.join(s, "phone", 2)
	}
	posts.await(t, 30)
	queue.awaitMore(instances)

	feedHolder := holderOf(t, db, instances, "feed/rbn")
	feedHolder.OK("POST", "/api/v1/imports?device=car", testbed.Card(0, rows))
	importHolder := holderOf(t, db, instances, "import 1")
	instances = slices.DeleteFunc(instances, func(s *testbed.Server) bool { return s == feedHolder || s == importHolder })
	survivor := instances[0]
	var announced sync.Map
	background.Go(func() { followPositions(ctx, survivor, &announced) })
	testbed.Eventually(t, "the import's first batch", func() bool { return jobs(t, survivor)[0].Added > 0 })
	importHolder.Kill()
	feedHolder.Kill()
	killed := time.Now()
	if j := jobs(t, survivor)[0]; j.Status != "running" {
		t.Fatalf("the kill did not interrupt the import: %+v", j)
	}
	holderOf(t, db, instances, "feed/rbn")
	t.Logf("the feed was taken over after %v", time.Since(killed))
	queue.awaitMore(instances)

	postgres.Crash(t)
	for _, s := range instances {
		wantFault(t, s.Do("POST", "/api/v1/positions?device=down", `{"tst":1750000000,"lat":1,"lon":1}`), 503, "STORAGE_PATH_UNAVAILABLE")
		wantFault(t, s.Do("GET", "/ready", ""), 503, "STORAGE_PATH_UNAVAILABLE")
		s.OK("GET", "/health", "")
	}
	postgres.Start(t)
	for _, s := range instances {
		testbed.Eventually(t, "readiness", func() bool { return s.Do("GET", "/ready", "").Status == 200 })
	}
	posts.await(t, 30)
	queue.awaitMore(instances)
	awaitImports(t, survivor)
	posts.stop()

	posts.verify(t, survivor, "phone")
	for tst := range posts.acknowledged.Range {
		testbed.Eventually(t, "every point to reach the socket", func() bool { _, ok := announced.Load(tst); return ok })
	}
	if j := jobs(t, survivor)[0]; j != (job{"done", rows, 0}) || survivor.OK("GET", "/api/v1/positions?device=car&format=csv", "") != testbed.Card(0, rows) {
		t.Errorf("the import ended as %+v, or its export differs", j)
	}
	if latest := queue.poll(survivor); int(latest) != len(queue.spots) || feed.MostClients() != 1 {
		t.Errorf("%d spots up to number %d, and %d logins at once", len(queue.spots), latest, feed.MostClients())
	}
}

func TestSessionsFiltersAndRevocationsApplyOnEveryInstance(t *testing.T) {
	t.Parallel()
	config := clusterConfig(t, testbed.Database(t)) + "[storage]\n"
	a, b := testbed.Serve(t, testbed.Options{Config: config}), testbed.Serve(t, testbed.Options{Config: config})
	cookie, _, _ := strings.Cut(a.Do("POST", "/api/v1/accounts", `{"name":"ada","password":"correct horse"}`).Header.Get("Set-Cookie"), ";")
	socket := b.Dial("/api/v1/stream", "Cookie", cookie)
	a.OK("PUT", "/api/v1/filters/mine", `{"bands":["20m"]}`, "Cookie", cookie)
	socket.Expect("filters.changed")
	b.OK("GET", "/spots/filter/mine", "", "Cookie", cookie)
	a.OK("DELETE", "/api/v1/session", "", "Cookie", cookie)
	if _, err := socket.Next("never"); !websocket.IsCloseError(err, websocket.ClosePolicyViolation) || b.Do("GET", "/api/v1/me", "", "Cookie", cookie).Status != 401 {
		t.Errorf("after logging out elsewhere, the socket gave %v", err)
	}
}

func TestAnInstallationMovesToPostgresAndBack(t *testing.T) {
	t.Parallel()
	testbed.NeedSQLite(t)
	dir, first := t.TempDir(), testbed.Serve(t, testbed.Options{})
	first.OK("POST", "/api/v1/imports?device=car&wait=1", testbed.Card(0, 3000))
	first.OK("POST", "/api/v1/positions?device=car", `{"tst":1760000000.5,"lat":47,"lon":8,"SSID":"é\u0000'"}`)
	first.OK("PUT", "/api/v1/filters/mine", `{"bands":["20m"]}`)
	testbed.Run(t, "correct horse", "user", "add", "--data", first.Data, "me")
	login := []string{"Authorization", "Bearer " + strings.TrimSpace(testbed.Run(t, "", "token", "add", "--data", first.Data, "me"))}

	config := clusterConfig(t, testbed.Database(t))
	onPostgres := []string{"--data", filepath.Join(dir, "scratch"), "--config", testbed.WriteFile(t, dir, "cluster.toml", config)}
	testbed.Run(t, "", "backup", "--data", first.Data, filepath.Join(dir, "out"))
	testbed.Run(t, "", append([]string{"restore", filepath.Join(dir, "out")}, onPostgres...)...)
	testbed.Run(t, "", append([]string{"check"}, onPostgres...)...)
	testbed.Run(t, "", append([]string{"backup", filepath.Join(dir, "back")}, onPostgres...)...)
	testbed.Run(t, "", "restore", "--data", filepath.Join(dir, "home"), filepath.Join(dir, "back"))

	for _, s := range []*testbed.Server{testbed.Serve(t, testbed.Options{Config: config}), testbed.Serve(t, testbed.Options{Data: filepath.Join(dir, "home")})} {
		for _, path := range []string{"/api/v1/positions?device=car", "/api/v1/trips", "/api/v1/imports/1", "/api/v1/imports/1/file", "/api/v1/filters/mine"} {
			if s.OK("GET", path, "", login...) != first.OK("GET", path, "", login...) {
				t.Errorf("%s differs", path)
			}
		}
		if got := s.OK("POST", "/api/v1/imports?device=car&wait=1", testbed.Card(2999, 3001), login...); !strings.Contains(got, `"added":1,"known":1`) {
			t.Errorf("a further import gave %s", got)
		}
	}
}

func TestTheServerRunsBehindPgBouncerInASchemaWithCapitals(t *testing.T) {
	if testbed.OnPostgres() {
		t.Skip("it starts its own PostgreSQL in the SQLite run")
	}
	t.Parallel()
	url := testbed.StartPostgres(t).BehindPgBouncer(t, "Wave")
	options := testbed.Options{Data: t.TempDir(), Config: fmt.Sprintf("[database]\nurl = %q\n", url)}
	first := testbed.Serve(t, options)
	second := testbed.Serve(t, options)
	var seen sync.Map
	go followPositions(t.Context(), second, &seen)
	first.OK("POST", "/api/v1/imports?device=car&wait=1", testbed.Card(0, 500))
	first.OK("POST", "/api/v1/positions?device=car", `{"tst":1760000000,"lat":46,"lon":7}`)
	testbed.Eventually(t, "the position on the other instance's socket", func() bool {
		_, ok := seen.Load(int64(1760000000))
		return ok
	})
	if got := second.OK("DELETE", "/api/v1/imports/1", ""); !strings.Contains(got, `"removed":500`) {
		t.Errorf("the undo gave %s", got)
	}

	db := storagetest.Reopen(t, storage.Options{URL: url})
	if _, err := db.Read().ExecContext(t.Context(), `DELETE FROM positions`); err == nil {
		t.Error("a reader could write")
	}
	var settings string
	err := db.Write(t.Context(), "test", func(ctx context.Context, tx *storage.Tx) error {
		return tx.NewRaw(`SELECT current_schema() || ' ' || current_setting('idle_in_transaction_session_timeout')`).Scan(ctx, &settings)
	})
	if err != nil || settings != "Wave 10s" {
		t.Errorf("the writer has %q, %v", settings, err)
	}
}
