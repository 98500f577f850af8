package trackfile

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const (
	// rollover is 1024 weeks, after which an old receiver's date starts again.
	rollover = 1024 * 7 * msPerDay
	// defaultNow stands in for Options.Now: 2027-01-01.
	defaultNow = 1798761600000
)

// ordinary is a reason for a skip that healthy files have, so it never counts
// towards refusing a file.
type ordinary string

func (o ordinary) Error() string { return string(o) }

const (
	errNoFix   ordinary = "the receiver had no fix"
	errTornRow ordinary = "the last row is cut short"
)

// sink takes what the reader of one file finds, and keeps the file's report.
type sink struct {
	*reading
	FileReport
	line     func() int // where the reader is
	damage   *Skip      // the first skip that was not ordinary
	noticed  []string
	previous int64 // the last time that local returned
	settled  int64 // the last of them that was not in a repeated hour
}

// add yields a position, or skips it for err or for being invalid. It returns
// only the error that stops the reading.
func (s *sink) add(p *track.Position, err error) error {
	if err == nil {
		err = p.Validate()
	}
	if err != nil {
		s.skip(err)
		return nil
	}
	if p.Time < s.rolledBefore && s.Format != string(Points) {
		s.rolledOver(p)
	}
	if s.stop = s.yield(*p); s.stop != nil {
		return s.stop
	}
	s.Points++
	s.report.Points++
	return nil
}

func (s *sink) skip(reason error) {
	s.Skipped++
	s.report.Skipped++
	_, healthy := reason.(ordinary)
	first := s.damage == nil && !healthy && !errors.Is(reason, track.ErrNullIsland)
	if !first && len(s.report.Skips) >= MaxSkips {
		return
	}
	skip := Skip{s.Name, s.line(), reason.Error()}
	if first {
		s.damage = &skip
	}
	if len(s.report.Skips) < MaxSkips {
		s.report.Skips = append(s.report.Skips, skip)
	}
}

// fresh reports whether the file has no notice with this code yet.
func (s *sink) fresh(code string) bool { return !slices.Contains(s.noticed, code) }

// notice adds the file's one notice with this code.
func (s *sink) notice(code, format string, args ...any) {
	if s.fresh(code) {
		s.noticed = append(s.noticed, code)
		s.report.Notices = append(s.report.Notices, Notice{s.Name, code, fmt.Sprintf(format, args...)})
	}
}

func (s *sink) cutShort() {
	s.notice("cut_short", "The file is cut short. Every whole point before the cut was read.")
}

func (s *sink) torn() {
	s.skip(errTornRow)
	s.cutShort()
}

func (s *sink) rolledOver(p *track.Position) {
	code, text := "week_rollover", "Dates such as %s may come from a GPS week rollover in an old receiver. If that day was really %s, use the rollover fix, which adds 1024 weeks."
	if s.options.FixRollover {
		code, text = "rollover_fixed", "1024 weeks were added to early dates: %s became %s."
	}
	if s.fresh(code) {
		s.notice(code, text, p.At().Format(time.DateOnly), p.At().Add(rollover*time.Millisecond).Format(time.DateOnly))
	}
	if s.options.FixRollover {
		p.Time += rollover
	}
}

// instant reads a time. One with no zone is in the user's zone.
func (s *sink) instant(b []byte) (int64, error) {
	ms, zoned, err := parseInstant(b)
	if err == nil && !zoned {
		ms = s.local(ms, s.zone)
	}
	return ms, err
}

// local converts a wall-clock time to UTC. An hour that the clocks repeat is
// taken as the pass that the rows reach first, until their times turn round.
func (s *sink) local(wall int64, zone *time.Location) int64 {
	if zone == nil {
		s.notice("assumed_utc", "The times name no zone and were read as UTC. If they are local times, set the time zone.")
		return wall
	}
	offset := func(ms int64) int64 {
		_, seconds := time.UnixMilli(ms).In(zone).Zone()
		return int64(seconds) * 1000
	}
	before, after := offset(wall-msPerDay), offset(wall+msPerDay)
	first, second := wall-before, wall-after
	ms := first
	switch newestFirst := s.settled > second; {
	case before == after || offset(second) != after:
		s.settled = ms
	case offset(first) != before:
		ms, s.settled = second, second
	case newestFirst && second <= s.previous, !newestFirst && first < s.previous:
		ms = second
	}
	s.previous = ms
	return ms
}
