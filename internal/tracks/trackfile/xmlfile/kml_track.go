package xmlfile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/pointkeys"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

const (
	// MaxHeldPoints is how many points of a KML track wait for their readings,
	// which follow the last of them. It is over eight hours at 1 Hz.
	MaxHeldPoints = 30_000
	// MaxTrackTimes is how many times of a KML track may come before their places.
	MaxTrackTimes = 2_000_000
)

// kmlTrack is a Track element. Its times and places pair by their order, whether
// they alternate or come in two runs. Arrays of readings may follow.
type kmlTrack struct {
	line       int
	times      []int64 // 0 for one that cannot be read
	timeErr    error   // of the first of those
	points     []kmlPoint
	added      int  // pairs that have left times and points
	alternates bool // the first place came right after the first time
	textSize   int  // bytes of the points' extra keys and tracker ids
	nextValue  int  // in the array that is open
}

type kmlPoint struct {
	track.Position
	effort track.Effort
	line   int
	err    error
}

func (k *kmlReader) closeInTrack(text []byte) error {
	switch x, t := k.x, &k.track; {
	case x.Is("when"):
		if t.alternates && len(t.times) > len(t.points) {
			t.points = append(t.points, kmlPoint{line: x.Line, err: trackfile.ErrNoFix})
		}
		ms, err := k.ParseTime(text)
		t.timeErr = cmp.Or(t.timeErr, err)
		t.times = append(t.times, ms)
	case x.Is("coord"):
		t.alternates = t.alternates || t.added == 0 && len(t.points) == 0 && len(t.times) == 1
		point := kmlPoint{line: x.Line}
		point.err = k.setPlace(&point.Position, text)
		t.points = append(t.points, point)
	case x.Is("value") && !x.Start:
		k.setReading(x.Text) // as it is, for a tracker id
	case x.Is("value"):
		t.nextValue++
	}
	if len(k.track.points) > MaxHeldPoints {
		k.addPairs()
	}
	switch {
	case len(k.track.points) > MaxHeldPoints:
		return fmt.Errorf("the track has more places without a time than the limit of %d", MaxHeldPoints)
	case k.track.textSize > trackfile.MaxValue:
		return trackfile.ErrValueSize
	case len(k.track.times) > MaxTrackTimes:
		return fmt.Errorf("the track has more times before its places than the limit of %d", MaxTrackTimes)
	}
	return nil
}

// setReading takes the next value of an array.
func (k *kmlReader) setReading(text []byte) {
	t := &k.track
	i := t.nextValue - t.added
	t.nextValue++
	if i < 0 {
		k.Notice("long_track", "A track has more than %d points, so readings such as heart rate were kept only for its last ones. Export it as GPX to keep them all.", MaxHeldPoints)
	}
	if i < 0 || i >= len(t.points) {
		return
	}
	point := &t.points[i]
	if string(k.field) == "extra" && rawjson.IsObject(text) {
		point.Extra = scalar.ToUTF8(text)
		t.textSize += len(text)
	}
	setEffort(&point.effort, k.field, text)
	keys := pointkeys.Point{Position: point.Position}
	keys.Set(k.field, text)
	t.textSize += len(keys.Position.TrackerID) - len(point.TrackerID)
	point.Position = keys.Position
}

// addPairs yields the points that have their time.
func (k *kmlReader) addPairs() {
	t := &k.track
	pairs := min(len(t.times), len(t.points))
	for i := range pairs {
		point := &t.points[i]
		point.Time = t.times[i]
		if point.Time == 0 {
			point.err = cmp.Or(point.err, t.timeErr)
		}
		point.Extra = cmp.Or(point.Extra, point.effort.Extra(k.mark.mode))
		k.add(point.line, &point.Position, point.err)
	}
	t.times = t.times[pairs:]
	t.points = slices.Delete(t.points, 0, pairs)
	t.added += pairs
}

func (k *kmlReader) endTrack() {
	t := &k.track
	times, places := t.added+len(t.times), t.added+len(t.points)
	switch {
	case times == 0: // a line, to which the placemark's TimeSpan may give times
		for _, point := range t.points {
			if point.err == nil {
				k.mark.addVertex(fmt.Sprint(point.Point().Lon(), point.Point().Lat()))
			}
		}
	case times == places, t.alternates && times == places+1:
		k.addPairs()
	default: // every pair after the missing one would be wrong
		k.add(t.line, nil, fmt.Errorf("the track has %d places but %d times", places, times))
	}
	k.mark.hasTrack = k.mark.hasTrack || times > 0
	k.track = kmlTrack{}
	k.inTrack = false
}
