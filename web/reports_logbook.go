package web

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
)

// noPurpose stands in the page's query for the trips that have none.
const noPurpose = "\t" // no purpose has a control character

// logbookModes are the choices of the mode filter.
var logbookModes = []struct{ label, modes string }{
	{"All trips", ""}, {"Drives", "car,vehicle"}, {"Bus and train", "bus,train"}, {"Cycling", "bike"},
	{"On foot", "walk,run"}, {"Flights", "flight"}, {"Boat", "boat"},
}

// logbook is the trips that start on some local days, as the page's query chooses them.
type logbook struct {
	person
	days                timeline.Days
	mode, purpose, unit string

	totals []purposeTotal  // of every purpose, by distance
	chosen purposeTotal    // of the chosen purpose, or of all
	trips  []timeline.Trip // of the chosen purpose, newest first
}

// purposeTotal is the sum of the trips with one purpose, whatever its case.
type purposeTotal struct {
	purpose     string
	trips       int
	meters      float64
	first, last time.Time // the starts of the first and the last trip
}

func (t *purposeTotal) add(trip timeline.Trip) {
	if t.trips == 0 {
		t.first = trip.Start
	}
	t.last = trip.Start
	t.trips++
	t.meters += trip.Meters
}

func (t purposeTotal) label() string {
	if t.purpose == noPurpose {
		return "No purpose"
	}
	return t.purpose
}

func (v view) logbook() logbook {
	b := logbook{person: v.person(), mode: v.query.Get("mode"), purpose: v.query.Get("purpose"), unit: v.query.Get("unit")}
	year := strconv.Itoa(b.latestYear())
	b.days = timeline.Days{First: cmp.Or(v.query.Get("from"), year+"-01-01"), Last: cmp.Or(v.query.Get("to"), year+"-12-31")}
	if b.unit == "" && v.display("units") == "imperial" {
		b.unit = "mi"
	}
	b.unit = cmp.Or(b.unit, "km")
	if err := b.check(); err != nil {
		v.fail(err)
		return b
	}
	around := b.days.Around()
	from, to := instantText(time.UnixMilli(around.From)), instantText(time.UnixMilli(around.To))
	b.add(get[[]timeline.Trip](v, b.route("trips", "joined", "1", "mode", b.mode, "from", from, "to", to)))
	return b
}

func (b *logbook) check() error {
	first, firstErr := time.Parse(time.DateOnly, b.days.First)
	last, lastErr := time.Parse(time.DateOnly, b.days.Last)
	switch {
	case firstErr != nil || lastErr != nil || last.Before(first) || first.Year() < 1980:
		return fault.New(fault.Invalid, "the logbook needs two dates from 1980 on, such as 2025-06-15, with the earlier first")
	case timeline.MetersPer[b.unit] == 0:
		return fault.New(fault.Invalid, "the unit is km or mi, not %.40q", b.unit)
	}
	return nil
}

func (b *logbook) add(trips []timeline.Trip) {
	totals := map[string]*purposeTotal{}
	b.chosen.purpose = b.purpose
	for _, trip := range trips {
		day := b.clockAt(trip.Start, trip.From).Format(time.DateOnly)
		if day < b.days.First || day > b.days.Last {
			continue
		}
		purpose := cmp.Or(trip.Purpose, noPurpose)
		key := strings.ToLower(purpose)
		if totals[key] == nil {
			totals[key] = &purposeTotal{purpose: purpose}
		}
		totals[key].add(trip)
		if b.purpose == "" || strings.EqualFold(purpose, b.purpose) {
			b.chosen.add(trip)
			b.trips = append(b.trips, trip)
		}
	}
	slices.Reverse(b.trips)
	for _, key := range slices.Sorted(maps.Keys(totals)) {
		b.totals = append(b.totals, *totals[key])
	}
	slices.SortStableFunc(b.totals, func(x, y purposeTotal) int { return cmp.Compare(y.meters, x.meters) })
}

// address returns the page for other days or another purpose.
func (b logbook) address(days timeline.Days, purpose string) string {
	return link("/logbook", "from", days.First, "to", days.Last, "mode", b.mode, "purpose", purpose, "unit", b.query.Get("unit"))
}

// csv returns the address of a file with just the trips of a total.
func (b logbook) csv(t purposeTotal) string {
	return apiPath + b.route("trips", "joined", "1", "format", "csv", "totals", "1", "unit", b.unit, "mode", b.mode,
		"purpose", t.purpose, "from", instantText(t.first), "to", instantText(t.last.Add(time.Millisecond)))
}

// purposes returns what a purpose field suggests.
func (b logbook) purposes() []string {
	all := []string{"Business", "Commute", "Private"}
	for _, t := range b.totals {
		if t.purpose != noPurpose && !slices.Contains(all, t.purpose) {
			all = append(all, t.purpose)
		}
	}
	return all
}
