package pointer

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/wavetrail/wavetrail/storage/internal/keyspace"
)

// NewMemory returns an empty store that lasts as long as the process.
func NewMemory() Store { return &memory{pointers: map[string]Pointer{}} }

type memory struct {
	mu       sync.RWMutex
	pointers map[string]Pointer
}

func (p Pointer) expired(now time.Time) bool { return !p.Expires.IsZero() && !now.Before(p.Expires) }

// live returns the zero Pointer for a key that is absent or expired.
func (m *memory) live(key string) Pointer {
	if p := m.pointers[key]; !p.expired(time.Now()) {
		return p
	}
	return Pointer{}
}

// under returns the live pointers under prefix, in no order.
func (m *memory) under(prefix string) []Pointer {
	var found []Pointer
	now := time.Now()
	for key, p := range m.pointers {
		if strings.HasPrefix(key, prefix) && !p.expired(now) {
			found = append(found, p)
		}
	}
	return found
}

func (m *memory) Get(_ context.Context, key string) (Pointer, error) {
	if err := keyspace.Check(key); err != nil {
		return Pointer{}, err
	}
	m.mu.RLock()
	defer m.mu.RUnlock()
	p := m.live(key)
	if p.Version == 0 {
		return Pointer{}, Missing(key)
	}
	p.Value = bytes.Clone(p.Value)
	return p, nil
}

func (m *memory) CompareAndSet(_ context.Context, expected int64, next Pointer) (Pointer, error) {
	next, err := Prepare(expected, next)
	if err != nil {
		return Pointer{}, err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if err := Match(next.Key, expected, m.live(next.Key).Version); err != nil {
		return Pointer{}, err
	}
	kept := next
	kept.Value = bytes.Clone(next.Value)
	m.pointers[next.Key] = kept
	return next, nil
}

func (m *memory) CompareAndDelete(_ context.Context, key string, expected int64) error {
	if err := keyspace.Check(key); err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if err := MatchDelete(key, expected, m.live(key).Version); err != nil {
		return err
	}
	delete(m.pointers, key)
	return nil
}

func (m *memory) List(_ context.Context, prefix string, limit int, token string) ([]Pointer, string, error) {
	want, err := keyspace.ParsePage(prefix, limit, token)
	if err != nil {
		return nil, "", err
	}
	m.mu.RLock()
	defer m.mu.RUnlock()
	found := slices.DeleteFunc(m.under(prefix), func(p Pointer) bool { return !want.Holds(p.Key) })
	slices.SortFunc(found, func(a, b Pointer) int { return strings.Compare(a.Key, b.Key) })
	page, next := keyspace.Cut(want, found, func(p Pointer) string { return p.Key })
	for i := range page {
		page[i].Value = bytes.Clone(page[i].Value)
	}
	return page, next, nil
}

func (m *memory) Count(_ context.Context, prefix string) (int, error) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return len(m.under(prefix)), nil
}

func (m *memory) DeletePrefix(_ context.Context, prefix string) (int, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	found := m.under(prefix)
	for _, p := range found {
		delete(m.pointers, p.Key)
	}
	return len(found), nil
}

func (m *memory) DeleteExpired(context.Context) (int, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	before, now := len(m.pointers), time.Now()
	for key, p := range m.pointers {
		if p.expired(now) {
			delete(m.pointers, key)
		}
	}
	return before - len(m.pointers), nil
}
