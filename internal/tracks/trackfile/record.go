package trackfile

import (
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// ReadRecords reads a JSON array of position records, or one record. The first
// bad one ends it with a fault.Invalid that names its index. Positions at 0,0
// are yielded, for the caller to count and drop; all others are valid.
func ReadRecords(r io.Reader, yield func(track.Position) error) error {
	d := newDecoder(r)
	invalid := func(what string, err error) error {
		if d.source.err != nil {
			return d.source.err
		}
		return fault.New(fault.Invalid, "%s: %w", what, err)
	}
	const whole = "expected a JSON array of positions"
	array := d.PeekKind() == '['
	if array {
		if _, err := d.token(); err != nil {
			return invalid(whole, d.explain(err))
		}
	}
	for index := 0; array && d.PeekKind() != ']' || !array && index == 0; index++ {
		var p track.Position
		raw, err := d.value()
		if err != nil && !array {
			return invalid(whole, d.explain(err))
		} else if err != nil {
			err = d.explain(err)
		} else if err = parseRecord(&p, raw, true); err == nil {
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
		if _, err := d.token(); err != nil {
			return invalid(whole, d.explain(err))
		}
	}
	if _, err := d.token(); err != io.EOF {
		return invalid(whole, errors.New("there is more text after its end"))
	}
	return nil
}

// parseRecord reads what AppendRecord writes. Unless it is strict, numbers may
// be strings, and a value that does not fit its field stays in Extra.
func parseRecord(p *track.Position, raw []byte, strict bool) error {
	if jsontext.Value(raw).Kind() != '{' {
		return fmt.Errorf("%s is not an object", excerpt(raw))
	}
	var lat, lon, tst, when, extra []byte
	it := itemsOf(raw, '{')
	for key, value := it.member(); key != nil; key, value = it.member() {
		var err error
		number := value
		if !strict {
			number = unquote(value)
		}
		switch f := fieldNamed(unquote(key)); {
		case f == noField:
			extra = appendMember(extra, key, value)
		case isNull(value):
		case f == fieldLat:
			lat = number
		case f == fieldLon:
			lon = number
		case f == fieldTst:
			tst = number
		case f == fieldTime:
			when = value
		case f == fieldTrackerID && isString(value):
			p.TrackerID = string(unquote(value))
		case f == fieldTrackerID:
			err = fmt.Errorf("the tracker_id %s is not a string", excerpt(value))
		case f.measure(p) != nil:
			err = setMeasure(p, f, number)
		}
		if err != nil {
			if strict {
				return err
			}
			extra = appendMember(extra, key, value)
		}
	}
	p.Extra = closeExtra(extra)
	var err error
	if p.Time, err = recordTime(tst, when); err != nil {
		return err
	}
	if strict && lat == nil {
		return errors.New("the latitude is missing: its key is lat")
	} else if strict && lon == nil {
		return errors.New("the longitude is missing: its key is lon")
	}
	return parsePlace(p, lat, lon)
}

func setMeasure(p *track.Position, f field, value []byte) error {
	m, ok := parseMeasure(value, 1)
	if !ok {
		return notNumber(fieldNames[f], value)
	}
	if (f == fieldSatellites || f == fieldFixQuality) && m.Milli()%1000 != 0 {
		return fmt.Errorf("the %s %s is not a whole number", fieldNames[f], value)
	}
	*f.measure(p) = m
	return nil
}

func recordTime(tst, when []byte) (int64, error) {
	if tst == nil && when == nil {
		return 0, errors.New("it has neither tst nor time")
	}
	written, _, err := parseInstant(unquote(when))
	if tst == nil {
		return written, err
	}
	ms, ok := parseScaled(tst, 3)
	if !ok || ms >= track.MaxTime {
		return 0, fmt.Errorf("the tst %s is not a number of Unix seconds before 2100", excerpt(tst))
	}
	if err == nil && max(ms-written, written-ms) >= 1000 {
		return 0, fmt.Errorf("the tst %s and the time %s disagree", tst, when)
	}
	return ms, nil
}
