package instant

import (
	"testing"
	"time"
)

func TestParse(t *testing.T) {
	noon := time.Date(2025, 6, 15, 12, 0, 0, 0, time.UTC).UnixMilli()
	for text, want := range map[string]int64{
		"2025-06-15T12:00:00Z":      noon,
		"2025-06-15t12:00:00.250z":  noon + 250,
		"2025-06-15T14:00:00+02:00": noon,
		"2025-06-15T14:00:00 02:00": noon,
		"2025-06-15 12:00":          noon,
		"2025-06-15":                noon - 12*3600_000,
		"2025":                      1735689600_000,
		"1749988800.5":              noon + 500,
		"0":                         0,
	} {
		if got, err := Parse("from", text); got != want || err != nil {
			t.Errorf("Parse(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"yesterday", "15/06/2025", "2025-02-30", "1749988800000", "20250615", "NaN", "-5"} {
		if got, err := Parse("from", text); err == nil {
			t.Errorf("Parse(%q) = %d; want an error", text, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("2025-06-15T14:00:00+02:00")
	f.Add("1749988800.5")
	f.Fuzz(func(t *testing.T, text string) {
		ms, err := Parse("from", text)
		at := time.UnixMilli(ms).UTC()
		if err != nil || at.Year() < 0 || at.Year() > 9999 {
			return
		}
		if again, err := Parse("from", at.Format(time.RFC3339Nano)); again != ms || err != nil {
			t.Errorf("%q is %d, but written out it reads as %d, %v", text, ms, again, err)
		}
	})
}
