package owntracks

import (
	"bytes"
	"errors"
	"slices"
	"strconv"
	"sync"

	"github.com/go-json-experiment/json/jsontext"
)

// MaxKeys is the most keys that one message can have.
const MaxKeys = 1000

var (
	errNotObject = errors.New("the message is not a JSON object")
	errManyKeys  = errors.New("the message has more than " + strconv.Itoa(MaxKeys) + " keys")
)

// tolerant takes JSON as phones and the Recorder really write it.
var tolerant = []jsontext.Options{jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true)}

// Member is a key, unquoted, and the JSON text of its value.
type Member struct{ Key, Value []byte }

// Object is a JSON object whose keys keep their order and whose values keep their spelling.
type Object []Member

type parser struct {
	jsontext.Decoder
	source bytes.Buffer
}

var parsers = sync.Pool{New: func() any { return new(parser) }}

// ParseObject splits text, which the result then shares, reusing the memory of
// into. Of a repeated key the last value holds.
func ParseObject(into Object, text []byte) (Object, error) {
	p := parsers.Get().(*parser)
	defer parsers.Put(p)
	p.source = *bytes.NewBuffer(text)
	p.Reset(&p.source, tolerant...)
	next := func() []byte {
		value, _ := p.ReadValue() // empty after an error
		return text[int(p.InputOffset())-len(value) : p.InputOffset() : p.InputOffset()]
	}
	if token, err := p.ReadToken(); err != nil || token.Kind() != '{' {
		return nil, errNotObject
	}
	o := into[:0]
	for p.PeekKind() == '"' {
		key := next()
		value := next()
		if len(key) == 0 || len(value) == 0 {
			return nil, errNotObject
		}
		key = Unquote(key)
		if i := slices.IndexFunc(o, func(m Member) bool { return bytes.Equal(m.Key, key) }); i >= 0 {
			o[i].Value = value
		} else if o = append(o, Member{key, value}); len(o) > MaxKeys {
			return nil, errManyKeys
		}
	}
	if token, err := p.ReadToken(); err != nil || token.Kind() != '}' || len(bytes.TrimSpace(text[p.InputOffset():])) > 0 {
		return nil, errNotObject
	}
	return o, nil
}

// Unquote returns a JSON string's text, and any other value as it is.
func Unquote(value []byte) []byte {
	if len(value) < 2 || value[0] != '"' {
		return value
	}
	if bytes.IndexByte(value, '\\') < 0 {
		return value[1 : len(value)-1]
	}
	text, _ := jsontext.AppendUnquote(nil, string(value)) // bad bytes become U+FFFD
	return text
}

// Quote returns text as a JSON string.
func Quote(text string) []byte { return appendQuoted(nil, text) }

func appendQuoted(dst []byte, text string) []byte {
	dst, _ = jsontext.AppendQuote(dst, text) // bad bytes become U+FFFD
	return dst
}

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
		dst = append(append(appendQuoted(dst, string(m.Key)), ':'), m.Value...)
	}
	return append(dst, '}')
}

// JSON returns the object as valid UTF-8 on one line.
func (o Object) JSON() []byte {
	text := jsontext.Value(bytes.ToValidUTF8(o.Append(nil), []byte("\uFFFD")))
	_ = text.Compact(tolerant...) // its parts have been parsed
	return text
}
