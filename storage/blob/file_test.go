package blob

import (
	"regexp"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/storage/internal/keyspace"
	"github.com/wavetrail/wavetrail/storage/internal/keyspace/keyspacetest"
)

func FuzzFileName(f *testing.F) {
	for _, key := range keyspacetest.Keys() {
		f.Add(key)
	}
	f.Add("b-a%2fb.blob")
	f.Add("b-a%2Fb.blob")
	portable := regexp.MustCompile(`^b-[a-z0-9%~_-]+\.blob$`)
	f.Fuzz(func(t *testing.T, text string) {
		if key, whole, ok := parseName(text); ok && whole && fileName(key) != text {
			t.Errorf("the stray file %q passes for blob %q", text, key)
		}
		if keyspace.Check(text) != nil {
			return
		}
		name := fileName(text)
		if !portable.MatchString(name) || len(name) > maxName {
			t.Errorf("%q is not a name for every file system", name)
		}
		if key, whole, ok := parseName(name); !ok || !strings.HasPrefix(text, key) || whole != (key == text) {
			t.Errorf("%q came back from %q as %q, %v, %v", text, name, key, whole, ok)
		}
	})
}

func FuzzHeader(f *testing.F) {
	f.Add(EncodeHeader(Header{Key: "k", ETag: strings.Repeat("ab", 32), ContentType: "image/jpeg", Size: 5}))
	f.Add([]byte(magic))
	f.Fuzz(func(t *testing.T, b []byte) {
		if h, ok := DecodeHeader(b); ok {
			if again, ok := DecodeHeader(EncodeHeader(h)); !ok || again != h {
				t.Errorf("%+v came back as %+v", h, again)
			}
		}
	})
}
