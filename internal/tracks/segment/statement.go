package segment

import "github.com/wavetrail/wavetrail/internal/tracks/track"

// statement is a visit or an activity that a file declares, such as Google's.
// While it lasts, it overrules this package's own rules. The zero value is none.
type statement struct {
	until int64
	mode  track.Mode
	// The millimetres of an activity's stated distance that no leg has had yet.
	left   int64
	stated bool // whether it has a distance
}

// share returns what a leg of some length counts for, so that the legs add up to the stated distance.
func (s *statement) share(millimeters int64, last bool) int64 {
	if !s.stated {
		return millimeters
	}
	if last || millimeters > s.left {
		millimeters = s.left
	}
	s.left -= millimeters
	return millimeters
}

// beginStatement ends what is under way at f, and begins the stay or the trip that f declares.
func (t *Segmenter) beginStatement(f *track.Fix) {
	if n := len(t.window); n > 0 && t.window[n-1].Time < f.Time {
		t.take(f, false)
		t.finish()
	}
	t.window, t.leftOver = append(t.window[:0], *f), false
	t.stated = statement{until: f.Time + int64(f.Stated.Seconds)*second}
	if f.Stated.Source == track.FromVisit {
		t.beginStay()
		return
	}
	t.stated.mode = f.Stated.Mode
	t.stated.left, t.stated.stated = int64(f.Stated.Meters)*1000, f.Stated.Meters > 0
}

// followStatement reports whether f falls within the statement, and if so takes it.
func (t *Segmenter) followStatement(f *track.Fix) bool {
	if t.stated.until == 0 {
		return false
	}
	if f.Time > t.stated.until {
		t.endStatement()
		return false
	}
	t.window = append(t.window, *f)
	if t.phase == staying {
		t.extendStay()
	} else {
		t.release(1)
	}
	if f.Stated.Seconds > 0 {
		t.endStatement()
		t.beginStatement(f)
	}
	return true
}

// endStatement ends it at its newest fix, which may begin whatever comes next.
func (t *Segmenter) endStatement() {
	if t.stated.until == 0 {
		return
	}
	newest := t.window[0]
	if t.phase == staying && newest.Stated.Seconds == 0 {
		t.stated = statement{} // the stay goes on, by this package's rules
		return
	}
	if t.phase != idle {
		t.finish()
	}
	t.stated = statement{}
	t.window = append(t.window[:0], newest)
	t.leftOver = true
}
