package trackfile

import (
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// Unfilled holds the fields that were asked of a format, less those that a
// record has had. What is left at the end is probably misspelt.
type Unfilled struct {
	Format Format
	Fields []string
	extra  []byte
}

// See strikes off the fields that the format writes of r.
func (u *Unfilled) See(r *track.Record) {
	if len(u.Fields) == 0 {
		return
	}
	u.extra = append(u.extra[:0], r.Extra...)
	u.Fields = slices.DeleteFunc(u.Fields, func(name string) bool {
		f := fieldNamed(name)
		if u.Format == CSV {
			f = csvField(name)
		}
		return f.in(r) || lookup(u.extra, name) != nil
	})
}

// TakesFields reports whether the format lets fields be chosen.
func (f Format) TakesFields() bool { return f == JSON || f == GeoJSON || f == CSV || f == XML }
