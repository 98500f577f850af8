package timeline

import (
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/storage"
)

// date is a local day, counted from 1970.
type date int32

func dateOf(ms int64, zone *time.Location) date {
	_, offset := time.UnixMilli(ms).In(zone).Zone()
	return date((ms + int64(offset)*1000) / day)
}

func (d date) String() string { return instant(int64(d) * day).Format(time.DateOnly) }

// Days is a range of dates, both included.
type Days struct {
	First string `json:"first_day"`
	Last  string `json:"last_day"`
}

// ParseDays reads a date, a month or a year, and returns nil for any other text.
func ParseDays(text string) *Days {
	text = strings.Join(strings.Fields(strings.ReplaceAll(text, ",", " ")), " ")
	for _, span := range dateLayouts {
		for _, layout := range span.layouts {
			if first, err := time.Parse(layout, text); err == nil && first.Year() >= 1970 {
				return &Days{first.Format(time.DateOnly), first.AddDate(span.years, span.months, span.days-1).Format(time.DateOnly)}
			}
		}
	}
	return nil
}

// dateLayouts are the ways to write a date that can be read only one way, with the time that each spans.
var dateLayouts = []struct {
	layouts             []string
	years, months, days int
}{
	{[]string{"2006-1-2", "2.1.2006", "2 January 2006", "2 Jan 2006", "January 2 2006", "Jan 2 2006"}, 0, 0, 1},
	{[]string{"2006-1", "January 2006", "Jan 2006"}, 0, 1, 0},
	{[]string{"2006"}, 1, 0, 0},
}

func (d Days) dates() (first, last time.Time) {
	first, _ = time.Parse(time.DateOnly, d.First) // both are made by Format
	last, _ = time.Parse(time.DateOnly, d.Last)
	return first, last
}

// Around returns a range that holds the days in every time zone.
func (d Days) Around() storage.Range {
	first, last := d.dates()
	return storage.Range{From: first.UnixMilli() - day, To: last.UnixMilli() + 2*day}
}
