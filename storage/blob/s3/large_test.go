package s3_test

import (
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/blob"
	"github.com/wavetrail/wavetrail/storage/blob/s3"
	"github.com/wavetrail/wavetrail/storage/blob/s3/s3test"
)

func noise(size int64) io.Reader { return io.LimitReader(rand.NewChaCha8([32]byte{}), size) }

func TestMultipart(t *testing.T) {
	g := start(t)
	onePart := s3.PartSize - blob.ContentOffset("k")
	for size, parts := range map[int64]int{onePart - 1: 0, onePart: 1, onePart + 1: 2, 2*s3.PartSize + 5: 3} {
		g.answer(g.server.ServeHTTP)
		content := must(io.ReadAll(noise(size)))
		put := must(g.Put(t.Context(), "k", bytes.NewReader(content), "application/zip"))
		if sent, completed := g.count("PUT", "partNumber="), g.count("POST", "uploadId="); sent != parts || completed != min(parts, 1) {
			t.Errorf("%d bytes went in %d parts and %d completions, want %d parts", size, sent, completed, parts)
		}
		r, h, err := g.Get(t.Context(), "k")
		if got := must(io.ReadAll(must(r, err))); !bytes.Equal(got, content) || g.count("GET", "/blobs/") != 1 {
			t.Errorf("read %d of %d bytes in %d requests", len(got), size, g.count("GET", "/blobs/"))
		}
		r.Close()
		if h.ETag != fmt.Sprintf("%x", sha256.Sum256(content)) || put.ETag != h.ETag || h.Size != size || h.ContentType != "application/zip" {
			t.Errorf("put as %+v, got as %+v", put, h)
		}
	}
}

type readFunc func() error

func (f readFunc) Read([]byte) (int, error) { return 0, f() }

func TestFailedMultipartIsAborted(t *testing.T) {
	g := start(t)
	old := must(g.Put(t.Context(), "k", strings.NewReader("kept"), ""))
	limited := must(s3.AttachWithLimits(g.options, time.Minute, 3))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for _, c := range []struct {
		want    error
		tail    io.Reader
		refused string // the start of a request's method and query
		status  int
	}{
		{want: io.ErrUnexpectedEOF, tail: iotest.ErrReader(io.ErrUnexpectedEOF)},
		{want: fault.TooLarge, tail: noise(s3.PartSize)},
		{want: fault.WriteFailed, tail: noise(0), refused: "PUT partNumber=3", status: http.StatusInsufficientStorage},
		{want: fault.Unavailable, tail: noise(0), refused: "POST uploadId", status: http.StatusForbidden},
		{want: context.Canceled, tail: readFunc(func() error { cancel(); return io.EOF })},
	} {
		g.answer(func(w http.ResponseWriter, r *http.Request) {
			if c.refused != "" && strings.HasPrefix(r.Method+" "+r.URL.RawQuery, c.refused) {
				discard(r)
				refuse(w, c.status, "Refused", "no")
				return
			}
			g.server.ServeHTTP(w, r)
		})
		if _, err := limited.Put(ctx, "k", io.MultiReader(noise(2*s3.PartSize), c.tail), ""); !errors.Is(err, c.want) {
			t.Errorf("got %v, want %v", err, c.want)
		}
		if g.count("PUT", "partNumber=") == 0 || g.count("DELETE", "uploadId=") != 1 || strings.Contains(g.direct("GET", "?uploads", ""), "<Upload>") {
			t.Errorf("after %v, the upload was not aborted", c.want)
		}
		if must(g.Head(t.Context(), "k")).ETag != old.ETag {
			t.Errorf("after %v, the old blob is gone", c.want)
		}
	}
}

func TestZipIsReadInBlocks(t *testing.T) {
	var archive bytes.Buffer
	w, content := zip.NewWriter(&archive), noise(6<<20)
	for i := range 300 {
		must(io.CopyN(must(w.Create(fmt.Sprint(i))), content, 20<<10))
	}
	must(0, w.Close())
	g := start(t)
	must(g.Put(t.Context(), "k", &archive, ""))
	r, h, err := g.Get(t.Context(), "k")
	defer must(r, err).Close()
	var total int64
	for _, f := range must(zip.NewReader(r, h.Size)).File {
		total += must(io.Copy(io.Discard, must(f.Open()))) // checks the entry's CRC
	}
	if n := g.count("GET", "/blobs/"); total != 300*20<<10 || n > 8 {
		t.Errorf("read %d bytes in %d requests", total, n)
	}
}

func TestLargeReader(t *testing.T) {
	g := start(t)
	content := must(io.ReadAll(noise(s3.BlockSize + 5000)))
	open := func(s blob.Store) blob.Reader {
		g.answer(g.server.ServeHTTP)
		must(g.Put(t.Context(), "k", bytes.NewReader(content), ""))
		r, _, err := s.Get(t.Context(), "k")
		t.Cleanup(func() { r.Close() })
		return must(r, err)
	}
	if err := iotest.TestReader(open(g), content); err != nil {
		t.Errorf("%.200v", err)
	}

	for name, change := range map[string]func(){
		"replaced": func() { must(g.Put(t.Context(), "k", bytes.NewReader(make([]byte, len(content))), "")) },
		"deleted":  func() { must(0, g.Delete(t.Context(), "k")) },
	} {
		r := open(g)
		change()
		if _, err := r.ReadAt(make([]byte, 1), 9); !errors.Is(err, fault.Retryable) {
			t.Errorf("ReadAt of a %s blob gave %v", name, err)
		}
		if got, err := io.ReadAll(r); !bytes.Equal(got, content) {
			t.Errorf("the open stream of a %s blob gave %d bytes, %v", name, len(got), err)
		}
	}

	// Each response stops after limit bytes, and then hangs.
	stopAfter := func(limit int) {
		g.answer(func(w http.ResponseWriter, r *http.Request) {
			whole := httptest.NewRecorder()
			g.server.ServeHTTP(whole, r)
			for name, values := range whole.Header() {
				w.Header()[name] = values
			}
			w.WriteHeader(whole.Code)
			_, _ = w.Write(whole.Body.Next(limit))
			if whole.Body.Len() > 0 {
				_ = http.NewResponseController(w).Flush()
				<-r.Context().Done()
			}
		})
	}
	impatient := must(s3.AttachWithLimits(g.options, 300*time.Millisecond, 2))
	r := open(impatient)
	stopAfter(400_000)
	must(r.Seek(1, io.SeekStart))
	if got, err := io.ReadAll(r); !bytes.Equal(got, content[1:]) {
		t.Errorf("a stream that kept breaking gave %d bytes, %v", len(got), err)
	}
	stopAfter(0)
	must(r.Seek(1, io.SeekStart))
	if _, err := io.ReadAll(r); !errors.Is(err, fault.Unavailable) {
		t.Errorf("a stream that never moved gave %v", err)
	}
}

// sink returns a store whose server forgets the parts that it is sent, so that
// the memory in use is the client's.
func sink(t testing.TB) blob.Store {
	return must(s3.Open(t.Context(), s3test.StartBehind(t, func(server http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if !r.URL.Query().Has("uploadId") {
				server.ServeHTTP(w, r)
				return
			}
			discard(r)
			w.Header().Set("ETag", `"0"`)
			if r.Method == "POST" {
				fmt.Fprint(w, "<CompleteMultipartUploadResult><Bucket>b</Bucket></CompleteMultipartUploadResult>")
			}
		})
	})))
}

func TestPutAllocatesAFewParts(t *testing.T) {
	s := sink(t)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	must(s.Put(t.Context(), "k", noise(16*s3.PartSize), ""))
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > 4*s3.PartSize {
		t.Errorf("16 parts allocated %d bytes", used)
	}
}

func BenchmarkPut(b *testing.B) {
	s := sink(b)
	for _, size := range []int64{64 << 20, 2 << 30} {
		b.Run(fmt.Sprintf("%dMiB", size>>20), func(b *testing.B) {
			b.SetBytes(size)
			b.ReportAllocs()
			for b.Loop() {
				must(s.Put(b.Context(), "k", noise(size), ""))
			}
		})
	}
}
