// Package keyspace holds what every blob and pointer backend has in common:
// which keys are allowed, and how a listing is cut into pages.
package keyspace

import (
	"encoding/base64"
	"iter"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

const (
	// MaxKey is the length of the longest key, in bytes.
	MaxKey = 1024
	// MaxPage is the most entries that one page of a listing holds.
	MaxPage = 1000
)

// Check refuses an empty or overlong key. Any bytes are allowed in a key.
func Check(key string) error {
	if key == "" {
		return fault.New(fault.Invalid, "the key is empty")
	}
	if len(key) > MaxKey {
		return fault.New(fault.Invalid, "the key is %d bytes long; the limit is %d", len(key), MaxKey)
	}
	return nil
}

// PrefixEnd returns a bound such that a valid key starts with prefix exactly
// when prefix <= key < bound, bytewise.
func PrefixEnd(prefix string) string {
	for i := len(prefix) - 1; i >= 0; i-- {
		if prefix[i] != 0xff {
			return prefix[:i] + string([]byte{prefix[i] + 1})
		}
	}
	return strings.Repeat("\xff", MaxKey+1)
}

// Page is one request for a listing: the first Limit keys with From <= key < To.
type Page struct {
	From, To string
	Limit    int
}

// ParsePage reads the arguments of a List call. A limit of 0 or above MaxPage
// means MaxPage.
func ParsePage(prefix string, limit int, token string) (Page, error) {
	if limit < 0 {
		return Page{}, fault.New(fault.Invalid, "the page size %d is negative", limit)
	}
	if limit == 0 || limit > MaxPage {
		limit = MaxPage
	}
	p := Page{From: prefix, To: PrefixEnd(prefix), Limit: limit}
	if token == "" {
		return p, nil
	}
	if len(token) <= base64.RawURLEncoding.EncodedLen(MaxKey) {
		last, err := base64.RawURLEncoding.DecodeString(token)
		if err == nil && len(last) > 0 && strings.HasPrefix(string(last), prefix) {
			p.From = string(last) + "\x00"
			return p, nil
		}
	}
	return Page{}, fault.New(fault.Invalid, "the page token does not belong to this listing")
}

// Holds reports whether key lies in the page's range.
func (p Page) Holds(key string) bool { return p.From <= key && key < p.To }

// Cut trims sorted entries to the page's limit and returns the token for the
// rest, or "". Pass at least Limit+1 entries if there are that many.
func Cut[T any](p Page, entries []T, key func(T) string) (page []T, next string) {
	if len(entries) <= p.Limit {
		return entries, ""
	}
	page = entries[:p.Limit]
	return page, base64.RawURLEncoding.EncodeToString([]byte(key(page[p.Limit-1])))
}

// All follows a listing's tokens to its end. It stops after the first error.
func All[T any](list func(token string) ([]T, string, error)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for token := ""; ; {
			page, next, err := list(token)
			if err != nil {
				var none T
				yield(none, err)
				return
			}
			for _, entry := range page {
				if !yield(entry, nil) {
					return
				}
			}
			if token = next; token == "" {
				return
			}
		}
	}
}
