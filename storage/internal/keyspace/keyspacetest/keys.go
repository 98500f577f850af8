// Package keyspacetest has the keys that both conformance suites try, and their check of a listing.
package keyspacetest

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/storage/internal/keyspace"
)

// Keys returns, in bytewise order, distinct keys that a file system, a collation
// or a LIKE pattern would confuse or refuse.
func Keys() []string {
	long := strings.Repeat("k", keyspace.MaxKey-1)
	keys := []string{
		".", "..", "../x", "a/../b", "/", "//", "/a", `\`, `a\b`, `C:\x`, "a:b", "a.", "a ", " a", "~", "a~b",
		"a", "A", "a/", "a/b", "a/B", "a//b", "a/b/c", "a-b", "a0", "ab", "b", "con", "NUL",
		"%", "a%", "a%b", "a%2fb", "a%2Fb", "_", "a_", "a_b", "axb", "*", "a?", "[a]", "'", `"`, "a+b", "a b", "?0",
		"1", "01", "1.0", "\u00e9", "e\u0301", "\u00c9", "ß", "ss", "путь/файл", "軌跡/東京", "مسار", "🛰", "\uffff",
		"\x00", "a\x00", "a\x00b", "\n", "\x80", "a\xff", "a\xff\xff", "a\xffb", "\xff", "\xff\xff",
		long[:60], long[:100], long[:200], long, long + "a", long + "A", long[:500] + "/x",
		strings.Repeat("\xff", keyspace.MaxKey),
	}
	slices.Sort(keys)
	return keys
}

// Prefixes returns prefixes to list Keys by: each key, and some that are none.
func Prefixes() []string {
	return append(Keys(), "", "k", "\xc3", "absent", strings.Repeat("k", keyspace.MaxKey+1))
}

// Under returns the keys that start with prefix.
func Under(keys []string, prefix string) []string {
	return slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return !strings.HasPrefix(key, prefix) })
}

// Deletions returns prefixes to delete Keys by, narrow ones first.
func Deletions() []string {
	return []string{"absent", "a%", "a_", "%", "_", "*", "A", "a/b", "a\x00", "a\xff", "\xff", "..", "軌跡", strings.Repeat("k", 501), "a"}
}

// Lists checks that a store's List gives the wanted keys in order, in full pages of limit.
func Lists[T any](t *testing.T, list func(ctx context.Context, prefix string, limit int, token string) ([]T, string, error),
	key func(T) string, prefix string, limit int, want []string) {
	t.Helper()
	var got []string
	for token := ""; ; {
		page, next, err := list(t.Context(), prefix, limit, token)
		left := len(want) - len(got)
		if err != nil || len(page) != min(limit, left) || (next != "") != (left > limit) {
			t.Fatalf("list %.40q with %d left: %d of %d, next %q, error %v", prefix, left, len(page), limit, next, err)
		}
		for _, item := range page {
			got = append(got, key(item))
		}
		if token = next; token == "" {
			break
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("list %.40q = %.40q, want %.40q", prefix, got, want)
	}
}
