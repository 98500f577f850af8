package config

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"net/netip"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/agnivade/levenshtein"

	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// Values are bound to fields here and not by the TOML decoder, so that variables
// are expanded everywhere and every mistake is told in the file's own terms.
// Beside toml, a field may have these tags:
//
//	alias:"name"     another name for the key
//	range:"min,max"  the bounds of an integer
//	as:"path"        a path, made absolute
//	as:"size"        bytes, written with a unit
//	as:"seconds"     a duration that may be a bare number of seconds

// keysOf returns a struct's fields by key, aliases included.
func keysOf(t reflect.Type) map[string]reflect.StructField {
	keys := map[string]reflect.StructField{}
	for field := range t.Fields() {
		for _, name := range []string{field.Tag.Get("toml"), field.Tag.Get("alias")} {
			if name != "" {
				keys[name] = field
			}
		}
	}
	return keys
}

func (f *file) bindTable(k key, table map[string]any, to reflect.Value) {
	if d, ok := to.Addr().Interface().(interface{ setDefaults() }); ok {
		d.setDefaults()
	}
	keys := keysOf(to.Type())
	spelled := map[string]string{} // by field
	for _, name := range slices.Sorted(maps.Keys(table)) {
		field, known := keys[strings.ToLower(name)]
		if !known {
			f.unknown(k, name, keys)
		} else if other, set := spelled[field.Name]; !set {
			spelled[field.Name] = name
			f.bind(k.child(name), table[name], to.FieldByIndex(field.Index), field.Tag)
		} else if !reflect.DeepEqual(table[name], table[other]) {
			f.refuse(k.child(name), "%s and %s are the same setting; keep one", other, name)
		}
	}
}

func (f *file) bind(k key, value any, to reflect.Value, tag reflect.StructTag) {
	switch {
	case len(f.problems) > MaxKeys: // a long list of bad items
	case to.Kind() == reflect.Pointer:
		to.Set(reflect.New(to.Type().Elem()))
		f.bind(k, value, to.Elem(), tag)
	case isTable(to.Type()):
		if table, ok := value.(map[string]any); ok {
			f.bindTable(k, table, to)
		} else {
			f.refuse(k, "must be a table, not %s; write %s above its keys", describe(value), header(k))
		}
	case to.Kind() == reflect.Slice:
		items, ok := value.([]any)
		if !ok && isTable(to.Type().Elem()) {
			f.refuse(k, "must be a list of tables; write %s above each", header(k.item(0)))
			return
		}
		if !ok {
			items = []any{value} // one item needs no brackets
		}
		to.Set(reflect.MakeSlice(to.Type(), len(items), len(items)))
		for i, item := range items {
			f.bind(k.item(i), item, to.Index(i), tag)
		}
	default:
		if err := f.bindScalar(value, to, tag); err != nil {
			f.refuse(k, "%v", err)
		}
	}
}

func isTable(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t != reflect.TypeFor[netip.Prefix]()
}

// bindScalar takes numbers and booleans from strings too, as a variable is one.
func (f *file) bindScalar(value any, to reflect.Value, tag reflect.StructTag) (err error) {
	text, isText := value.(string)
	switch value.(type) {
	case string:
		text, err = expand(text)
		if err != nil {
			return err
		}
	case int64, float64, bool:
		text = fmt.Sprint(value)
	default:
		return fmt.Errorf("must be a single value, not %s", describe(value))
	}

	var result any
	switch as := tag.Get("as"); {
	case to.Kind() == reflect.String && !isText:
		err = fmt.Errorf("must be text in quotes, not %s", describe(value))
	case as == "path":
		result, err = f.resolve(text)
	case as == "size":
		result, err = spot.ParseSize(text)
	case to.Type() == reflect.TypeFor[time.Duration]():
		result, err = parseDuration(text, as == "seconds")
	case to.Type() == reflect.TypeFor[netip.Prefix]():
		result, err = parseNetwork(text)
	case to.Kind() == reflect.Int:
		result, err = parseInt(text, tag.Get("range"))
	case to.Kind() == reflect.Bool:
		result, err = strconv.ParseBool(strings.TrimSpace(text))
		if err != nil {
			err = errors.New("must be true or false")
		}
	default:
		result = text
	}
	if err == nil {
		to.Set(reflect.ValueOf(result).Convert(to.Type()))
	}
	return err
}

func parseInt(text, bounds string) (int, error) {
	low, high := math.MinInt32, math.MaxInt32
	if from, to, ok := strings.Cut(bounds, ","); ok {
		low, _ = strconv.Atoi(from)
		high, _ = strconv.Atoi(to)
	}
	n, err := strconv.Atoi(strings.TrimSpace(text))
	if errors.Is(err, strconv.ErrSyntax) {
		return 0, fmt.Errorf("%.40q is not a whole number", text)
	}
	if err != nil || n < low || n > high {
		return 0, fmt.Errorf("%.40s is not between %d and %d", text, low, high)
	}
	return n, nil
}

func describe(value any) string {
	switch value.(type) {
	case string:
		return "text"
	case int64, float64:
		return "a number"
	case bool:
		return "true or false"
	case []any:
		return "a list"
	case map[string]any:
		return "a table"
	}
	return "a date or time"
}

// header returns the line that opens the table at k.
func header(k key) string {
	if k.String() != string(k) {
		return "[[" + k.String() + "]]"
	}
	return "[" + k.String() + "]"
}

// unknown reports a key that the table at k lacks, with the nearest that it has.
func (f *file) unknown(k key, name string, keys map[string]reflect.StructField) {
	folded := strings.ToLower(name)
	nearest := slices.MinFunc(slices.Collect(maps.Keys(keys)), func(a, b string) int {
		return cmp.Or(distance(folded, a)-distance(folded, b), strings.Compare(a, b))
	})
	text := fmt.Sprintf("unknown key %q", name)
	if k != "" {
		text += " in " + header(k)
	}
	text += fmt.Sprintf("; the nearest known key is %q", nearest)
	if homes := homesOf(folded); len(homes) > 0 {
		text += fmt.Sprintf(", and %q belongs %s", name, strings.Join(homes, " or "))
	}
	f.problems = append(f.problems, problem{f.line(k.child(name)), text})
}

// distance is the edit distance, halved where one name holds the other, so that
// "call" is nearer to "callsign" than to "map".
func distance(a, b string) int {
	d := levenshtein.ComputeDistance(a, b)
	if strings.Contains(a, b) || strings.Contains(b, a) {
		return d
	}
	return 2 * d
}

// homesOf says where a key of this name is known.
func homesOf(name string) []string {
	var homes []string
	config := reflect.TypeFor[Config]()
	if _, ok := keysOf(config)[name]; ok {
		homes = append(homes, "above the first [table]")
	}
	for field := range config.Fields() {
		k := key(field.Tag.Get("toml"))
		if field.Type.Kind() == reflect.Slice {
			k = k.item(0)
		}
		if t := tableOf(field.Type); t != nil {
			if _, ok := keysOf(t)[name]; ok {
				homes = append(homes, "under "+header(k))
			}
		}
	}
	return homes
}

// tableOf returns the table that a field of type t is, points to or lists, or nil.
func tableOf(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Slice || t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if !isTable(t) {
		return nil
	}
	return t
}
