// Package s3test runs an S3 server for a test, in memory and on loopback.
package s3test

import (
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"

	"github.com/wavetrail/wavetrail/storage/blob/s3"
)

// Start returns the options of an empty bucket that lasts until the test ends.
// The server takes any keys.
func Start(t testing.TB) s3.Options {
	t.Helper()
	return StartBehind(t, func(server http.Handler) http.Handler { return server })
}

// StartBehind is Start with a handler in front, to watch or break requests.
func StartBehind(t testing.TB, front func(server http.Handler) http.Handler) s3.Options {
	t.Helper()
	const bucket = "wavetrail"
	// The server reads its clock once for an object and again for its listing;
	// a stopped clock makes the two agree.
	clock := gofakes3.FixedTimeSource(time.Now().UTC())
	backend := s3mem.New(s3mem.WithTimeSource(clock))
	if err := backend.CreateBucket(bucket); err != nil {
		t.Fatal(err)
	}
	fake := gofakes3.New(backend, gofakes3.WithTimeSource(clock), gofakes3.WithTimeSkewLimit(0))
	server := httptest.NewServer(front(fake.Server()))
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	return s3.Options{Endpoint: server.URL, Bucket: bucket, Region: "us-east-1", AccessKey: "test-access-key", SecretKey: "test-secret-key"}
}
