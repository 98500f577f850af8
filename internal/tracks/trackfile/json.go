package trackfile

import (
	"bytes"
	"cmp"
	"errors"
	"io"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

var errNoPlace = errors.New("the entry has no coordinates")

// jsonReader reads every JSON format. It streams the arrays that can be long,
// and recognises each entry by its keys.
type jsonReader struct {
	*sink
	d       *decoder
	feature feature
	when    func([]byte) (int64, error)
	strange bool // something was not a position of any kind
}

func readJSON(s *sink, r io.Reader) error {
	j := &jsonReader{sink: s, d: newDecoder(&untilFiller{r: r}, tolerant...), when: s.instant}
	s.line = j.d.line
	var err error
	for err == nil { // several values in a row are JSON Lines
		switch j.d.PeekKind() {
		case '[':
			err = j.each(j.entryValue)
		case '{':
			err = j.object(true)
		default:
			if _, err = j.d.value(); err == nil {
				j.strange = true
			}
		}
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		s.cutShort()
	} else if err != io.EOF {
		return j.d.explain(err)
	}
	if s.Format == "" && j.strange {
		return notTrack("JSON with no positions in it")
	}
	j.is(string(JSON))
	return nil
}

// untilFiller ends a stream at a tail of NUL bytes.
type untilFiller struct {
	r      io.Reader
	filler bool
}

func (u *untilFiller) Read(b []byte) (int, error) {
	for {
		n, err := u.r.Read(b)
		text := 0
		if !u.filler {
			if text = bytes.IndexByte(b[:n], 0); text < 0 {
				return n, err
			}
			u.filler = true
		}
		if len(trimFiller(b[text:n])) > 0 {
			return text, errors.New("the JSON has NUL bytes in the middle: the file is damaged")
		}
		if text > 0 || err != nil {
			return text, err
		}
	}
}

// is names the file's format, after its first recognised part.
func (j *jsonReader) is(format string) {
	if j.Format == "" {
		j.Format = format
	}
}

// each calls read for every element or member of the array or object that is next.
func (j *jsonReader) each(read func() error) error {
	_, err := j.d.token()
	for err == nil {
		if kind := j.d.PeekKind(); kind == ']' || kind == '}' {
			_, err = j.d.token()
			break
		}
		err = read()
	}
	return err
}

// members calls stream with each key of the object that is next. The members
// that it does not take are added to kept.
func (j *jsonReader) members(kept *[]byte, stream func(name []byte, kind jsontext.Kind) (bool, error)) error {
	var buffer [64]byte
	return j.each(func() error {
		key, err := j.d.value()
		if err != nil {
			return err
		}
		key = append(buffer[:0], key...)
		if taken, err := stream(unquote(key), j.d.PeekKind()); taken || err != nil {
			return err
		}
		value, err := j.d.value()
		if err != nil {
			return err
		}
		if *kept = appendMember(*kept, key, value); len(*kept) > MaxValue {
			return errValueSize
		}
		return nil
	})
}

// object reads a whole document or a GeoJSON feature.
func (j *jsonReader) object(top bool) error {
	f := &j.feature
	f.reset()
	listed := false
	err := j.members(&f.others, func(name []byte, kind jsontext.Kind) (bool, error) {
		// A record's own keys are never lists of positions.
		record := top && lookup(f.others[:min(len(f.others), 512)], "tst") != nil
		switch {
		case record:
		case string(name) == "geometry":
			return true, j.geometry()
		case string(name) == "properties" && kind == '{':
			return true, j.properties()
		case kind == '[' && top:
			if read := j.list(string(name)); read != nil {
				listed = true
				return true, j.each(read)
			}
		}
		return false, nil
	})
	switch {
	case listed:
		return err
	case err == nil && f.shaped:
		return j.finishFeature(false)
	case err == nil && top:
		return j.entry(append(f.others, '}'))
	case err == nil:
		j.skip(errNoPlace)
	case errors.Is(err, io.ErrUnexpectedEOF) && f.times.count > 0:
		return cmp.Or(j.finishFeature(true), err)
	}
	return err
}

// list returns the reader of the entries of a document's array, or nil.
func (j *jsonReader) list(name string) func() error {
	switch name {
	case "features":
		j.is(string(GeoJSON))
		return func() error {
			if j.d.PeekKind() != '{' {
				return j.entryValue()
			}
			return j.object(false)
		}
	case "timelineObjects", "semanticSegments", "rawSignals", "timelineEdits":
		j.is(googleTimeline)
		return func() error {
			raw, err := j.d.value()
			if err != nil {
				return err
			}
			return j.segment(raw)
		}
	case "locations", "data", "points", "positions":
		return j.entryValue
	}
	return nil
}

func (j *jsonReader) entryValue() error {
	raw, err := j.d.value()
	if err != nil {
		return err
	}
	return j.entry(raw)
}

// entry reads one object that is held in memory.
func (j *jsonReader) entry(raw []byte) error {
	var ps properties
	switch kind := ps.setAll(raw); {
	case kind == entryFeature:
		return j.heldFeature(raw)
	case kind == entrySegment:
		j.strange = true
		return j.segment(raw)
	case kind == entryMessage:
		p, err := ParseOwnTracks(raw, 0)
		if j.is("owntracks"); err == errNotLocation {
			return nil
		}
		return j.add(&p, err)
	case kind == entryRecord:
		var p track.Position
		j.is(string(JSON))
		return j.add(&p, parseRecord(&p, raw, false))
	case ps.lat == nil && ps.lon == nil:
		j.strange = true
		j.skip(errNoPlace)
		return nil
	case ps.e7:
		j.is("google-records")
	default:
		j.is(string(JSON))
	}
	return j.add(&ps.position, j.finish(&ps))
}

// finish completes a point. Only a known app's speed is sure to be in m/s.
func (j *jsonReader) finish(ps *properties) error {
	if (j.Format == string(JSON) || j.Format == string(GeoJSON)) && ps.speed != nil && ps.speedUnit == nil && ps.position.Speed.Known() {
		if j.options.SpeedUnit != "" {
			ps.speedUnit = []byte(j.options.SpeedUnit)
		} else {
			j.notice("speed_unit", "The speed names no unit and was read as m/s. If it is in another, set the speed unit.")
		}
	}
	return ps.finish(j.when)
}

// heldFeature gives a feature that is in memory to the streaming reader.
func (j *jsonReader) heldFeature(raw []byte) error {
	if lookup(raw, "properties", "device_id") != nil {
		j.is("overland")
	}
	outer := j.d
	defer func() { j.d = outer }()
	j.d = newDecoder(bytes.NewReader(bytes.Clone(raw)), tolerant...)
	return j.object(false)
}
