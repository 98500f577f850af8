package keyspace

import (
	"strings"
	"testing"
)

func FuzzPage(f *testing.F) {
	f.Add("a/", "a/b", "")
	f.Add("a\xff", "b", "Yf8")
	f.Add("\xff", "\xff\xff", "!")
	f.Add("", "\x00", "YQ")
	f.Fuzz(func(t *testing.T, prefix, key, token string) {
		if Check(key) != nil {
			return
		}
		under := strings.HasPrefix(key, prefix)
		first, err := ParsePage(prefix, 1, "")
		if err != nil || first.Holds(key) != under {
			t.Fatalf("the range of %q is wrong about %q (%v)", prefix, key, err)
		}
		if p, err := ParsePage(prefix, 1, token); err == nil && p.Holds(key) && !under {
			t.Fatalf("token %q leads out of %q to %q", token, prefix, key)
		}
		if under {
			_, next := Cut(first, []string{key, key + "\x00"}, func(k string) string { return k })
			if p, err := ParsePage(prefix, 1, next); err != nil || p.From != key+"\x00" {
				t.Fatalf("after %q the listing resumes at %q (%v)", key, p.From, err)
			}
		}
	})
}

func TestPageSizeIsCapped(t *testing.T) {
	for limit, want := range map[int]int{0: MaxPage, 1: 1, MaxPage: MaxPage, MaxPage + 1: MaxPage} {
		if p, err := ParsePage("", limit, ""); err != nil || p.Limit != want {
			t.Errorf("limit %d became %d (%v), want %d", limit, p.Limit, err, want)
		}
	}
}
