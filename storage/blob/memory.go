package blob

import (
	"bytes"
	"context"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/wavetrail/wavetrail/storage/internal/keyspace"
)

// NewMemory returns an empty store that lasts as long as the process.
func NewMemory() Store { return &memory{blobs: map[string]memoryBlob{}} }

type memory struct {
	mu    sync.RWMutex
	blobs map[string]memoryBlob
}

type memoryBlob struct {
	Header
	content []byte // never changed, so readers share it
}

type memoryReader struct{ *bytes.Reader }

func (memoryReader) Close() error { return nil }

func (m *memory) Put(ctx context.Context, key string, r io.Reader, contentType string) (Header, error) {
	if err := CheckPut(key, contentType); err != nil {
		return Header{}, err
	}
	var content bytes.Buffer
	size, etag, err := copyHashed(ctx, &content, r)
	if err != nil {
		return Header{}, err
	}
	h := Header{Key: key, ETag: etag, ContentType: contentType, Size: size, Modified: time.Now().UTC()}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.blobs[key] = memoryBlob{h, content.Bytes()}
	return h, nil
}

func (m *memory) Get(_ context.Context, key string) (Reader, Header, error) {
	if err := keyspace.Check(key); err != nil {
		return nil, Header{}, err
	}
	m.mu.RLock()
	defer m.mu.RUnlock()
	b, ok := m.blobs[key]
	if !ok {
		return nil, Header{}, missing(key)
	}
	return memoryReader{bytes.NewReader(b.content)}, b.Header, nil
}

func (m *memory) Head(ctx context.Context, key string) (Header, error) {
	_, h, err := m.Get(ctx, key)
	return h, err
}

func (m *memory) Delete(_ context.Context, key string) error {
	if err := keyspace.Check(key); err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.blobs, key)
	return nil
}

func (m *memory) DeletePrefix(_ context.Context, prefix string) (int, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	before := len(m.blobs)
	maps.DeleteFunc(m.blobs, func(key string, _ memoryBlob) bool { return strings.HasPrefix(key, prefix) })
	return before - len(m.blobs), nil
}

func (m *memory) List(_ context.Context, prefix string, limit int, token string) ([]Header, string, error) {
	want, err := keyspace.ParsePage(prefix, limit, token)
	if err != nil {
		return nil, "", err
	}
	m.mu.RLock()
	defer m.mu.RUnlock()
	var found []Header
	for key, b := range m.blobs {
		if want.Holds(key) {
			found = append(found, b.Header)
		}
	}
	slices.SortFunc(found, func(a, b Header) int { return strings.Compare(a.Key, b.Key) })
	page, next := keyspace.Cut(want, found, func(h Header) string { return h.Key })
	return page, next, nil
}
