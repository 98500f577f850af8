package native

import (
	"io"
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
)

// NewJSONWriter returns the Writer of a JSON array of records.
func NewJSONWriter(w io.Writer, fields []string) trackfile.Writer {
	row := func(dst []byte, r *track.Record, n int) []byte {
		return AppendRecord(rawjson.NextElement(dst, n), r, fields)
	}
	return trackfile.NewStream(w, "[", row, func(s *trackfile.Stream) { s.EndArray("]\n") })
}

// AppendRecord appends one JSON position record. With no fields it has every
// known key and then Extra's, which never replace one. Otherwise it has those
// of the named keys that have a value, in that order.
func AppendRecord(dst []byte, r *track.Record, fields []string) []byte {
	start := len(dst)
	if len(fields) == 0 {
		for f := range FieldCount {
			if f.In(r) {
				dst = appendField(dst, r, f)
			}
		}
		dst = appendExtras(dst, r, nil)
	}
	for i, name := range fields {
		if slices.Contains(fields[:i], name) {
			continue
		}
		if f := FieldNamed(name); f.In(r) {
			dst = appendField(dst, r, f)
		} else {
			dst = appendExtras(dst, r, fields[i:i+1])
		}
	}
	if len(dst) == start {
		return append(dst, "{}"...)
	}
	dst[start] = '{' // in place of the first comma
	return append(dst, '}')
}

func appendField(dst []byte, r *track.Record, f Field) []byte {
	dst = rawjson.AppendKey(dst, f.Name())
	if f == FieldTime || f == fieldGeohash {
		return append(f.AppendValue(append(dst, '"'), r, nil), '"')
	}
	return f.AppendValue(dst, r, rawjson.AppendString)
}

// AppendExtraObject appends, to an empty dst, an object of Extra's members: those
// named in only, or all, less any that would replace a field. It appends
// nothing if there are none.
func AppendExtraObject(dst []byte, r *track.Record, only []string) []byte {
	it := rawjson.ItemsOf([]byte(r.Extra), '{')
	for key, value := it.Member(); key != nil; key, value = it.Member() {
		if isWanted(rawjson.Unquote(key), r, only) {
			dst = rawjson.AppendMember(dst, key, value)
		}
	}
	if len(dst) == 0 {
		return dst
	}
	return append(dst, '}')
}

// appendExtras appends the same members to an open object, each after a comma.
func appendExtras(dst []byte, r *track.Record, only []string) []byte {
	if r.Extra == "" {
		return dst
	}
	// Extra is read from a copy at the end of dst, to spare an allocation.
	start := len(dst)
	dst = append(dst, r.Extra...)
	end := len(dst)
	it := rawjson.ItemsOf(dst[start:end], '{')
	for key, value := it.Member(); key != nil; key, value = it.Member() {
		if isWanted(rawjson.Unquote(key), r, only) {
			dst = rawjson.AppendMember(dst, key, value)
		}
	}
	return append(dst[:start], dst[end:]...)
}

func isWanted(name []byte, r *track.Record, only []string) bool {
	chosen := len(only) == 0 || slices.ContainsFunc(only, func(s string) bool { return s == string(name) })
	return chosen && !FieldNamed(name).In(r)
}
