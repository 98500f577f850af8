package config

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
	utf16 "golang.org/x/text/encoding/unicode"
)

// Limits that keep the TOML decoder's work in proportion to the file.
const (
	// MaxKeys is the most keys and tables in a file.
	MaxKeys = 10_000
	// MaxDepth is the most parts in a key, and the deepest nesting of a value.
	MaxDepth = 16
	// maxName is the most bytes in one part of a key.
	maxName = 256
)

// key is the place of a value, in lower case, with list items numbered from 0:
// "filters.2.bands".
type key string

func (k key) child(name string) key {
	return key(strings.TrimPrefix(string(k)+"."+strings.ToLower(name), "."))
}

func (k key) item(i int) key { return k.child(strconv.Itoa(i)) }

func (k key) parent() key { return k[:max(strings.LastIndexByte(string(k), '.'), 0)] }

var itemNumber = regexp.MustCompile(`\.\d+\b`)

// String leaves out item numbers, since messages give the line.
func (k key) String() string { return itemNumber.ReplaceAllString(string(k), "") }

// decode returns the file's values, and notes the line of each key.
func (f *file) decode(data []byte) (tree map[string]any, ok bool) {
	text := toUTF8(data)
	if f.index(text); len(f.problems) > 0 {
		return nil, false
	}
	err := toml.Unmarshal(text, &tree)
	if err == nil {
		return tree, true
	}
	p := problem{1, strings.TrimPrefix(err.Error(), "toml: ")}
	if at, ok := errors.AsType[*toml.DecodeError](err); ok {
		p.line, _ = at.Position()
		if lines := strings.Split(string(text), "\n"); p.line <= len(lines) {
			p.text = explain(lines[p.line-1], p.text)
		}
	}
	f.problems = append(f.problems, p)
	return nil, false
}

// toUTF8 undoes what editors do to text. Bytes of a legacy code page become
// U+FFFD, which is harmless in a comment and refused in a value.
func toUTF8(data []byte) []byte {
	if len(data) >= 2 {
		if start := string(data[:2]); start == "\xff\xfe" || start == "\xfe\xff" || (data[0] == 0) != (data[1] == 0) {
			order := utf16.LittleEndian // unless a byte-order mark says otherwise
			if data[0] == 0 {
				order = utf16.BigEndian
			}
			data, _ = utf16.UTF16(order, utf16.UseBOM).NewDecoder().Bytes(data) // replaces what it cannot decode
		}
	}
	data = bytes.ToValidUTF8(data, []byte("\ufffd"))
	text := strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(string(data))
	return []byte(strings.TrimRight(strings.TrimLeft(text, "\ufeff"), "\x1a")) // Ctrl-Z ends a DOS file
}

var (
	backslashed = regexp.MustCompile(`"[^"]*\\`)
	unquoted    = regexp.MustCompile(`^\s*[\w.]+\s*=\s*[^\s"'\[{]`)
	keyOfLine   = regexp.MustCompile(`^\s*([\w.]{1,64})\s*=`)
)

// explain adds the likely cause to the parser's complaint about a line. It never
// quotes the line, which may hold a password.
func explain(line, complaint string) string {
	code, _, _ := strings.Cut(line, " #")
	odd := strings.IndexFunc(code, func(r rune) bool { return r != '\t' && !unicode.IsPrint(r) })
	switch {
	case strings.Contains(complaint, "already"):
	case strings.ContainsAny(code, "“”„‘’«»"):
		complaint = `TOML needs straight quotes ("), and this line has curly ones`
	case strings.HasPrefix(code, "```"):
		complaint = "this is a Markdown fence, not TOML; delete the line"
	case strings.ContainsAny(code, "\x00\ufffd"):
		complaint = notUTF8
	case odd >= 0:
		complaint = fmt.Sprintf("this line has the invisible character %U; type it again", []rune(code[odd:])[0])
	case backslashed.MatchString(code):
		complaint += `; put a Windows path in single quotes, as in 'C:\data'`
	case unquoted.MatchString(code):
		complaint += `; text goes in quotes, and true, false and whole numbers do not`
	}
	if m := keyOfLine.FindStringSubmatch(line); m != nil {
		return m[1] + ": " + complaint
	}
	return complaint
}

const notUTF8 = "this is not UTF-8 text; save the file as UTF-8"

// indexer finds the line of every key, which the decoder does not report.
type indexer struct {
	*file
	newlines []int       // offsets
	items    map[key]int // how many [[tables]] of each name came so far
	count    int
}

// index stops quietly at a syntax error, which the decoder then reports.
func (f *file) index(text []byte) {
	f.lines = map[key]int{}
	x := indexer{file: f, items: map[key]int{}}
	for i, c := range text {
		if c == '\n' {
			x.newlines = append(x.newlines, i)
		}
	}
	var p unstable.Parser
	p.Reset(text)
	for table := key(""); len(f.problems) == 0 && p.NextExpression(); {
		if n := p.Expression(); n.Kind == unstable.KeyValue {
			x.value(x.key(table, n, 0), n.Value(), 0)
		} else {
			table = x.key("", n, 0)
		}
	}
}

func (x *indexer) lineOf(n *unstable.Node) int {
	before, _ := slices.BinarySearch(x.newlines, int(n.Raw.Offset))
	return before + 1
}

// key notes the key of a table header or a key-value pair, and returns it.
func (x *indexer) key(k key, n *unstable.Node, depth int) key {
	for parts := n.Key(); len(x.problems) == 0 && parts.Next(); depth++ {
		name, line := parts.Node().Data, x.lineOf(parts.Node())
		x.count++
		if x.count > MaxKeys {
			x.problems = append(x.problems, problem{line, fmt.Sprintf("the file has more than %d keys", MaxKeys)})
		} else if depth >= MaxDepth || len(name) > maxName {
			x.problems = append(x.problems, problem{line, "this key is too long, or nested too deeply"})
		}
		k = k.child(string(name))
		if !x.has(k) {
			x.lines[k] = line
		}
		if n.Kind == unstable.ArrayTable && parts.IsLast() {
			x.lines[k.item(x.items[k])] = line
			x.items[k]++
		}
		if x.items[k] > 0 {
			k = k.item(x.items[k] - 1)
		}
	}
	return k
}

func (x *indexer) value(k key, n *unstable.Node, depth int) {
	if depth > MaxDepth {
		x.problems = append(x.problems, problem{x.line(k), "this value is nested too deeply"})
	}
	for i, children := 0, n.Children(); len(x.problems) == 0 && children.Next(); i++ {
		child := children.Node()
		if n.Kind == unstable.InlineTable {
			x.value(x.key(k, child, depth+1), child.Value(), depth+1)
			continue
		}
		if child.Raw.Length > 0 {
			x.lines[k.item(i)] = x.lineOf(child)
		}
		x.value(k.item(i), child, depth+1)
	}
}
