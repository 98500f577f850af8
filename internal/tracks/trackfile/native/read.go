package native

import (
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// ReadRecords reads a JSON array of position records, or one record. The first
// bad one ends it with a fault.Invalid that names its index. Positions at 0,0
// are yielded, for the caller to count and drop; all others are valid.
func ReadRecords(r io.Reader, yield func(track.Position) error) error {
	d := rawjson.NewDecoder(r)
	invalid := func(what string, err error) error {
		if d.Source.Err != nil {
			return d.Source.Err
		}
		return fault.New(fault.Invalid, "%s: %w", what, err)
	}
	const whole = "expected a JSON array of positions"
	array := d.PeekKind() == '['
	if array {
		if _, err := d.Token(); err != nil {
			return invalid(whole, d.Explain(err))
		}
	}
	for index := 0; array && d.PeekKind() != ']' || !array && index == 0; index++ {
		var p track.Position
		raw, err := d.Value()
		if err != nil && !array {
			return invalid(whole, d.Explain(err))
		} else if err != nil {
			err = d.Explain(err)
		} else if err = ParseRecord(&p, raw, true); err == nil {
			probe := p
			if p.Lat == 0 && p.Lon == 0 {
				probe.Lat = 1
			}
			err = probe.Validate()
		}
		if err != nil {
			return invalid(fmt.Sprintf("the position at index %d", index), err)
		}
		if err := yield(p); err != nil {
			return err
		}
	}
	if array {
		if _, err := d.Token(); err != nil {
			return invalid(whole, d.Explain(err))
		}
	}
	if _, err := d.Token(); err != io.EOF {
		return invalid(whole, errors.New("there is more text after its end"))
	}
	return nil
}

// ParseRecord reads what AppendRecord writes. Unless it is strict, numbers may
// be strings, and a value that does not fit its field stays in Extra.
func ParseRecord(p *track.Position, raw []byte, strict bool) error {
	if jsontext.Value(raw).Kind() != '{' {
		return fmt.Errorf("%s is not an object", scalar.Excerpt(raw))
	}
	var lat, lon, tst, when, extra []byte
	it := rawjson.ItemsOf(raw, '{')
	for key, value := it.Member(); key != nil; key, value = it.Member() {
		var err error
		number := value
		if !strict {
			number = rawjson.Unquote(value)
		}
		switch f := FieldNamed(rawjson.Unquote(key)); {
		case f == noField:
			extra = rawjson.AppendMember(extra, key, value)
		case rawjson.IsNull(value):
		case f == FieldLat:
			lat = number
		case f == FieldLon:
			lon = number
		case f == fieldTst:
			tst = number
		case f == FieldTime:
			when = value
		case f == FieldTrackerID && rawjson.IsString(value):
			p.TrackerID = string(rawjson.Unquote(value))
		case f == FieldTrackerID:
			err = fmt.Errorf("the tracker_id %s is not a string", scalar.Excerpt(value))
		case f.reading() != nil:
			err = setReading(p, f.reading(), number)
		}
		if err != nil {
			if strict {
				return err
			}
			extra = rawjson.AppendMember(extra, key, value)
		}
	}
	p.Extra = rawjson.CloseExtra(extra)
	var err error
	p.Time, err = recordTime(tst, when)
	if err != nil {
		return err
	}
	if strict && lat == nil {
		return errors.New("the latitude is missing: its key is lat")
	} else if strict && lon == nil {
		return errors.New("the longitude is missing: its key is lon")
	}
	return scalar.ParsePlace(p, lat, lon)
}

func setReading(p *track.Position, r *track.Reading, value []byte) error {
	m, ok := scalar.ParseMeasure(value, 1)
	if !ok {
		return scalar.NotNumber(r.Name, value)
	}
	if r.Whole && m.Milli()%1000 != 0 {
		return fmt.Errorf("the %s %s is not a whole number", r.Name, value)
	}
	*r.Of(p) = m
	return nil
}

func recordTime(tst, when []byte) (int64, error) {
	if tst == nil && when == nil {
		return 0, errors.New("it has neither tst nor time")
	}
	written, _, err := scalar.ParseInstant(rawjson.Unquote(when))
	if tst == nil {
		return written, err
	}
	ms, ok := scalar.ParseScaled(tst, 3)
	if !ok || ms >= track.MaxTime {
		return 0, fmt.Errorf("the tst %s is not a number of Unix seconds before 2100", scalar.Excerpt(tst))
	}
	if err == nil && max(ms-written, written-ms) >= 1000 {
		return 0, fmt.Errorf("the tst %s and the time %s disagree", tst, when)
	}
	return ms, nil
}
