package annotate

import (
	"errors"
	"fmt"
	"time"

	"github.com/wavetrail/wavetrail/storage"
)

// Journey is a range of days that a person has named.
type Journey struct {
	ID       int64  `json:"id"`
	Name     string `json:"name"`
	FirstDay string `json:"first_day"`
	LastDay  string `json:"last_day"`
	Timezone string `json:"timezone"` // of the days; UTC if empty
	// Span is worked out from the days. Its end is exclusive.
	Span
}

// Journeys are the stored journeys.
var Journeys = Kind[Journey]{
	name: "journey", max: 5000, ID: func(j *Journey) *int64 { return &j.ID }, check: (*Journey).check,
	subject: func(j *Journey) string { return fmt.Sprint(j.Name, j.FirstDay, j.LastDay) },
}

func (j *Journey) check() (storage.Range, error) {
	zone, err := time.LoadLocation(j.Timezone)
	if err != nil || zone == time.Local {
		return storage.Range{}, fmt.Errorf("the timezone is %.40q, which is none; give a name such as Europe/Zurich", j.Timezone)
	}
	first, firstErr := time.ParseInLocation(time.DateOnly, j.FirstDay, zone)
	last, lastErr := time.ParseInLocation(time.DateOnly, j.LastDay, zone)
	if firstErr != nil || lastErr != nil || last.Before(first) {
		return storage.Range{}, errors.New("first_day and last_day must be dates such as 2025-06-15, in that order")
	}
	if err := tidyName(&j.Name); err != nil {
		return storage.Range{}, err
	}
	j.Timezone = zone.String()
	j.Span = Span{first, last.AddDate(0, 0, 1)}
	return j.Span.check()
}
