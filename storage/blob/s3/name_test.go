package s3

import (
	"strings"
	"testing"
)

func FuzzName(f *testing.F) {
	f.Add("sha256/0a", "sha256-2f0a")
	f.Add("Z\xff", "a-2")
	f.Add(strings.Repeat("k", 179)+"/x", strings.Repeat("k", 181))
	f.Fuzz(func(t *testing.T, a, b string) {
		if key, whole, ok := parseName(b); ok && whole && objectName(key) != b {
			t.Errorf("the name %q was taken for the key %q", b, key)
		}
		if a == "" || b == "" {
			return
		}
		name := objectName(a)
		start, whole, ok := parseName(name)
		if !ok || len(name) > 255 || !strings.HasPrefix(a, start) || whole != (start == a) {
			t.Errorf("%q is named %q, which reads as %q, %v, %v", a, name, start, whole, ok)
		}
		other, _, _ := parseName(objectName(b))
		if other != start && (a < b) != (name < objectName(b)) {
			t.Errorf("%q and %q sort otherwise than their names", a, b)
		}
	})
}
