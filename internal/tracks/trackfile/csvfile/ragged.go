package csvfile

import (
	"bytes"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// This file mends rows whose cells are fewer or more than the header's.

// textWords name the columns of free text.
var textWords = strings.Fields("address addr adresse description desc comment comments note notes remark remarks name place")

// findTextColumn returns the column whose text may hold commas that are not quoted, or -1.
func (t *table) findTextColumn() int {
	if t.delimiter != ',' || bytes.Contains(t.header, []byte(", ")) {
		return -1
	}
	for _, word := range textWords {
		found := slices.IndexFunc(t.columns, func(c column) bool { return scalar.LettersAndDigits(c.header) == word })
		if found >= 0 {
			return found
		}
	}
	return -1
}

// cellsOf splits a line just taken. Only prose has a space after its commas, so
// if those explain all surplus cells, these belong to the text column.
func (t *table) cellsOf(line []byte) [][]byte {
	inProse := 0
	if first := bytes.Index(line, []byte(", ")); t.text >= 0 && first >= 0 && bytes.Count(line[:first], []byte(",")) == t.text {
		inProse = bytes.Count(line, []byte(", "))
	}
	cells := t.row(t.l, line, len(t.columns))
	if inProse == 0 || len(cells) != len(t.columns)+inProse {
		return cells
	}
	return slices.Delete(cells, t.text+1, t.text+1+inProse)
}

// allowShortRows lowers the table's width if most rows leave off their last
// cells, and still reach the time and the place. A few short rows are damage.
func (t *table) allowShortRows() {
	needed := 0
	for i, c := range t.columns {
		if c.meaning != "" && !c.isOptional() {
			needed = i + 1
		}
	}
	var counts []int
	t.l.Peek(4*trackfile.BufferSize, func(line []byte) bool {
		if cells, open := t.split(line); t.l.Terminated && !open && countNumbers(cells) >= 2 {
			counts = append(counts, len(cells))
		}
		return len(counts) < sampleRows
	})
	slices.Sort(counts)
	if t.logger || len(counts) < 2 || counts[len(counts)/3] >= t.width {
		return
	}
	if usual := counts[len(counts)/10]; usual >= needed {
		t.Notice("short_rows", "Rows have fewer cells than the header. The last ones, from %q on, were taken to be empty.", t.columns[usual].header)
		t.width = usual
	}
}

func (c column) isOptional() bool {
	isReading := slices.ContainsFunc(track.Readings[:], func(r *track.Reading) bool { return r.Meaning == c.meaning })
	return isReading || c.doubtful || slices.Contains([]string{"ignore", "tracker_id", "activity"}, c.meaning)
}
