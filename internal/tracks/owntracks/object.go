package owntracks

import (
	"bytes"
	"errors"
	"slices"
	"strconv"
	"unicode"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
)

// MaxKeys is the most keys that one message can have.
const MaxKeys = 1000

var (
	errNotObject = errors.New("the message is not a JSON object")
	errManyKeys  = errors.New("the message has more than " + strconv.Itoa(MaxKeys) + " keys")
)

// Member is a key, unquoted, and the JSON text of its value.
type Member struct{ Key, Value []byte }

// Object is a JSON object whose keys keep their order and whose values keep their spelling.
type Object []Member

// ParseObject splits text, which the result then shares, reusing the memory of
// into. If a key is repeated, its last value is kept.
func ParseObject(into Object, text []byte) (Object, error) {
	text = bytes.TrimRightFunc(text, unicode.IsSpace)
	if !rawjson.IsObject(text) {
		return nil, errNotObject
	}
	o := into[:0]
	it := rawjson.ItemsOf(text, '{')
	for key, value := it.Member(); key != nil; key, value = it.Member() {
		member := Member{Key: Unquote(key), Value: slices.Clip(value)}
		earlier := slices.IndexFunc(o, func(m Member) bool { return bytes.Equal(m.Key, member.Key) })
		switch {
		case earlier >= 0:
			o[earlier] = member
		case len(o) == MaxKeys:
			return nil, errManyKeys
		default:
			o = append(o, member)
		}
	}
	return o, nil
}

// Unquote returns a JSON string's text, and any other value, even null, as it is.
func Unquote(value []byte) []byte {
	if !rawjson.IsString(value) {
		return value
	}
	return rawjson.Unquote(value)
}

// Quote returns text as a JSON string.
func Quote(text string) []byte { return rawjson.AppendString(nil, text) }

// Get returns the key's value, or nil.
func (o Object) Get(key string) []byte {
	for _, m := range o {
		if string(m.Key) == key {
			return m.Value
		}
	}
	return nil
}

// Text returns the key's value as text, or "" if it is absent or null.
func (o Object) Text(key string) string {
	if value := o.Get(key); string(value) != "null" {
		return string(Unquote(value))
	}
	return ""
}

// Number returns the key's value if it is a number, or a string that holds one.
func (o Object) Number(key string) (float64, bool) {
	text := Unquote(o.Get(key))
	if len(text) == 0 || text[0] != '-' && (text[0] < '0' || text[0] > '9') || !jsontext.Value(text).IsValid() {
		return 0, false
	}
	n, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		return 0, false
	}
	return n, true
}

// With returns the object with the key set. It may change o.
func (o Object) With(key string, value []byte) Object {
	return append(o.Without(key), Member{[]byte(key), value})
}

// Without returns the object less these keys. It may change o.
func (o Object) Without(keys ...string) Object {
	return slices.DeleteFunc(o, func(m Member) bool { return slices.Contains(keys, string(m.Key)) })
}

// Merge returns the object with those members of more whose keys it lacks.
func (o Object) Merge(more Object) Object {
	for _, m := range more {
		if o.Get(string(m.Key)) == nil {
			o = append(o, m)
		}
	}
	return o
}

// Pick returns those of the keys that the object has, in the order given.
func (o Object) Pick(keys ...string) Object {
	picked := make(Object, 0, len(keys))
	for i, key := range keys {
		at := slices.IndexFunc(o, func(m Member) bool { return string(m.Key) == key })
		if at >= 0 && !slices.Contains(keys[:i], key) {
			picked = append(picked, o[at])
		}
	}
	return picked
}

// Append appends the object as JSON, with its values as they were written.
func (o Object) Append(dst []byte) []byte {
	dst = append(dst, '{')
	for i, m := range o {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = rawjson.AppendString(dst, string(m.Key))
		dst = append(dst, ':')
		dst = append(dst, m.Value...)
	}
	return append(dst, '}')
}

// JSON returns the object as valid UTF-8 on one line.
func (o Object) JSON() []byte {
	text := jsontext.Value(bytes.ToValidUTF8(o.Append(nil), []byte("\uFFFD")))
	_ = text.Compact(rawjson.Tolerant...) // its parts have been parsed
	return text
}
