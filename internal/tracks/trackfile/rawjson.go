package trackfile

import (
	"bytes"
	"errors"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
)

// This file picks values out of JSON that is known to be valid, without
// allocating. On other input its results mean nothing, but it does not panic.

var errExtra = errors.New("the extra keys are not a JSON object")

// tolerant takes JSON as devices really send it.
var tolerant = []jsontext.Options{jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true)}

func isObject(b []byte) bool {
	return jsontext.Value(b).Kind() == '{' && jsontext.Value(b).IsValid(tolerant...)
}

// items walks the members of an object or the elements of an array.
type items struct {
	raw []byte
	pos int
}

func itemsOf(raw []byte, open byte) items {
	for i, c := range raw {
		if c == open {
			return items{raw, i + 1}
		} else if c > ' ' {
			break
		}
	}
	return items{}
}

// element returns the next value, or nil at the end.
func (it *items) element() []byte {
	raw, i := it.raw, it.pos
	for i < len(raw) && (raw[i] <= ' ' || raw[i] == ',' || raw[i] == ':') {
		i++
	}
	start, depth := i, 0
scan:
	for i < len(raw) {
		switch c := raw[i]; {
		case c == '"':
			for i++; i < len(raw) && raw[i] != '"'; i++ {
				if raw[i] == '\\' {
					i++
				}
			}
			if i = min(i+1, len(raw)); depth == 0 {
				break scan
			}
			continue
		case c|0x20 == '{':
			depth++
		case c|0x20 == '}':
			if depth == 0 {
				break scan
			}
			if depth--; depth == 0 {
				i++
				break scan
			}
		case depth == 0 && (c <= ' ' || c == ','):
			break scan
		}
		i++
	}
	if it.pos = i; i == start {
		return nil
	}
	return raw[start:i]
}

// member returns the next key, still quoted, and its value, or nil at the end.
func (it *items) member() (key, value []byte) {
	key = it.element()
	if value = it.element(); value == nil {
		return nil, nil
	}
	return key, value
}

// lookup follows a path of keys, and returns nil if it leads nowhere.
func lookup(raw []byte, path ...string) []byte {
	for _, name := range path {
		it := itemsOf(raw, '{')
		key, value := it.member()
		for key != nil && string(unquote(key)) != name {
			key, value = it.member()
		}
		raw = value
	}
	return raw
}

func isString(value []byte) bool { return len(value) >= 2 && value[0] == '"' }

func isNull(value []byte) bool { return len(value) == 0 || value[0] == 'n' }

// unquote returns a string's text, nothing for null, and any other value as it
// is: numbers often arrive as strings.
func unquote(value []byte) []byte {
	if isNull(value) {
		return nil
	}
	if !isString(value) {
		return value
	}
	if bytes.IndexByte(value, '\\') < 0 {
		return value[1 : len(value)-1]
	}
	text, _ := jsontext.AppendUnquote(nil, string(value)) // bad bytes become U+FFFD
	return text
}

// appendMember adds a member to the object being built in dst, which starts
// empty and is finished by closeExtra.
func appendMember(dst, key, value []byte) []byte {
	if len(dst) == 0 {
		dst = append(dst, '{')
	} else {
		dst = append(dst, ',')
	}
	return append(append(append(dst, key...), ':'), value...)
}

// closeExtra returns the object as a Position's Extra: compact, valid UTF-8.
func closeExtra(object []byte) string {
	if len(object) == 0 {
		return ""
	}
	value := jsontext.Value(append(object, '}'))
	if !utf8.Valid(value) {
		value = bytes.ToValidUTF8(value, []byte("\uFFFD"))
	}
	if bytes.ContainsAny(value, " \t\r\n") && value.Compact(tolerant...) != nil {
		return ""
	}
	return string(value)
}

// appendString appends s as a JSON string.
func appendString(dst []byte, s string) []byte {
	dst, _ = jsontext.AppendQuote(dst, s) // bad bytes become U+FFFD
	return dst
}
