// Package pointer defines the store of small, versioned, mutable records: the
// names of blobs, and whatever else needs compare-and-set or expiry.
//
// A backend builds on Prepare, Match, MatchDelete and Missing, and on package
// keyspace for key checks, prefix ranges and page tokens.
package pointer

import (
	"context"
	"encoding/json"
	"iter"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/internal/keyspace"
)

const (
	// MaxKey is the length of the longest Key or Blob, in bytes.
	MaxKey = keyspace.MaxKey
	// MaxValue is the length of the longest Value, in bytes.
	MaxValue = 1 << 20
)

// Pointer is one record.
type Pointer struct {
	Key     string    // any bytes, not empty
	Blob    string    // the key of the blob it names, or ""
	Value   []byte    // nil and empty are the same
	Version int64     // set by the store: 1 when created, one more at each change
	Expires time.Time // kept to the millisecond; zero means never
}

// Decode reads a Value that is JSON into v, or gives fault.Corrupt.
func (p Pointer) Decode(v any) error {
	if err := json.Unmarshal(p.Value, v); err != nil {
		return fault.New(fault.Corrupt, "the saved %s is damaged: %w", p.Key, err)
	}
	return nil
}

// Store keeps pointers. It is safe for concurrent use, and operations on a key
// are linearizable. From the instant it expires, a pointer is absent for every
// operation. A call that is refused changes nothing.
type Store interface {
	// Get returns the pointer, or fault.NotFound.
	Get(ctx context.Context, key string) (Pointer, error)

	// CompareAndSet stores next if its key is at version expected, and returns
	// it as stored. Version 0 creates, and gives fault.Conflict if the key
	// exists. Any other mismatch, an absent key included, gives
	// fault.PreconditionFailed. next.Version is ignored.
	CompareAndSet(ctx context.Context, expected int64, next Pointer) (Pointer, error)

	// CompareAndDelete removes the pointer if it is at version expected. It
	// gives fault.NotFound if absent, and fault.PreconditionFailed on a mismatch.
	CompareAndDelete(ctx context.Context, key string, expected int64) error

	// List returns up to limit pointers whose keys start with prefix, in
	// bytewise order; 0 asks for the largest page. Pass next as the token of
	// the following call; it is "" on the last page.
	List(ctx context.Context, prefix string, limit int, token string) (page []Pointer, next string, err error)

	// Count returns how many keys start with prefix.
	Count(ctx context.Context, prefix string) (int, error)

	// DeletePrefix removes the pointers that Count counts, and says how many.
	DeletePrefix(ctx context.Context, prefix string) (int, error)

	// DeleteExpired frees the space of expired pointers, and says of how many.
	DeleteExpired(ctx context.Context) (int, error)
}

// allPage bounds the memory that All holds, given values of up to MaxValue.
const allPage = 100

// All yields every pointer under prefix in order, a page at a time. The caller
// may change the store as it goes.
func All(ctx context.Context, s Store, prefix string) iter.Seq2[Pointer, error] {
	return keyspace.All(func(token string) ([]Pointer, string, error) {
		return s.List(ctx, prefix, allPage, token)
	})
}

// Prepare checks the arguments of CompareAndSet, and returns next as it is to
// be stored if the versions match.
func Prepare(expected int64, next Pointer) (Pointer, error) {
	if err := keyspace.Check(next.Key); err != nil {
		return Pointer{}, err
	}
	switch {
	case expected < 0:
		return Pointer{}, fault.New(fault.Invalid, "the version %d is negative", expected)
	case len(next.Blob) > MaxKey:
		return Pointer{}, fault.New(fault.Invalid, "the blob key is %d bytes long; the limit is %d", len(next.Blob), MaxKey)
	case len(next.Value) > MaxValue:
		return Pointer{}, fault.New(fault.TooLarge, "the value is %d bytes long; the limit is %d", len(next.Value), MaxValue)
	}
	next.Version = expected + 1
	if !next.Expires.IsZero() {
		// At least 1, so that a backend can store "never" as 0.
		next.Expires = time.UnixMilli(max(next.Expires.UnixMilli(), 1)).UTC()
	}
	return next, nil
}

// Match returns CompareAndSet's verdict on a key that is at version current,
// which is 0 if the key is absent or expired.
func Match(key string, expected, current int64) error {
	switch {
	case current == expected:
		return nil
	case expected == 0:
		return fault.New(fault.Conflict, "%q already exists", key)
	case current == 0:
		return fault.New(fault.PreconditionFailed, "%q no longer exists", key)
	}
	return changed(key, expected, current)
}

// MatchDelete is Match for CompareAndDelete.
func MatchDelete(key string, expected, current int64) error {
	switch current {
	case 0:
		return Missing(key)
	case expected:
		return nil
	}
	return changed(key, expected, current)
}

// Missing is the error for an absent key.
func Missing(key string) error { return fault.New(fault.NotFound, "%q does not exist", key) }

func changed(key string, expected, current int64) error {
	return fault.New(fault.PreconditionFailed, "%q has changed: it is at version %d, not %d", key, current, expected)
}
