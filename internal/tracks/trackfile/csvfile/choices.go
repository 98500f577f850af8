package csvfile

import (
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// chooseByNumber applies the meanings given to column numbers. They are
// remembered for a device, so they may be applied to a file with other columns.
// Where they contradict the file's own headers, the headers win.
func (t *table) chooseByNumber() {
	chosen := slices.Clone(t.columns)
	changed := false
	contradicted := false
	placed := false
	for key, meaning := range t.Options.Columns {
		n := scalar.Atoi([]byte(key))
		if n < 1 || n > len(chosen) || meaning == "" || chosen[n-1].chosen {
			continue
		}
		own := t.columns[n-1]
		// Only its number can tell a column from another of the same name.
		twin := slices.ContainsFunc(t.columns[:n-1], own.sameName) || slices.ContainsFunc(t.columns[n:], own.sameName)
		differs := own.meaning != meaning && !(isTime(own.meaning) && isTime(meaning))
		changed = changed || differs
		contradicted = contradicted || differs && own.meaning != "" && meaning != "ignore" && !twin
		placed = placed || meaning == "latitude" || meaning == "coordinates" || meaning == "lon_lat"
		chosen[n-1].choose(meaning)
	}
	if changed && (contradicted || placed && hasPlace(t.columns)) {
		t.Notice("column_numbers", "The meanings given to column numbers disagree with this file's headers, which were followed instead. To overrule a header, give a meaning to its name.")
	} else {
		t.columns = chosen
	}
}

func (c column) sameName(other column) bool { return strings.EqualFold(c.header, other.header) }

// noteUnusedChoices reports chosen columns that the file lacks. It says nothing
// about a logger's file: the choices were made for other files of the import.
func (t *table) noteUnusedChoices() {
	var unused []string
	for key := range t.Options.Columns {
		n := scalar.Atoi([]byte(key))
		if (n < 1 || n > len(t.columns)) && !slices.ContainsFunc(t.columns, column{header: strings.TrimSpace(key)}.sameName) {
			unused = append(unused, scalar.Excerpt([]byte(key)))
		}
	}
	slices.Sort(unused)
	if len(unused) > 0 && !t.logger {
		t.Notice("unknown_column", "A meaning was given for %s, but the file has no such column.", strings.Join(unused, " and "))
	}
}
