package csvfile

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb/geo"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

const (
	// MaxTitleLines is how many lines with text may come before a CSV header.
	MaxTitleLines = 100
	// MaxHeaders is how many times the columns may change within a file.
	MaxHeaders   = 100
	sampleRows   = 500
	questionRows = 5
)

// table is the layout of a CSV file, and the state of reading it.
type table struct {
	*trackfile.Sink
	l *trackfile.Lines
	splitter
	header  []byte
	above   []byte // the line before the first header
	headers int    // changes of it so far
	columns []column
	width   int // columns up to the last one that has a name
	mark    byte

	placeColumns
	times                       timeColumns
	trackerID, device, activity int
	text                        int // see findTextColumn
	readings, units             [len(track.Readings)]int
	validity                    []int

	logger      bool // the columns are the logger's
	fast        bool // and so is their spelling
	shortestEnd int  // see endSize
}

// chooseHeader returns the line that names the most columns, or else the first
// line of the commonest width. numeric says that the line is data.
func chooseHeader(head [][]byte, chosen map[string]string) (line int, delimiter byte, numeric, found bool) {
	best := 0
	for _, d := range []byte(",;\t| ") {
		if d == ' ' && best >= 2 {
			break
		}
		sp := splitter{delimiter: d}
		for i, text := range head {
			cells, _ := sp.split(text)
			if len(cells) < 2 || countNumbers(cells) >= 2 {
				continue
			}
			columns := describeAll(cells, chosen)
			score := len(slices.DeleteFunc(slices.Clone(columns), func(c column) bool { return c.meaning == "" }))
			if hasPlace(columns) {
				score += MaxColumns
			}
			// Spaces also separate the words of prose.
			if score > best && score >= 2 && (d != ' ' || hasPlace(columns) && (score-MaxColumns)*2 > len(cells)) {
				best = score
				line = i
				delimiter = d
			}
		}
	}
	if best > 0 {
		return line, delimiter, false, true
	}
	for _, d := range []byte(";\t|,") {
		sp := splitter{delimiter: d}
		rows := map[int]int{}
		for _, text := range head {
			if cells, _ := sp.split(text); len(cells) >= 3 && countNumbers(cells) >= 2 {
				rows[len(cells)]++
			}
		}
		for i, text := range head {
			if cells, _ := sp.split(text); rows[len(cells)] > best && len(cells[1]) > 0 {
				best = rows[len(cells)]
				line = i
				delimiter = d
				numeric = countNumbers(cells) >= 2
			}
		}
	}
	return line, delimiter, numeric, best > 0 && best*3 >= len(head)
}

func countNumbers(cells [][]byte) int {
	n := 0
	for _, cell := range cells {
		if _, _, ok := cellDegrees(cell, "nsew"); ok {
			n++
		}
	}
	return n
}

// has reports whether a column has this name, given in compact form.
func (t *table) has(name string) bool {
	return slices.ContainsFunc(t.columns, func(c column) bool { return scalar.LettersAndDigits(c.header) == name })
}

// fits reports whether a row has the table's cells, and pads it to their number.
func (t *table) fits(cells [][]byte) ([][]byte, bool) {
	if len(cells) < t.width || !allEmpty(cells[min(len(cells), len(t.columns)):]) {
		return cells, false
	}
	for len(cells) < len(t.columns) {
		cells = append(cells, nil)
	}
	return cells, true
}

// scan shows visit the coming whole rows that fit, and leaves them unread.
func (t *table) scan(limit int, visit func(cells [][]byte) bool) (end bool) {
	return t.l.Peek(limit, func(line []byte) bool {
		cells, ok := t.fits(t.cellsOf(trackfile.TrimFiller(line)))
		return !ok || allEmpty(cells) || bytes.Equal(line, t.header) || visit(cells)
	})
}

// layOut decides how the rows under a header are read.
func (t *table) layOut(header []byte, columns []column) error {
	t.header = header
	t.columns = columns
	t.validity = nil
	t.shortestEnd = -1
	t.chooseByNumber()
	columns = t.columns
	var names []string
	for i, c := range columns {
		if c.header != "" || c.chosen {
			t.width = i + 1
			names = append(names, strings.ToLower(c.header))
		}
		if c.meaning == "valid" {
			t.validity = append(t.validity, i)
		}
	}
	t.logger = strings.Join(names, ",") == LoggerHeader && !slices.ContainsFunc(columns, func(c column) bool { return c.chosen })
	t.fast = t.logger && t.delimiter == ',' && len(columns) == len(names)
	if t.logger {
		t.Format = cmp.Or(t.Format, "logger")
	}
	t.Format = cmp.Or(t.Format, "csv")
	t.noteUnusedChoices()
	t.text = t.findTextColumn()
	t.allowShortRows()

	var sample [][][]byte
	t.scan(4*trackfile.BufferSize, func(cells [][]byte) bool {
		row := make([][]byte, len(cells))
		for i, cell := range cells {
			row[i] = bytes.Clone(cell)
		}
		sample = append(sample, row)
		return len(sample) < sampleRows
	})
	t.findPairsByCells(sample)
	var timed bool
	earlier := t.times.order
	t.times, timed = chooseTime(columns, sample)
	if !timed || !hasPlace(columns) {
		return t.askColumns(timed, sample)
	}
	t.times.order = cmp.Or(t.times.order, earlier)
	if err := t.findPlaceColumns(sample); err != nil {
		return err
	}
	t.trackerID = find(columns, "tracker_id")
	t.device = find(columns, "device")
	t.activity = find(columns, "activity")
	for i, r := range track.Readings {
		t.readings[i] = find(columns, r.Meaning)
		t.units[i] = find(columns, r.Meaning+"_unit")
	}
	t.findClockColumns(sample)
	if err := t.findDateOrder(sample); err != nil {
		return err
	}
	t.findUnits(sample)
	return nil
}

func (t *table) askColumns(timed bool, sample [][][]byte) error {
	if t.has("decont") && t.has("dxcont") {
		return trackfile.NotTrack("an archive of the Reverse Beacon Network; `wavetrail spots import` reads those")
	}
	var missing []string
	if !timed {
		missing = append(missing, "timestamp")
	}
	for _, meaning := range [...]string{"latitude", "longitude"} {
		if find(t.columns, meaning) < 0 && !hasPlace(t.columns) {
			missing = append(missing, meaning)
		}
	}
	var headers []string
	for _, c := range t.columns[:min(t.width, 12)] {
		headers = append(headers, scalar.Excerpt([]byte(c.header)))
	}
	return t.ask("columns", "no column is recognised as the "+strings.Join(missing, " or the ")+
		": if this table is a track, say what its columns mean (they are "+strings.Join(headers, ", ")+")", sample)
}

func (t *table) ask(code, text string, sample [][][]byte, dates ...trackfile.DateReading) error {
	q := &trackfile.Question{File: t.Name, Code: code, Text: text, Dates: dates, Sample: [][]string{}}
	for i, c := range t.columns {
		if len(c.header) > maxHeader { // which only its number can choose
			c.header = ""
		}
		q.Columns = append(q.Columns, cmp.Or(c.header, strconv.Itoa(i+1)))
	}
	for _, row := range sample[:min(len(sample), questionRows)] {
		cells := make([]string, len(t.columns))
		for i := range cells {
			cell := scalar.ToUTF8(row[i])
			cells[i] = strings.ToValidUTF8(cell[:min(len(cell), maxHeader)], "")
		}
		q.Sample = append(q.Sample, cells)
	}
	return q
}

// findUnits gives a unit to the speed and altitude columns that name none.
func (t *table) findUnits(sample [][][]byte) {
	if i := find(t.columns, "altitude"); i >= 0 && t.columns[i].factor == 0 {
		t.columns[i].factor = scalar.LengthFactors[t.Options.AltitudeUnit]
		if t.columns[i].factor == 0 && t.isFlightradar() {
			t.columns[i].factor = scalar.LengthFactors["ft"]
		}
		if t.columns[i].factor == 0 && t.times.centiseconds {
			t.Notice("altitude_unit", "The altitude names no unit and was read as metres. Home-made loggers often write feet: if so, set the altitude unit.")
		}
	}
	i := find(t.columns, "speed")
	if i < 0 || t.columns[i].factor != 0 {
		return
	}
	c := &t.columns[i]
	switch {
	case t.Options.SpeedUnit != "", find(t.columns, "speed_unit") >= 0:
		c.factor = scalar.SpeedFactors[t.Options.SpeedUnit]
	case t.has("index") && (t.has("tag") || t.has("rcr")): // Columbus and MTK loggers
		c.factor = 1
	case t.has("protocol") && t.has("fixtime"), t.isFlightradar(): // the first is Traccar
		c.factor = scalar.KmhPerKnot
	case t.has("elevation") && t.has("accuracy"), scalar.LettersAndDigits(t.columns[0].header) == "no": // GPSLogger and GPSBabel
		c.factor = scalar.KmhPerMS
	default:
		if unit := t.measuredUnit(i, sample); unit != "" {
			c.factor = scalar.SpeedFactors[unit]
			t.Notice("speed_unit", "The speed names no unit and was read as %s, which matches the distances covered.", unit)
		}
	}
}

func (t *table) isFlightradar() bool {
	return t.has("callsign") && t.has("position") && t.has("direction")
}

// measuredUnit returns the speed unit that agrees with the track's own
// movement, or "". The nearest two units are 15% apart.
func (t *table) measuredUnit(speed int, sample [][][]byte) string {
	const leastSteps, tolerance = 10, 0.06
	var previous track.Position
	var previousSpeed, metres, reported float64
	steps := 0
	for _, row := range sample {
		var p track.Position
		m, err := t.times.moment(row)
		n, unit, ok := cellMeasure(row[speed], t.mark, "speed")
		day, dated := m.date.Resolve(t.times.order)
		if err != nil || !ok || unit != 0 || !dated || t.place(&p, row) != nil {
			continue
		}
		p.Time = day + m.clock.Millis
		seconds, distance := float64(p.Time-previous.Time)/1000, geo.Distance(previous.Point(), p.Point())
		if seconds > 0 && seconds <= 30 && distance >= max(seconds, 2) {
			steps, metres = steps+1, metres+distance
			reported += (previousSpeed + float64(n)/1e6) / 2 * seconds
		}
		previous, previousSpeed = p, float64(n)/1e6
	}
	for _, unit := range trackfile.SpeedUnits {
		if steps >= leastSteps && math.Abs(reported*scalar.SpeedFactors[unit]/scalar.KmhPerMS/metres-1) < tolerance {
			return unit
		}
	}
	return ""
}
