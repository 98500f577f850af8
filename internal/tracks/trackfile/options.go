// Package trackfile is the core of reading and writing track files: the options,
// the report, and what the readers and writers of all formats share. Each family
// of formats is a package beneath it, and package formats lists them all.
//
// Everything streams. These packages are pure (no SQL, network or wall clock),
// so the browser, the shell and the server share them.
package trackfile

import (
	"slices"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// Options supply what a file does not say. The zero value assumes nothing.
type Options struct {
	// Timezone is the IANA name or offset of times that carry no zone.
	Timezone string `json:"timezone,omitempty"`
	// DateOrder is one of DateOrders, for dates such as 03/04/2025.
	DateOrder string `json:"date_order,omitempty"`
	// Date is the UTC day, as 2025-06-15, on which an NMEA log without any date begins.
	Date string `json:"date,omitempty"`
	// Columns maps a CSV header, or a column number from 1, to one of Meanings.
	Columns map[string]string `json:"columns,omitempty"`
	// SpeedUnit and AltitudeUnit apply to CSV columns that name no unit, and
	// SpeedUnit also to JSON from no known app.
	SpeedUnit    string `json:"speed_unit,omitempty"`
	AltitudeUnit string `json:"altitude_unit,omitempty"`
	// FixRollover adds 1024 weeks to the times that would get a rollover notice.
	FixRollover bool `json:"fix_rollover,omitempty"`
	// Now is the caller's clock in Unix milliseconds, if it has one. A time is
	// a possible rollover only if adding 1024 weeks leaves it in the past.
	Now int64 `json:"-"`
}

// The values that Options take.
var (
	Meanings = slices.Concat(
		[]string{"ignore", "timestamp", "date", "time", "milliseconds"},
		[]string{"latitude", "longitude", "coordinates", "lon_lat", "north_south", "east_west"},
		readingMeanings(),
		[]string{"tracker_id", "device", "activity", "valid", "speed_unit", "altitude_unit", "timezone"},
		[]string{"year", "month", "day", "hour", "minute", "second"},
	)
	SpeedUnits    = []string{"kmh", "ms", "mph", "knots", "mh"}
	AltitudeUnits = []string{"m", "ft"}
	DateOrders    = []string{"dmy", "mdy", "ymd"}
)

func readingMeanings() (meanings []string) {
	for _, r := range track.Readings {
		meanings = append(meanings, r.Meaning)
	}
	return meanings
}

// Validate returns a fault.Invalid that names an unusable option.
func (o Options) Validate() error {
	if _, err := o.Zone(); err != nil {
		return err
	}
	if _, err := time.Parse(time.DateOnly, o.Date); o.Date != "" && err != nil {
		return fault.New(fault.Invalid, "the date %.40q is not a day such as 2025-06-15", o.Date)
	}
	type choice struct {
		what, value string
		among       []string
	}
	choices := []choice{
		{"date order", o.DateOrder, DateOrders},
		{"speed unit", o.SpeedUnit, SpeedUnits},
		{"altitude unit", o.AltitudeUnit, AltitudeUnits},
	}
	for _, meaning := range o.Columns {
		choices = append(choices, choice{"column meaning", meaning, Meanings})
	}
	for _, c := range choices {
		if c.value != "" && !slices.Contains(c.among, c.value) {
			return fault.New(fault.Invalid, "unknown %s %q: use one of %s", c.what, c.value, strings.Join(c.among, ", "))
		}
	}
	return nil
}

// Zone returns nil when no zone is set.
func (o Options) Zone() (*time.Location, error) {
	if o.Timezone == "" {
		return nil, nil
	}
	if seconds, ok := scalar.ParseZone([]byte(o.Timezone)); ok {
		return time.FixedZone(o.Timezone, seconds), nil
	}
	zone, err := time.LoadLocation(o.Timezone)
	if err != nil {
		return nil, fault.New(fault.Invalid, "unknown time zone %q: use a name such as Europe/Zurich or an offset such as +02:00", o.Timezone)
	}
	return zone, nil
}
