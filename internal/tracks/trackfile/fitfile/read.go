// Package fitfile reads the FIT files of sports watches and bike computers.
package fitfile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sort"

	"github.com/muktihari/fit/decoder"
	"github.com/muktihari/fit/profile/typedef"
	"github.com/muktihari/fit/profile/untyped/fieldnum"
	"github.com/muktihari/fit/profile/untyped/mesgnum"
	"github.com/muktihari/fit/proto"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

const (
	// MaxLookAhead is how many bytes are searched for the sessions, which name the
	// sport and often come last. It is more than a day of recording.
	MaxLookAhead = 4 << 20
	// maxSessions bounds the sessions that are remembered. A triathlon has five.
	maxSessions = 1000

	epoch = 631065600 // 1989-12-31, in Unix seconds
	// firstDate is the first time that is a date. Earlier ones count from switching on.
	firstDate = 0x10000000
	// maxPause, in seconds, is longer than any pause. A larger step is damage.
	maxPause = 365 * 24 * 3600
)

const errNoDate trackfile.ExpectedSkip = "the record has no date: the device's clock was not set"

// IsFIT recognises the header.
func IsFIT(head []byte) bool {
	return len(head) >= 12 && (head[0] == 12 || head[0] == 14) && string(head[8:12]) == proto.DataTypeFIT
}

// session is a part of an activity that has one sport.
type session struct {
	start uint32
	mode  track.Mode
}

type reader struct {
	*trackfile.Sink
	sessions []session  // by start
	mode     track.Mode // of the last sport message, for records in no known session
	messages int        // so far; a skip has this number in place of a line
	lastTime uint32     // of the last record with a place, in this file of the chain
	kind     typedef.File
	planned  bool // a file of the chain is a course
	placed   bool // a record has a place
}

// Read reads the records of a file, or of a chain of files.
func Read(s *trackfile.Sink, in *bufio.Reader) error {
	s.Format = "fit"
	head, err := io.ReadAll(io.LimitReader(in, MaxLookAhead))
	if err != nil {
		return err
	}
	// A device writes the size when it finishes the file.
	if size := head[4:8]; binary.LittleEndian.Uint32(size) == 0 {
		binary.LittleEndian.PutUint32(size, math.MaxUint32)
	}
	r := &reader{Sink: s, sessions: findSessions(head)}
	s.Line = func() int { return r.messages }
	err = eachMessage(io.MultiReader(bytes.NewReader(head), in), r.take)
	return r.finish(err)
}

func findSessions(head []byte) (sessions []session) {
	_ = eachMessage(bytes.NewReader(head), func(m *message) error { // the second reading reports errors
		if m.number == mesgnum.Session && len(sessions) < maxSessions {
			if start, ok := m.unsigned(fieldnum.SessionStartTime, 4); ok {
				sessions = append(sessions, session{start, modeOf(m, fieldnum.SessionSport)})
			}
		}
		return nil
	})
	slices.SortStableFunc(sessions, func(a, b session) int { return cmp.Compare(a.start, b.start) })
	return sessions
}

func modeOf(m *message, field byte) track.Mode {
	sport, _ := m.unsigned(field, 1)
	return track.ModeCalled(typedef.Sport(sport).String())
}

// modeAt returns the mode of the last session that has started, or of the first.
func (r *reader) modeAt(time uint32) track.Mode {
	if len(r.sessions) == 0 {
		return r.mode
	}
	started := sort.Search(len(r.sessions), func(i int) bool { return r.sessions[i].start > time })
	return r.sessions[max(started-1, 0)].mode
}

func (r *reader) take(m *message) error {
	r.messages++
	switch m.number {
	case mesgnum.FileId:
		kind, _ := m.unsigned(fieldnum.FileIdType, 1)
		r.kind = typedef.File(kind)
		r.lastTime = 0
		r.planned = r.planned || r.kind == typedef.FileCourse
		if maker, _ := m.unsigned(fieldnum.FileIdManufacturer, 2); typedef.Manufacturer(maker) == typedef.ManufacturerZwift {
			r.NoteVirtual()
		}
	case mesgnum.Sport:
		r.mode = modeOf(m, fieldnum.SportSport)
		r.noteSubSport(m, fieldnum.SportSubSport)
	case mesgnum.Session:
		r.noteSubSport(m, fieldnum.SessionSubSport)
	case mesgnum.Record:
		if r.kind != typedef.FileCourse {
			p, err := r.position(m)
			return r.Add(&p, err)
		}
	}
	return nil
}

func (r *reader) noteSubSport(m *message, field byte) {
	if sub, _ := m.unsigned(field, 1); typedef.SubSport(sub) == typedef.SubSportVirtualActivity {
		r.NoteVirtual()
	}
}

func (r *reader) position(m *message) (p track.Position, err error) {
	lat, hasLat := m.degrees(fieldnum.RecordPositionLat)
	lon, hasLon := m.degrees(fieldnum.RecordPositionLong)
	if !hasLat || !hasLon || lat == 0 && lon == 0 {
		return p, trackfile.ErrNoFix
	}
	r.placed = true
	if m.time < firstDate {
		return p, errNoDate
	}
	p.Time = (epoch + int64(m.time)) * 1000
	previous := r.lastTime
	r.lastTime = m.time
	if previous != 0 && int64(m.time)-int64(previous) > maxPause {
		return p, fmt.Errorf("the record is damaged: its time jumps to %s", scalar.AppendTime(nil, p.Time))
	}
	const perKmh = 1000 / scalar.KmhPerMS // millimetres a second
	p.Speed = cmp.Or(m.measure(fieldnum.RecordEnhancedSpeed, 4, perKmh, 0), m.measure(fieldnum.RecordSpeed, 2, perKmh, 0))
	p.Altitude = cmp.Or(m.measure(fieldnum.RecordEnhancedAltitude, 4, 5, 500), m.measure(fieldnum.RecordAltitude, 2, 5, 500))
	p.Accuracy = m.measure(fieldnum.RecordGpsAccuracy, 1, 1, 0)
	effort := track.Effort{
		HeartRate: m.measure(fieldnum.RecordHeartRate, 1, 1, 0),
		Cadence:   m.measure(fieldnum.RecordCadence, 1, 1, 0),
		Power:     m.measure(fieldnum.RecordPower, 2, 1, 0),
	}
	p.Extra = effort.Extra(r.modeAt(m.time))
	p.Lat, p.Lon, err = track.Coordinates(lat, lon)
	return p, err
}

// finish turns what ended the reading into a notice or a refusal.
func (r *reader) finish(err error) error {
	cut := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
	damaged := errors.Is(err, decoder.ErrMesgDefMissing) || errors.Is(err, decoder.ErrNotFITFile)
	switch {
	case r.Stop != nil || err != nil && !cut && !damaged && err != errChecksum:
		return err
	case r.Points > 0:
	case r.planned:
		return trackfile.NotTrack(trackfile.PlannedCourse)
	case cut:
		return errors.New("the FIT file is cut short before its first position")
	case damaged:
		return fmt.Errorf("the FIT file is damaged after message %d, before its first position", r.messages)
	case r.placed:
		return errors.New("no position in the FIT file has a usable date and place")
	case r.kind == typedef.FileActivity:
		return trackfile.NotTrack(trackfile.IndoorWorkout)
	default:
		return trackfile.NotTrack("a FIT file with no positions, such as health data or settings")
	}
	if r.planned {
		r.NoteCourse()
	}
	switch {
	case cut:
		r.NoteCutShort()
	case damaged:
		r.Notice("damaged", "The file is damaged after message %d. The points before it were read, and any after it are lost.", r.messages)
	case err == errChecksum:
		r.Notice("damaged", "The file's checksum is wrong, so some of its points may be too.")
	}
	return nil
}
