// Package pointertest is the conformance suite that every pointer store passes.
package pointertest

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/internal/keyspace/keyspacetest"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

// Run tests the stores that open returns, each of which must be new and empty.
func Run(t *testing.T, open func(t *testing.T) pointer.Store) {
	for _, c := range []struct {
		name string
		test func(subject)
	}{
		{"Versions", versions},
		{"ValuesAreCopied", valuesAreCopied},
		{"Limits", limits},
		{"Expiry", expiry},
		{"ExpiresInTime", expiresInTime},
		{"AnyKey", anyKey},
		{"DeletePrefix", deletePrefix},
		{"Paging", paging},
		{"Linearizable", linearizable},
	} {
		t.Run(c.name, func(t *testing.T) { c.test(subject{t, open(t)}) })
	}
}

// subject is a store under test.
type subject struct {
	*testing.T
	store pointer.Store
}

func (s subject) set(expected int64, p pointer.Pointer) pointer.Pointer {
	s.Helper()
	stored, err := s.store.CompareAndSet(s.Context(), expected, p)
	if err != nil {
		s.Fatalf("set %q: %v", p.Key, err)
	}
	return stored
}

func (s subject) refuses(code fault.Code, expected int64, p pointer.Pointer) {
	s.Helper()
	_, err := s.store.CompareAndSet(s.Context(), expected, p)
	s.is(err, code)
}

func (s subject) is(err, want error) {
	s.Helper()
	if !errors.Is(err, want) {
		s.Errorf("got error %v, want %v", err, want)
	}
}

func (s subject) same(got, want pointer.Pointer) {
	s.Helper()
	if got.Key != want.Key || got.Blob != want.Blob || got.Version != want.Version ||
		!bytes.Equal(got.Value, want.Value) || !got.Expires.Equal(want.Expires) {
		const format = "{%.40q %.40q %.40q %d %v}"
		s.Errorf("got "+format+", want "+format, got.Key, got.Blob, got.Value, got.Version, got.Expires,
			want.Key, want.Blob, want.Value, want.Version, want.Expires)
	}
}

func (s subject) holds(want pointer.Pointer) {
	s.Helper()
	got, err := s.store.Get(s.Context(), want.Key)
	s.is(err, nil)
	s.same(got, want)
}

func (s subject) lacks(key string) {
	s.Helper()
	_, err := s.store.Get(s.Context(), key)
	s.is(err, fault.NotFound)
}

// lists checks List, page by page, and Count.
func (s subject) lists(prefix string, limit int, want ...string) {
	s.Helper()
	keyspacetest.Lists(s.T, s.store.List, func(p pointer.Pointer) string { return p.Key }, prefix, limit, want)
	if n, err := s.store.Count(s.Context(), prefix); n != len(want) || err != nil {
		s.Errorf("count %.40q = %d, %v; want %d", prefix, n, err, len(want))
	}
}

func versions(s subject) {
	p := pointer.Pointer{Key: "k", Blob: "b", Value: []byte("one"), Version: 99, Expires: time.Now().Add(time.Hour)}
	s.lacks("k")
	s.refuses(fault.PreconditionFailed, 1, p)
	s.is(s.store.CompareAndDelete(s.Context(), "k", 1), fault.NotFound)
	s.lacks("k")

	first := s.set(0, p)
	p.Version, p.Expires = 1, p.Expires.Truncate(time.Millisecond)
	s.same(first, p)
	s.refuses(fault.Conflict, 0, pointer.Pointer{Key: "k"})
	s.refuses(fault.PreconditionFailed, 2, pointer.Pointer{Key: "k"})
	s.is(s.store.CompareAndDelete(s.Context(), "k", 0), fault.PreconditionFailed)
	s.holds(p)

	bare := pointer.Pointer{Key: "k", Version: 2}
	s.same(s.set(1, pointer.Pointer{Key: "k"}), bare)
	s.refuses(fault.PreconditionFailed, 1, p)
	s.is(s.store.CompareAndDelete(s.Context(), "k", 1), fault.PreconditionFailed)
	s.holds(bare)

	s.is(s.store.CompareAndDelete(s.Context(), "k", 2), nil)
	s.lacks("k")
	s.same(s.set(0, p), p)
}

func valuesAreCopied(s subject) {
	value := []byte("kept")
	clear(s.set(0, pointer.Pointer{Key: "k", Value: value}).Value)
	clear(value)
	got, _ := s.store.Get(s.Context(), "k")
	clear(got.Value)
	for p := range pointer.All(s.Context(), s.store, "") {
		clear(p.Value)
	}
	s.holds(pointer.Pointer{Key: "k", Value: []byte("kept"), Version: 1})
}

func limits(s subject) {
	tooLong := strings.Repeat("k", pointer.MaxKey+1)
	for _, key := range []string{"", tooLong} {
		s.refuses(fault.Invalid, 0, pointer.Pointer{Key: key})
		_, err := s.store.Get(s.Context(), key)
		s.is(err, fault.Invalid)
		s.is(s.store.CompareAndDelete(s.Context(), key, 1), fault.Invalid)
	}
	s.refuses(fault.Invalid, -1, pointer.Pointer{Key: "k"})
	s.refuses(fault.Invalid, 0, pointer.Pointer{Key: "k", Blob: tooLong})
	s.refuses(fault.TooLarge, 0, pointer.Pointer{Key: "k", Value: make([]byte, pointer.MaxValue+1)})
	s.lists("", 10)

	largest := pointer.Pointer{Key: "k", Value: bytes.Repeat([]byte{0, 0xff, '\'', '?'}, pointer.MaxValue/4), Version: 1}
	s.set(0, largest)
	s.holds(largest)
}

func expiry(s subject) {
	past, future := time.Now().Add(-time.Minute), time.Now().Add(time.Hour)
	s.set(0, pointer.Pointer{Key: "a/expired", Expires: past})
	s.set(0, pointer.Pointer{Key: "a/future", Expires: future})
	s.set(0, pointer.Pointer{Key: "a/long ago", Expires: time.Unix(0, 0)})
	s.set(0, pointer.Pointer{Key: "a/never"})
	s.set(0, pointer.Pointer{Key: "a/reused", Blob: "old", Value: []byte("old")})
	s.set(1, pointer.Pointer{Key: "a/reused", Blob: "old", Value: []byte("old"), Expires: past})

	s.lacks("a/expired")
	s.lacks("a/long ago")
	s.refuses(fault.PreconditionFailed, 1, pointer.Pointer{Key: "a/expired"})
	s.is(s.store.CompareAndDelete(s.Context(), "a/expired", 1), fault.NotFound)
	s.lists("a/", 1, "a/future", "a/never")

	s.set(0, pointer.Pointer{Key: "a/reused"})
	s.holds(pointer.Pointer{Key: "a/reused", Version: 1})

	for _, want := range []int{2, 0} {
		if n, err := s.store.DeleteExpired(s.Context()); n != want || err != nil {
			s.Errorf("DeleteExpired = %d, %v; want %d", n, err, want)
		}
	}
	s.lists("", 10, "a/future", "a/never", "a/reused")

	s.set(0, pointer.Pointer{Key: "a/expired", Expires: past})
	if n, err := s.store.DeletePrefix(s.Context(), "a/"); n != 3 || err != nil {
		s.Errorf("DeletePrefix = %d, %v; want the 3 live pointers", n, err)
	}
}

func expiresInTime(s subject) {
	p := s.set(0, pointer.Pointer{Key: "k", Expires: time.Now().Add(50 * time.Millisecond)})
	time.Sleep(time.Until(p.Expires) + 20*time.Millisecond)
	s.lacks("k")
}

func (s subject) fill() []string {
	keys := keyspacetest.Keys()
	for _, key := range slices.Backward(keys) {
		s.set(0, pointer.Pointer{Key: key, Blob: key, Value: []byte(key)})
	}
	return keys
}

func anyKey(s subject) {
	keys := s.fill()
	for p, err := range pointer.All(s.Context(), s.store, "") {
		want := pointer.Pointer{Key: p.Key, Blob: p.Key, Value: []byte(p.Key), Version: 1}
		s.is(err, nil)
		s.same(p, want)
		s.holds(want)
	}
	s.lists("", 1, keys...)
	for _, prefix := range keyspacetest.Prefixes() {
		s.lists(prefix, 3, keyspacetest.Under(keys, prefix)...)
	}
}

func deletePrefix(s subject) {
	keys := s.fill()
	for _, prefix := range append(keyspacetest.Deletions(), "") {
		want := len(keyspacetest.Under(keys, prefix))
		if n, err := s.store.DeletePrefix(s.Context(), prefix); n != want || err != nil {
			s.Errorf("DeletePrefix(%q) = %d, %v; want %d", prefix, n, err, want)
		}
		keys = slices.DeleteFunc(keys, func(key string) bool { return strings.HasPrefix(key, prefix) })
		s.lists("", 100, keys...)
	}
}

func paging(s subject) {
	var want, got []string
	for i := range 130 { // more than one of All's pages
		want = append(want, s.set(0, pointer.Pointer{Key: fmt.Sprintf("p/%03d", i)}).Key)
	}
	s.lists("p/", 65, want...)
	if page, next, err := s.store.List(s.Context(), "p/", 0, ""); len(page) != len(want) || next != "" || err != nil {
		s.Errorf("the largest page has %d pointers, next %q, error %v", len(page), next, err)
	}

	_, token, _ := s.store.List(s.Context(), "p/", 1, "")
	_, _, err := s.store.List(s.Context(), "q/", 1, token)
	s.is(err, fault.Invalid)
	_, _, err = s.store.List(s.Context(), "p/", 1, "not a token")
	s.is(err, fault.Invalid)
	_, _, err = s.store.List(s.Context(), "p/", -1, "")
	s.is(err, fault.Invalid)

	// Garbage collection deletes as it lists; that must not make it skip.
	for p, err := range pointer.All(s.Context(), s.store, "p/") {
		s.is(err, nil)
		s.is(s.store.CompareAndDelete(s.Context(), p.Key, p.Version), nil)
		got = append(got, p.Key)
	}
	if !slices.Equal(got, want) {
		s.Errorf("deleting while listing visited %q", got)
	}
}
