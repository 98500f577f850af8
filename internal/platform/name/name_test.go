package name

import (
	"strings"
	"testing"
)

func TestClean(t *testing.T) {
	for text, want := range map[string]string{
		" Car\t":       "car",
		"Ju\u0308rgen": "j\u00fcrgen",
		"ЛОДКА 2":      "лодка 2",
		"J.Doe_1":      "j.doe_1",
	} {
		if got, err := Clean("device", text); got != want || err != nil {
			t.Errorf("Clean(%q) = %q, %v; want %q", text, got, err, want)
		}
	}
	for text, cause := range map[string]string{
		" ": "missing", "a/b": "slash", "a\nb": "control", "..": "cannot be", "\xff": "UTF-8",
		strings.Repeat("x", MaxLength+1): "limit",
	} {
		if _, err := Clean("device", text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("Clean(%q) gave %v; want an error about %q", text, err, cause)
		}
	}
}
