package timeline

import (
	"bufio"
	"cmp"
	"io"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/csvcell"
)

// MetersPer gives the units in which a logbook can be written.
var MetersPer = map[string]float64{"km": 1000, "mi": 1609.344}

// Logbook says how trips are written as CSV.
type Logbook struct {
	Unit   string         // a key of MetersPer
	Zone   *time.Location // if nil, that of each place
	Totals bool           // whether a row for each purpose follows the trips
}

// Write writes a header and a row for each trip.
func (l Logbook) Write(w io.Writer, trips iter.Seq2[Trip, error]) error {
	out := bufio.NewWriter(w)
	// An error of the writer comes back from Flush.
	row := func(cells ...string) {
		for i := range cells {
			cells[i] = csvcell.Escape(cells[i])
		}
		out.WriteString(strings.Join(cells, ",") + "\n")
	}
	distance := func(meters float64) string { return strconv.FormatFloat(meters/MetersPer[l.Unit], 'f', 2, 64) }
	row("date", "start", "end", "from", "to", "distance_"+l.Unit, "purpose", "note", "mode", "device")
	totals := map[string]float64{}
	zones := map[string]*time.Location{}
	local := func(t time.Time, p Place) time.Time {
		if zones[p.Timezone] == nil {
			zones[p.Timezone], _ = time.LoadLocation(p.Timezone) // the name is of a loaded zone
		}
		return t.In(cmp.Or(l.Zone, zones[p.Timezone], time.UTC))
	}
	for t, err := range trips {
		if err != nil {
			return err
		}
		start, end := local(t.Start, t.From), local(t.End, t.To)
		row(
			start.Format(time.DateOnly), start.Format("15:04"), end.Format("15:04"), t.From.cell(), t.To.cell(),
			distance(t.Meters), t.Purpose, t.Note, t.Mode.String(), t.Device,
		)
		totals[t.Purpose] += t.Meters
	}
	if l.Totals {
		for _, purpose := range slices.Sorted(maps.Keys(totals)) {
			row("Total", "", "", "", "", distance(totals[purpose]), purpose, "", "", "")
		}
	}
	return out.Flush()
}

// cell names a place for a spreadsheet, by its coordinates if it has no name.
func (p Place) cell() string {
	return cmp.Or(p.Label(), "("+strconv.FormatFloat(p.Lat, 'f', 4, 64)+", "+strconv.FormatFloat(p.Lon, 'f', 4, 64)+")")
}
