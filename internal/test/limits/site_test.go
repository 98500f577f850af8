package limits

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

type object = map[string]any

// site is a server as one test or subtest sees it.
type site struct {
	*testbed.Server
	t *testing.T
}

func serve(t *testing.T, config string) site {
	t.Parallel()
	return site{testbed.Serve(t, testbed.Options{Config: config}), t}
}

// run starts a parallel subtest on the same server.
func (s site) run(name string, test func(site)) {
	s.t.Run(name, func(t *testing.T) {
		t.Parallel()
		test(site{s.Server, t})
	})
}

// want sends "METHOD path". The answer must have the status and hold the text.
func (s site) want(request, body string, status int, text string, header ...string) testbed.Reply {
	s.t.Helper()
	method, path, _ := strings.Cut(request, " ")
	reply, err := s.Try(method, path, body, header...)
	if err != nil || reply.Status != status || !strings.Contains(reply.Body, text) {
		s.t.Fatalf("%.200s: %d %.300s (%v), want %d %s", request, reply.Status, reply.Body, err, status, text)
	}
	return reply
}

func (s site) get(path string) string {
	s.t.Helper()
	return s.want("GET "+path, "", http.StatusOK, "").Body
}

func (s site) list(path string) []object {
	s.t.Helper()
	return testbed.Decode[[]object](s.t, s.get(path))
}

func (s site) equal(what string, got, want any) {
	s.t.Helper()
	if got != want {
		s.t.Errorf("%s: got %#v, want %#v", what, got, want)
	}
}

func (s site) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

// begin sends a request's line and one header, and leaves the rest unsent.
func (s site) begin(request string) net.Conn {
	s.t.Helper()
	host := strings.TrimPrefix(s.URL, "http://")
	conn, err := net.Dial("tcp", host)
	s.must(err)
	s.t.Cleanup(func() { conn.Close() })
	s.must(conn.SetDeadline(time.Now().Add(90 * time.Second)))
	_, err = fmt.Fprintf(conn, "%s HTTP/1.1\r\nHost: %s\r\n", request, host)
	s.must(err)
	return conn
}

// announce asks leave to send a body of that length. Status 100 grants it.
func (s site) announce(request string, length int) (status int, body string) {
	s.t.Helper()
	conn := s.begin(request)
	defer conn.Close()
	_, err := fmt.Fprintf(conn, "Content-Length: %d\r\nExpect: 100-continue\r\n\r\n", length)
	s.must(err)
	reply, err := http.ReadResponse(bufio.NewReader(conn), nil)
	s.must(err)
	text, err := io.ReadAll(reply.Body)
	s.must(err)
	return reply.StatusCode, string(text)
}

// database opens the server's own, to fill what would take too many requests.
func (s site) database() *storage.DB {
	testbed.NeedSQLite(s.t)
	return storagetest.Reopen(s.t, storage.Options{Path: filepath.Join(s.Data, "wavetrail.db")})
}

// times calls add n times, many at once so that they share commits.
func (s site) times(n int, add func(i int) error) {
	s.t.Helper()
	var group errgroup.Group
	group.SetLimit(64)
	for i := range n {
		group.Go(func() error { return add(i) })
	}
	s.must(group.Wait())
}

// repeat joins n copies of a format, in which %[1]d is the copy's number.
func repeat(format, separator string, n int) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(parts, separator)
}
