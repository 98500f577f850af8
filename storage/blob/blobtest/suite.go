// Package blobtest is the conformance suite that every blob store passes.
package blobtest

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/iotest"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/blob"
	"github.com/wavetrail/wavetrail/storage/internal/keyspace/keyspacetest"
)

// Run tests the stores that open returns, each of which must be new and empty.
func Run(t *testing.T, open func(t *testing.T) blob.Store) {
	for _, c := range []struct {
		name string
		test func(subject)
	}{
		{"RoundTrip", roundTrip},
		{"Limits", limits},
		{"FailedPut", failedPut},
		{"UnfinishedPutIsUnseen", unfinishedPutIsUnseen},
		{"ConcurrentPuts", concurrentPuts},
		{"AnyKey", anyKey},
		{"DeletePrefix", deletePrefix},
		{"Tokens", tokens},
		{"GetBatch", getBatch},
	} {
		t.Run(c.name, func(t *testing.T) { c.test(subject{t, open(t)}) })
	}
}

// subject is a store under test.
type subject struct {
	*testing.T
	store blob.Store
}

const contentType = "text/csv; charset=utf-8"

func etag(content string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(content))) }

func (s subject) is(err, want error) {
	s.Helper()
	if !errors.Is(err, want) {
		s.Errorf("got error %v, want %v", err, want)
	}
}

func (s subject) describes(h blob.Header, key, content string) {
	s.Helper()
	if h.Key != key || h.ETag != etag(content) || h.Size != int64(len(content)) ||
		h.ContentType != contentType || time.Since(h.Modified).Abs() > time.Hour {
		s.Errorf("%.40q holds %.40q, but its header is %+v", key, content, h)
	}
}

func (s subject) put(key, content string) {
	s.Helper()
	h, err := s.store.Put(s.Context(), key, iotest.HalfReader(strings.NewReader(content)), contentType)
	s.is(err, nil)
	s.describes(h, key, content)
}

// read returns a blob's content, having checked it against its header.
func (s subject) read(key string) string {
	s.Helper()
	r, h, err := s.store.Get(s.Context(), key)
	if err != nil {
		s.Errorf("get %.40q: %v", key, err)
		return ""
	}
	content, err := io.ReadAll(r)
	s.is(errors.Join(err, r.Close()), nil)
	s.describes(h, key, string(content))
	return string(content)
}

func (s subject) holds(key, want string) {
	s.Helper()
	if got := s.read(key); got != want {
		s.Errorf("%.40q holds %.40q, want %.40q", key, got, want)
	}
	h, err := s.store.Head(s.Context(), key)
	s.is(err, nil)
	s.describes(h, key, want)
}

// refusesReads checks that every way to read key gives code.
func (s subject) refusesReads(key string, code fault.Code) {
	s.Helper()
	_, _, err := s.store.Get(s.Context(), key)
	s.is(err, code)
	_, err = s.store.Head(s.Context(), key)
	s.is(err, code)
	s.is(blob.Verify(s.Context(), s.store, key), code)
}

func (s subject) lists(prefix string, limit int, want ...string) {
	s.Helper()
	keyspacetest.Lists(s.T, s.store.List, func(h blob.Header) string { return h.Key }, prefix, limit, want)
}

func roundTrip(s subject) {
	s.refusesReads("k", fault.NotFound)
	s.is(s.store.Delete(s.Context(), "k"), nil)
	for _, content := range []string{"", strings.Repeat("\x00\xff\r\n.", 300_000), "short"} {
		s.put("k", content)
		s.holds("k", content)
		s.is(blob.Verify(s.Context(), s.store, "k"), nil)
	}

	r, _, err := s.store.Get(s.Context(), "k")
	if err != nil {
		s.Fatal(err)
	}
	defer r.Close()
	s.put("k", "replaced")
	s.is(s.store.Delete(s.Context(), "k"), nil)
	s.refusesReads("k", fault.NotFound)
	s.is(iotest.TestReader(r, []byte("short")), nil) // Read, Seek and ReadAt
}

func limits(s subject) {
	for _, key := range []string{"", strings.Repeat("k", blob.MaxKey+1)} {
		_, err := s.store.Put(s.Context(), key, strings.NewReader("x"), "")
		s.is(err, fault.Invalid)
		s.refusesReads(key, fault.Invalid)
		s.is(s.store.Delete(s.Context(), key), fault.Invalid)
	}
	longest := strings.Repeat("t", blob.MaxContentType)
	_, err := s.store.Put(s.Context(), "k", strings.NewReader("x"), longest+"t")
	s.is(err, fault.Invalid)
	s.lists("", 10)
	for _, want := range []string{longest, ""} {
		_, err = s.store.Put(s.Context(), "k", strings.NewReader("x"), want)
		s.is(err, nil)
		if h, err := s.store.Head(s.Context(), "k"); h.ContentType != want {
			s.Errorf("content type %q (%v), want %q", h.ContentType, err, want)
		}
	}
}

// midway returns a reader of "first second" that calls do between the words.
func midway(do func() error) io.Reader {
	return io.MultiReader(strings.NewReader("first "), readFunc(do), strings.NewReader("second"))
}

type readFunc func() error

func (f readFunc) Read([]byte) (int, error) {
	if err := f(); err != nil {
		return 0, err
	}
	return 0, io.EOF
}

func failedPut(s subject) {
	s.put("old", "kept")
	for _, key := range []string{"old", "new"} {
		_, err := s.store.Put(s.Context(), key, midway(func() error { return io.ErrUnexpectedEOF }), contentType)
		if !errors.Is(err, io.ErrUnexpectedEOF) || fault.CodeOf(err) != fault.Internal {
			s.Errorf("a broken source gave %v, want its own error", err)
		}
		ctx, cancel := context.WithCancel(s.Context())
		_, err = s.store.Put(ctx, key, midway(func() error { cancel(); return nil }), contentType)
		s.is(err, context.Canceled)
	}
	s.holds("old", "kept")
	s.lists("", 10, "old")
}

func unfinishedPutIsUnseen(s subject) {
	s.put("k", "old")
	_, err := s.store.Put(s.Context(), "k", midway(func() error {
		s.holds("k", "old")
		s.lists("", 10, "k")
		_, err := s.store.DeletePrefix(s.Context(), "")
		return err
	}), contentType)
	s.is(err, nil)
	s.holds("k", "first second")
}

func concurrentPuts(s subject) {
	content := func(writer int) string { return strings.Repeat(fmt.Sprint(writer), 20_000*(writer+1)) }
	sizes := map[string]int64{}
	for writer := range 4 {
		sizes[etag(content(writer))] = int64(len(content(writer)))
	}
	s.put("k", content(0))
	var wg sync.WaitGroup
	for writer := range 4 {
		wg.Go(func() {
			for range 15 {
				s.put("k", content(writer))
				if got := s.read("k"); sizes[etag(got)] == 0 {
					s.Errorf("read %d bytes that nobody wrote", len(got))
				}
				if h, err := s.store.Head(s.Context(), "k"); err != nil || sizes[h.ETag] != h.Size {
					s.Errorf("head gave %+v, %v", h, err)
				}
			}
		})
	}
	wg.Wait()
}

// fill stores each awkward key as its own content.
func (s subject) fill() []string {
	keys := keyspacetest.Keys()
	for _, key := range slices.Backward(keys) {
		s.put(key, key)
	}
	return keys
}

func anyKey(s subject) {
	keys := s.fill()
	s.lists("", 1, keys...)
	for _, prefix := range keyspacetest.Prefixes() {
		s.lists(prefix, 3, keyspacetest.Under(keys, prefix)...)
	}
	for h, err := range blob.All(s.Context(), s.store, "") {
		s.is(err, nil)
		head, _ := s.store.Head(s.Context(), h.Key)
		if h.Size != head.Size || !h.Modified.Equal(head.Modified) {
			s.Errorf("listed as %+v, but its header is %+v", h, head)
		}
		s.holds(h.Key, h.Key)
		s.is(s.store.Delete(s.Context(), h.Key), nil)
	}
	s.lists("", 10)
}

func deletePrefix(s subject) {
	keys := s.fill()
	for _, prefix := range append(keyspacetest.Deletions(), "") {
		want := len(keyspacetest.Under(keys, prefix))
		if n, err := s.store.DeletePrefix(s.Context(), prefix); n != want || err != nil {
			s.Errorf("DeletePrefix(%.40q) = %d, %v; want %d", prefix, n, err, want)
		}
		keys = slices.DeleteFunc(keys, func(key string) bool { return strings.HasPrefix(key, prefix) })
		s.lists("", 100, keys...)
	}
}

func tokens(s subject) {
	s.put("p/1", "")
	s.put("p/2", "")
	_, token, _ := s.store.List(s.Context(), "p/", 1, "")
	s.is(s.store.Delete(s.Context(), "p/1"), nil)
	if page, next, err := s.store.List(s.Context(), "p/", 1, token); len(page) != 1 || page[0].Key != "p/2" || next != "" {
		s.Errorf("after a deleted key came %+v, next %q, error %v", page, next, err)
	}
	_, _, err := s.store.List(s.Context(), "q/", 1, token)
	s.is(err, fault.Invalid)
	_, _, err = s.store.List(s.Context(), "p/", 1, "not a token")
	s.is(err, fault.Invalid)
	_, _, err = s.store.List(s.Context(), "p/", -1, "")
	s.is(err, fault.Invalid)
}

func getBatch(s subject) {
	s.put("a", "12345")
	s.put("b", "678")
	s.put("empty", "")
	keys := []string{"a", "absent", "b", "a", "empty"}
	got, err := blob.GetBatch(s.Context(), s.store, keys, 8)
	if err != nil || len(got) != 3 || string(got["a"]) != "12345" || string(got["b"]) != "678" || got["empty"] == nil {
		s.Errorf("GetBatch = %q, %v", got, err)
	}
	_, err = blob.GetBatch(s.Context(), s.store, keys, 7)
	s.is(err, fault.TooLarge)
}
