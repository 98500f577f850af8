package jsonfile

import (
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

const (
	// Raw fixes this close together, and this accurate, show a way better than a path does.
	rawFixGap      = 2 * scalar.MillisPerMinute
	rawFixAccuracy = 100 // metres
)

// heldPaths are the path points of an Android export. Their times are whole
// minutes, so among the raw fixes of the same way they would make a zigzag. Those
// fixes come later in the file, so the points wait, at about 7 bytes each.
type heldPaths struct {
	holding           bool
	times, lats, lons series
	raw               trackfile.Spans
}

// hold keeps a path's point for the end of the file, or reports false.
func (h *heldPaths) hold(p track.Position) bool {
	bare := p == track.Position{Time: p.Time, Lat: p.Lat, Lon: p.Lon}
	if !h.holding || !bare || h.times.count == MaxLinePoints || p.Validate() != nil {
		return false
	}
	h.times.push(p.Time)
	h.lats.push(int64(p.Lat))
	h.lons.push(int64(p.Lon))
	return true
}

// addRawFix leaves the error that stops the reading in j.Stop.
func (j *reader) addRawFix(place []byte) {
	p, found, err := j.googlePoint(place, nil)
	if !found {
		return
	}
	if err == nil && p.Accuracy.Float() <= rawFixAccuracy && p.Validate() == nil && len(j.paths.raw) < maxRawSpans {
		j.paths.raw.Add(trackfile.Span{First: p.Time, Last: p.Time}, rawFixGap)
	}
	_ = j.Add(&p, err)
}

// maxRawSpans is many times what the month of raw fixes in an export has.
const maxRawSpans = 100_000

// releasePaths yields the held points that raw fixes do not replace.
func (j *reader) releasePaths() {
	h := &j.paths
	covered := slices.DeleteFunc(h.raw, func(s trackfile.Span) bool { return s.First == s.Last })
	replaced := 0
	for i := 0; i < h.times.count && j.Stop == nil; i++ {
		p := track.Position{Time: h.times.pop(), Lat: int32(h.lats.pop()), Lon: int32(h.lons.pop())}
		if covered.Near(p.Time, scalar.MillisPerMinute) {
			replaced++
		} else {
			_ = j.Add(&p, nil)
		}
	}
	if replaced > 0 {
		j.Notice("raw_fixes", "%d points of Google's rounded paths were left out, as the phone's own fixes cover the same time.", replaced)
	}
}
