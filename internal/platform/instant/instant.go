// Package instant reads and writes the times that people give in queries and flags.
package instant

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

var layouts = []string{
	time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04Z07:00",
	"2006-01-02T15:04:05", "2006-01-02T15:04", "2006-01-02", "2006-01", "2006",
}

// maxSeconds is the year 5138: anything later is milliseconds by mistake.
const maxSeconds = 1e11

// Parse reads RFC 3339, a start of it down to the year (in UTC), or Unix
// seconds, and returns Unix milliseconds. Key names the value in an error.
func Parse(key, text string) (int64, error) {
	spelled := strings.ToUpper(strings.TrimSpace(text))
	if len(spelled) > 10 && spelled[10] == ' ' {
		spelled = spelled[:10] + "T" + spelled[11:]
	}
	// An unescaped + in a query arrives as a space.
	spelled = strings.Replace(spelled, " ", "+", 1)
	for _, layout := range layouts {
		if t, err := time.Parse(layout, spelled); err == nil {
			return t.UnixMilli(), nil
		}
	}
	_, compactDate := time.Parse("20060102", spelled)
	if seconds, err := strconv.ParseFloat(spelled, 64); err == nil && seconds >= 0 && seconds < maxSeconds && compactDate != nil {
		return int64(math.Round(seconds * 1000)), nil
	}
	return 0, fault.New(fault.Invalid, "%s is %.40q; give a time like 2025-06-15T14:00:00Z, a date like 2025-06-15, or Unix seconds", key, text)
}

// ParseOr is Parse for a value that may be empty.
func ParseOr(key, text string, fallback int64) (int64, error) {
	if text == "" {
		return fallback, nil
	}
	return Parse(key, text)
}

// Optional is Unix milliseconds that marshal as RFC 3339, or as null when 0.
type Optional int64

// MarshalJSON implements json.Marshaler.
func (o Optional) MarshalJSON() ([]byte, error) {
	if o == 0 {
		return []byte("null"), nil
	}
	return time.UnixMilli(int64(o)).UTC().MarshalJSON()
}
