package history

import (
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/instant"
	"github.com/wavetrail/wavetrail/storage"
)

// Query selects positions of one device.
type Query struct {
	User, Device string
	storage.Range
	Limit int64 // if above 0: only the newest so many, newest first
}

// ParseRange reads from and to, either of which may be empty.
func ParseRange(from, to string) (r storage.Range, err error) {
	r.From, err = instant.ParseOr("from", from, storage.AllTime.From)
	if err != nil {
		return r, err
	}
	r.To, err = instant.ParseOr("to", to, max(r.From, storage.AllTime.To))
	if err == nil && from != "" && r.To < r.From {
		err = fault.New(fault.Invalid, "from (%s) is after to (%s)", from, to)
	}
	return r, err
}

// ParseFields splits a comma-separated list. None means every field.
func ParseFields(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ' ' })
}
