package track

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"
)

// Effort is what a sports device measures beside a position. It is kept among the extra keys.
type Effort struct {
	HeartRate Measure // beats a minute
	Cadence   Measure // turns or strides a minute
	Power     Measure // watts
}

// EffortKeys are the extra keys of an Effort, in the order of its fields.
var EffortKeys = [...]string{"heart_rate", "cadence", "power_w"}

func (e *Effort) fields() [len(EffortKeys)]*Measure {
	return [...]*Measure{&e.HeartRate, &e.Cadence, &e.Power}
}

// Extra returns the effort, and the mode if it is known, as a position's extra keys.
func (e Effort) Extra(mode Mode) string {
	if e.HeartRate.Milli() == 0 { // a strap without contact
		e.HeartRate = 0
	}
	var buffer [96]byte
	object := buffer[:0]
	separator := byte('{')
	addKey := func(key string) {
		object = append(object, separator, '"')
		object = append(object, key...)
		object = append(object, '"', ':')
		separator = ','
	}
	if mode != Unknown {
		addKey("mode")
		object = strconv.AppendQuote(object, mode.String())
	}
	for i, m := range e.fields() {
		if m.Known() && m.Milli() >= 0 {
			addKey(EffortKeys[i])
			object = m.Append(object)
		}
	}
	if len(object) == 0 {
		return ""
	}
	return string(append(object, '}'))
}

// EffortIn reads a position's extra keys.
func EffortIn(extra string) (e Effort) {
	var keys map[string]any
	mentioned := slices.ContainsFunc(EffortKeys[:], func(key string) bool { return strings.Contains(extra, key) })
	if !mentioned || json.Unmarshal([]byte(extra), &keys) != nil {
		return e
	}
	for i, m := range e.fields() {
		if value, ok := keys[EffortKeys[i]].(float64); ok && value >= 0 {
			*m = Measured(value)
		}
	}
	return e
}
