// Package blob defines the store of whole files, such as uploads and card
// photos, and has its memory and filesystem backends.
package blob

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"iter"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/internal/keyspace"
)

const (
	// MaxKey is the length of the longest key, in bytes.
	MaxKey = keyspace.MaxKey
	// MaxContentType is the length of the longest content type, in bytes.
	MaxContentType = 255
)

// Header describes a blob.
type Header struct {
	Key         string // any bytes, not empty
	ETag        string // hex SHA-256 of the content, on every backend
	ContentType string
	Size        int64
	Modified    time.Time
}

// Reader reads a blob as it was when opened, even if it is replaced or deleted.
// A remote store that can no longer fetch that content gives fault.Retryable,
// never a mixture, and needs the context of Get to last as long as the Reader.
type Reader interface {
	io.ReadSeekCloser
	io.ReaderAt
}

// Store keeps blobs. It is safe for concurrent use. Its errors are faults:
// NotFound, Invalid, Corrupt, Retryable, WriteFailed when it is full, and
// Unavailable when it cannot be reached or written. A store that cannot be
// reached never answers NotFound or an empty page.
type Store interface {
	// Put streams r into the blob at key, replacing any other. Head and Get see
	// the old blob or the new one, whole, and the new one is durable on return.
	// An error from r or ctx is returned as it is and changes nothing.
	Put(ctx context.Context, key string, r io.Reader, contentType string) (Header, error)

	// Get opens a blob. The caller closes the Reader.
	Get(ctx context.Context, key string) (Reader, Header, error)

	// Head describes a blob without reading its content.
	Head(ctx context.Context, key string) (Header, error)

	// Delete removes a blob. An absent one is no error.
	Delete(ctx context.Context, key string) error

	// DeletePrefix removes the blobs whose keys start with prefix, one by one,
	// and says how many.
	DeletePrefix(ctx context.Context, prefix string) (int, error)

	// List returns up to limit blobs whose keys start with prefix, in bytewise
	// order; 0 asks for the largest page. Only Key, Size and Modified need be
	// set. Pass next as the token of the following call; it is "" at the end.
	List(ctx context.Context, prefix string, limit int, token string) (page []Header, next string, err error)
}

// All yields every blob under prefix in order, a page at a time. The caller may
// change the store as it goes.
func All(ctx context.Context, s Store, prefix string) iter.Seq2[Header, error] {
	return keyspace.All(func(token string) ([]Header, string, error) {
		return s.List(ctx, prefix, 0, token)
	})
}

// GetBatch reads and verifies small blobs, leaving out absent keys. It gives
// fault.TooLarge if together they hold more than maxBytes.
func GetBatch(ctx context.Context, s Store, keys []string, maxBytes int64) (map[string][]byte, error) {
	found := make(map[string][]byte, len(keys))
	left := maxBytes
	for _, key := range keys {
		if _, ok := found[key]; ok {
			continue
		}
		r, h, err := s.Get(ctx, key)
		if errors.Is(err, fault.NotFound) {
			continue
		}
		if err != nil {
			return nil, err
		}
		if left -= h.Size; left < 0 {
			r.Close()
			return nil, fault.New(fault.TooLarge, "the blobs asked for hold more than %d bytes", maxBytes)
		}
		content := bytes.NewBuffer(make([]byte, 0, h.Size))
		err = copyVerified(ctx, content, r, h)
		r.Close()
		if err != nil {
			return nil, err
		}
		found[key] = content.Bytes()
	}
	return found, nil
}

// Verify reads a whole blob, and gives fault.Corrupt unless it matches its ETag.
func Verify(ctx context.Context, s Store, key string) error {
	r, h, err := s.Get(ctx, key)
	if err != nil {
		return err
	}
	defer r.Close()
	return copyVerified(ctx, io.Discard, r, h)
}

func copyVerified(ctx context.Context, w io.Writer, r io.Reader, h Header) error {
	size, etag, err := copyHashed(ctx, w, r)
	if err != nil {
		return err
	}
	if size != h.Size || etag != h.ETag {
		return fault.New(fault.Corrupt, "blob %q is damaged: its content does not match its checksum", h.Key)
	}
	return nil
}

// copyHashed copies until r or ctx ends, and returns the size and ETag of what passed.
func copyHashed(ctx context.Context, w io.Writer, r io.Reader) (size int64, etag string, err error) {
	sum := sha256.New()
	size, err = io.Copy(io.MultiWriter(w, sum), contextReader{ctx, r})
	return size, hex.EncodeToString(sum.Sum(nil)), err
}

type contextReader struct {
	ctx context.Context
	r   io.Reader
}

func (c contextReader) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.Read(p)
}

// CheckPut refuses the arguments that no backend's Put takes.
func CheckPut(key, contentType string) error {
	if len(contentType) > MaxContentType {
		return fault.New(fault.Invalid, "the content type is %d bytes long; the limit is %d", len(contentType), MaxContentType)
	}
	return keyspace.Check(key)
}

func missing(key string) error { return fault.New(fault.NotFound, "blob %q does not exist", key) }
