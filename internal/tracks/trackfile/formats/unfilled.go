package formats

import (
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/csvfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/native"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
)

// Unfilled holds the fields that were asked of a format, less those that a
// record has had. What is left at the end is probably misspelt.
type Unfilled struct {
	Format trackfile.Format
	Fields []string
	extra  []byte
}

// See removes from Fields those that the format writes of r.
func (u *Unfilled) See(r *track.Record) {
	if len(u.Fields) == 0 {
		return
	}
	u.extra = append(u.extra[:0], r.Extra...)
	u.Fields = slices.DeleteFunc(u.Fields, func(name string) bool {
		f := native.FieldNamed(name)
		if u.Format.Name == "csv" {
			f = csvfile.FieldNamed(name)
		}
		return f.In(r) || rawjson.Lookup(u.extra, name) != nil
	})
}
