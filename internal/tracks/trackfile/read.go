package trackfile

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// File is something to read. If Reader is also an io.ReaderAt and Size is set,
// the members of a zip are read in name order rather than as they are stored.
type File struct {
	Name   string
	Reader io.Reader
	Size   int64
}

// reading is one call of Read.
type reading struct {
	options      Options
	zone         *time.Location
	rolledBefore int64
	report       *Report
	yield        func(track.Position) error
	stop         error // from yield, the caller's reader or a limit: it ends all members

	size, consumed, expanded int64 // bytes of the file, read from it, and unpacked
	members                  int
	cut                      bool // the compressed stream being read ended early
}

// Read recognises a file by its content, yields its valid positions in file
// order and adds to r. It refuses a file with fault.Unreadable, which wraps a
// *Question where an option would settle it. Errors of yield and of the file's
// reader come back unchanged. Points may have been yielded before an error.
func Read(f File, o Options, r *Report, yield func(track.Position) error) error {
	if err := o.Validate(); err != nil {
		return err
	}
	zone, _ := o.zone()
	run := &reading{
		options: o, zone: zone, report: r, yield: yield, size: f.Size,
		rolledBefore: cmp.Or(o.Now, defaultNow) + msPerDay - rollover,
	}
	err := run.file(f.Name, source{run, f.Reader}, 0)
	if run.stop != nil {
		return run.stop
	}
	return fault.Wrap(fault.Unreadable, err)
}

// source is the caller's reader. Its failure is not the file's fault.
type source struct {
	run *reading
	r   io.Reader
}

func (s source) Read(b []byte) (int, error) {
	if s.run.stop != nil {
		return 0, s.run.stop
	}
	return s.count(s.r.Read(b))
}

func (s source) ReadAt(b []byte, offset int64) (int, error) {
	return s.count(s.r.(io.ReaderAt).ReadAt(b, offset))
}

func (s source) count(n int, err error) (int, error) {
	if s.run.consumed += int64(n); err != nil && err != io.EOF {
		s.run.stop = err
	}
	return n, err
}

// seekable is false for a pipe, which has ReadAt too but fails it.
func (s source) seekable() bool {
	at, ok := s.r.(io.ReaderAt)
	if !ok || s.run.size <= 0 {
		return false
	}
	n, _ := at.ReadAt(make([]byte, 1), 0)
	return n == 1
}

// file reads one file or member, inside depth archives.
func (run *reading) file(name string, r io.Reader, depth int) error {
	in := bufio.NewReaderSize(r, bufferSize)
	head, _ := in.Peek(1024)
	if kind := containerOf(head); kind != "" {
		return run.container(kind, name, r, in, depth+1)
	}
	if what := foreignFile(head); what != "" {
		return run.refuse(FileReport{Name: name}, notTrack(what))
	}
	s := &sink{reading: run, FileReport: FileReport{Name: name}}
	skips, notices := len(run.report.Skips), len(run.report.Notices)
	err := readText(s, decodeText(in))
	if err == nil && s.Points == 0 && s.damage != nil {
		err = fmt.Errorf("no point could be read; line %d: %s", s.damage.Line, s.damage.Reason)
	}
	if err == nil {
		if run.cut {
			s.cutShort()
		}
		run.report.Files = append(run.report.Files, s.FileReport)
		return nil
	}
	if s.Points == 0 { // the refusal says it all
		run.report.Skipped, s.Skipped = run.report.Skipped-s.Skipped, 0
		run.report.Skips, run.report.Notices = run.report.Skips[:skips], run.report.Notices[:notices]
	}
	return run.refuse(s.FileReport, err)
}

// refuse lists the file with its error, and returns the error under its name.
func (run *reading) refuse(f FileReport, err error) error {
	f.Error = err.Error()
	run.report.Files = append(run.report.Files, f)
	if f.Name == "" {
		return err
	}
	return fmt.Errorf("%s: %w", f.Name, err)
}

func notTrack(what string) error { return errors.New("this is not a track: it seems to be " + what) }

// readText chooses the reader of a text format.
func readText(s *sink, in *bufio.Reader) error {
	head, _ := in.Peek(bufferSize)
	start := bytes.TrimSpace(trimFiller(head))
	if len(start) > 0 {
		next := bytes.TrimSpace(start[1:])
		opens := func(among string) bool { return len(next) == 0 || bytes.IndexByte([]byte(among), next[0]) >= 0 }
		switch {
		case start[0] == '{' && opens(`"}`), start[0] == '[' && opens(`{["]`):
			return readJSON(s, in)
		case start[0] == '<' && (opens("?!") || isLetter(start[1])):
			return readXML(s, in)
		}
	}
	l := newLines(in)
	s.line = func() int { return l.number }
	read := readCSV
	l.peek(bufferSize, func(line []byte) bool {
		if string(line) == LoggerHeader {
			return false
		}
		if _, _, payload, err := ParseRecLine(line); err == nil && bytes.HasPrefix(payload, []byte("{")) {
			read = readRec
		} else if _, cells, _ := new(NMEA).split(line); cells != nil {
			read = readNMEA
		} else if string(line) == pointsHeader {
			read = readPoints
		} else {
			return true
		}
		return false
	})
	return read(s, l)
}
