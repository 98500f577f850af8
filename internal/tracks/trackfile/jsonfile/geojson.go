package jsonfile

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/native"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/pointkeys"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// MaxLinePoints is the most points of one GeoJSON line. Its coordinates and its
// times are separate arrays, so both are held, at about 7 bytes a point.
const MaxLinePoints = 20_000_000

var (
	errLineSize = fmt.Errorf("a line has more points than the limit of %d", MaxLinePoints)
	errNoTimes  = errors.New("the line has no times (coordTimes), so it is a route and not a history")
)

var trackKinds = []string{"Point", "MultiPoint", "LineString", "MultiLineString", "GeometryCollection"}

// unreadable stands in a series for a value that could not be parsed.
const unreadable = math.MinInt32

// series is a queue of numbers that are close to their neighbours.
type series struct {
	steps      []byte
	count, pos int
	in, out    int64
}

func (s *series) push(n int64) {
	s.steps = binary.AppendVarint(s.steps, n-s.in)
	s.in = n
	s.count++
}

func (s *series) pop() int64 {
	step, size := binary.Varint(s.steps[s.pos:])
	s.pos += size
	s.out += step
	return s.out
}

// feature is the GeoJSON feature being read.
type feature struct {
	isFeature        bool // it has a geometry or properties
	kind             []byte
	lats, lons, alts series
	times            series
	fourths          series // the times that some apps write as a fourth coordinate
	lastTimeIsNumber bool
	placeErr         error // why the first unreadable place is so
	timeErr          error
	props, others    []byte // unclosed objects of the members that are not streamed
	shape, lon       []byte
}

func (f *feature) reset() {
	empty := func(s series) series { return series{steps: s.steps[:0]} }
	*f = feature{
		lats: empty(f.lats), lons: empty(f.lons), alts: empty(f.alts), times: empty(f.times), fourths: empty(f.fourths),
		props: f.props[:0], others: f.others[:0], shape: f.shape[:0], lon: f.lon,
	}
}

func (j *reader) geometry() error {
	f := &j.feature
	f.isFeature = true
	if j.d.PeekKind() != '{' {
		return j.skipValue()
	}
	err := j.members(&f.shape, j.geometryMember)
	f.kind = rawjson.Unquote(rawjson.Lookup(f.shape, "type"))
	return err
}

// geometryMember streams the coordinates of a geometry, or of all those in a collection.
func (j *reader) geometryMember(name []byte, kind jsontext.Kind) (bool, error) {
	switch {
	case kind == '[' && string(name) == "coordinates":
		return true, j.coordinates()
	case kind == '[' && string(name) == "geometries":
		return true, j.each(func() error {
			if j.d.PeekKind() != '{' {
				return j.skipValue()
			}
			return j.members(new([]byte), j.geometryMember)
		})
	}
	return false, nil
}

func (j *reader) skipValue() error {
	_, err := j.d.Value()
	return err
}

// coordinates reads one position, or arrays of them to any depth.
func (j *reader) coordinates() error {
	f := &j.feature
	var p track.Position
	fault, index := errNoPlace, 0
	err := j.each(func() error {
		if j.d.PeekKind() == '[' {
			return j.coordinates()
		}
		value, err := j.d.Value()
		index++
		switch index {
		case 1:
			f.lon = append(f.lon[:0], rawjson.Unquote(value)...)
		case 2:
			fault = scalar.ParsePlace(&p, rawjson.Unquote(value), f.lon)
		case 3:
			p.Altitude, _ = scalar.ParseMeasure(rawjson.Unquote(value), 1)
		case 4:
			if ms, _, err := scalar.ParseInstant(rawjson.Unquote(value)); err == nil {
				f.fourths.push(ms)
			}
		}
		return err
	})
	if err != nil || index == 0 {
		return err
	}
	if fault != nil {
		p.Lat = unreadable
		if f.placeErr == nil {
			f.placeErr = fault
		}
	}
	f.lats.push(int64(p.Lat))
	f.lons.push(int64(p.Lon))
	f.alts.push(int64(p.Altitude))
	if f.alts.count > MaxLinePoints {
		return errLineSize
	}
	return nil
}

func (j *reader) properties() error {
	f := &j.feature
	f.isFeature = true
	var stream func([]byte, jsontext.Kind) (bool, error)
	stream = func(name []byte, kind jsontext.Kind) (bool, error) {
		switch string(name) {
		case "times", "time", "timestamps", "timestamp", "coordTimes", "datetimes":
			// On a Point, they are someone's own keys.
			own := string(f.kind) == "Point" && len(f.props) > 0
			if kind == '[' && f.times.count == 0 && !own {
				return true, j.times()
			}
		case "coordinateProperties":
			if kind == '{' {
				return true, j.members(&f.props, stream)
			}
		}
		return false, nil
	}
	return j.members(&f.props, stream)
}

func (j *reader) times() error {
	f := &j.feature
	return j.each(func() error {
		if j.d.PeekKind() == '[' {
			return j.times()
		}
		value, err := j.d.Value()
		if err != nil {
			return err
		}
		ms, err := j.when(rawjson.Unquote(value))
		if err != nil {
			ms = unreadable
			if f.timeErr == nil {
				f.timeErr = err
			}
		}
		f.lastTimeIsNumber = !rawjson.IsString(value)
		f.times.push(ms)
		if f.times.count > MaxLinePoints {
			return errLineSize
		}
		return nil
	})
}

// finishFeature yields the feature's points. Of a cut one, it yields those that
// have both their place and their time.
func (j *reader) finishFeature(cut bool) error {
	f := &j.feature
	kind, count := string(f.kind), f.lats.count
	if count == 0 && string(rawjson.Lookup(f.others, "type")) != `"Feature"` {
		j.sawOther = true
		return nil
	}
	j.setFormat("geojson")
	if f.times.count == 0 && f.fourths.count == count && kind != "Point" {
		f.times, f.fourths = f.fourths, f.times
	}
	switch {
	case kind == "Point" && count == 1 && f.times.count != 1 && !cut:
		return j.pointFeature()
	case isEvent(f.props) && f.times.count == 0, kind == "" && count == 0:
		if len(f.props) > 0 { // our export of nothing has no other properties
			j.Ignore("events and features without a place")
		}
		return nil
	case !slices.Contains(trackKinds, kind) && !cut:
		j.Skip(fmt.Errorf("a geometry of type %s is not a track", scalar.Excerpt(f.kind)))
		return nil
	case cut && f.lastTimeIsNumber: // which may have lost digits
		count = min(count, f.times.count-1)
	case cut:
		count = min(count, f.times.count)
	case f.times.count == 0 && count > 0:
		j.Skip(errNoTimes)
		return nil
	case f.times.count != count:
		j.Skip(fmt.Errorf("the line has %d points but %d times", count, f.times.count))
		return nil
	}
	j.BeginTrack()
	j.NameTrack(rawjson.Unquote(rawjson.Lookup(f.props, "name")))
	columns := parallelArrays(f.props, f.lats.count)
	for range count {
		p, err := f.popPlace()
		p.Time = f.times.pop()
		if p.Time == unreadable && f.timeErr != nil {
			err = f.timeErr
		}
		if len(columns) > 0 {
			err = cmp.Or(j.takeReadings(&p, columns), err)
		}
		if err := j.Add(&p, err); err != nil {
			return err
		}
	}
	return nil
}

// parallelArray is a property with a value for each point of a line.
type parallelArray struct {
	name   []byte
	values rawjson.Items
}

func parallelArrays(props []byte, points int) (arrays []parallelArray) {
	it := rawjson.ItemsOf(props, '{')
	for key, value := it.Member(); key != nil; key, value = it.Member() {
		if value[0] != '[' {
			continue
		}
		// A line of several parts has an array for each.
		flat := rawjson.ItemsOf([]byte("["+withoutBrackets.Replace(string(value))), '[')
		count := 0
		for rest := flat; rest.Element() != nil; {
			count++
		}
		if count == points {
			arrays = append(arrays, parallelArray{rawjson.Unquote(key), flat})
		}
	}
	return arrays
}

var withoutBrackets = strings.NewReplacer("[", " ", "]", " ")

// takeReadings gives p the next value of each array.
func (j *reader) takeReadings(p *track.Position, arrays []parallelArray) error {
	ps := pointkeys.Point{Position: *p}
	for i := range arrays {
		ps.Set(arrays[i].name, rawjson.Unquote(arrays[i].values.Element()))
	}
	j.explainReadings(&ps)
	err := ps.FinishReadings()
	*p = ps.Position
	return err
}

func (f *feature) popPlace() (track.Position, error) {
	p := track.Position{Lat: int32(f.lats.pop()), Lon: int32(f.lons.pop()), Altitude: track.Measure(f.alts.pop())}
	if p.Lat == unreadable {
		return p, f.placeErr
	}
	return p, nil
}

func (j *reader) pointFeature() error {
	f := &j.feature
	place, err := f.popPlace()
	// The geometry's place comes last, and so replaces any in the properties.
	f.props = track.AppendDecimal(rawjson.AppendMember(f.props, []byte(`"lat"`), nil), int64(place.Lat), 7, 0)
	f.props = track.AppendDecimal(rawjson.AppendMember(f.props, []byte(`"lon"`), nil), int64(place.Lon), 7, 0)
	f.props = append(f.props, '}')
	var ps pointkeys.Point
	switch {
	case err != nil:
	case setAll(&ps, f.props) == entryRecord:
		ps.Position = track.Position{}
		j.FromDevice(ps.Device, nil)
		err = native.ParseRecord(&ps.Position, f.props, false)
	case isEvent(f.props):
		j.Ignore("events")
		return nil
	case rawjson.Lookup(f.props, "google_maps_url") != nil:
		err = errors.New("it is a saved place, not a recorded position")
	default:
		if ps.When == nil && f.fourths.count == 1 {
			ps.When = strconv.AppendInt(nil, f.fourths.pop(), 10)
		}
		err = j.finish(&ps)
	}
	if !ps.Position.Altitude.Known() {
		ps.Position.Altitude = place.Altitude
	}
	return j.Add(&ps.Position, err)
}
