package nmea

import (
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

const (
	// MaxUndated is how many fixes of a log can wait for a date that comes later.
	MaxUndated = 100_000
	// maxUndatedStep is the longest pause across which a date is carried back.
	maxUndatedStep = 60 * scalar.MillisPerMinute
)

// logReader reads a log, in which a fix may come before its date.
type logReader struct {
	*trackfile.Sink
	decoder Decoder
	line    int
	undated []undatedFix
}

type undatedFix struct {
	track.Position // its Time is the time of day
	line           int
}

// Read reads a log of sentences.
func Read(s *trackfile.Sink, l *trackfile.Lines) error {
	s.Format = "nmea"
	s.Ignore("NMEA sentences without a fix")
	r := &logReader{Sink: s}
	s.Line = func() int { return r.line }
	if day, err := time.Parse(time.DateOnly, s.Options.Date); err == nil && !hasDate(l) {
		r.decoder.firstDay = day.UnixMilli()
	}
	for line, ok := l.Next(); ok; line, ok = l.Next() {
		r.line = l.Number
		line = trackfile.TrimFiller(line)
		if !l.Terminated {
			if _, _, err := r.decoder.split(line); err != nil {
				s.SkipTornRow()
				break
			}
		}
		before := r.decoder.dated
		p, ok, err := r.decoder.line(line)
		if r.take(p, ok, err, r.decoder.dated != before) != nil {
			return s.Stop
		}
	}
	if l.Err != nil {
		return l.Err
	}
	p, ok, err := r.decoder.takePosition()
	if r.take(p, ok, err, false) == nil {
		r.releaseUndated(0)
	}
	return s.Stop
}

// hasDate looks ahead for a date of the log's own.
func hasDate(l *trackfile.Lines) bool {
	var n Decoder
	l.Peek(trackfile.MaxLine, func(line []byte) bool {
		_, _, _ = n.line(line)
		return n.dated == 0
	})
	return n.dated != 0
}

// take handles what the decoder made of a line. It returns the error that stops the reading.
func (r *logReader) take(p track.Position, ok bool, err error, newDate bool) error {
	if err == errNoDate {
		if len(r.undated) == MaxUndated {
			r.releaseUndated(0)
		}
		r.undated = append(r.undated, undatedFix{p, r.line})
	}
	if newDate {
		r.releaseUndated(r.decoder.dated)
	}
	if r.Stop != nil || err == errNoDate || !ok && err == nil {
		return r.Stop
	}
	return r.Add(&p, err)
}

// releaseUndated dates the waiting fixes backwards from the instant that follows
// them, or 0 for none. Those before a long pause could be from any day, and are skipped.
func (r *logReader) releaseUndated(next int64) {
	firstDated := len(r.undated)
	for next != 0 && firstDated > 0 {
		fix := &r.undated[firstDated-1]
		step := (next - fix.Time) % scalar.MillisPerDay
		if step > maxUndatedStep {
			break
		}
		next -= step
		fix.Time = next
		firstDated--
	}
	line := r.line
	for i := range r.undated {
		r.line = r.undated[i].line
		if i < firstDated {
			r.Skip(errNoDate)
		} else if r.Add(&r.undated[i].Position, nil) != nil {
			break
		}
	}
	r.line = line
	r.undated = r.undated[:0]
}
