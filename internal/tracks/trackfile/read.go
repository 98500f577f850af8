package trackfile

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// File is something to read. If Reader is also an io.ReaderAt and Size is set,
// the members of a zip are read in name order rather than as they are stored.
type File struct {
	Name   string
	Reader io.Reader
	Size   int64
	// Separator, if set, tells the file's devices apart. It needs Size.
	Separator *Separator
}

// readCall is one call of Read.
type readCall struct {
	name         string
	formats      []Format
	Options      Options
	Zone         *time.Location
	rolledBefore int64
	report       *Report
	yield        func(track.Position) error
	Stop         error // from yield, the caller's reader or a limit: it ends all members

	size, consumed, expanded int64 // bytes of the file, read from it, and unpacked
	members                  int
	Cut                      bool // the compressed stream being read ended early

	dawarich  bool // the file is an export of Dawarich's
	origins   origins
	separator *Separator
}

// Read recognises a file among formats by its content, yields its valid positions in file
// order and adds to r. It refuses a file with fault.Unreadable, which wraps a
// *Question where an option would make it readable. Errors of yield and of the file's
// reader come back unchanged. Points may have been yielded before an error.
func Read(formats []Format, f File, o Options, r *Report, yield func(track.Position) error) error {
	if err := o.Validate(); err != nil {
		return err
	}
	zone, _ := o.Zone()
	run := &readCall{
		Options: o, Zone: zone, report: r, yield: yield, size: f.Size, formats: formats,
		name: f.Name, separator: f.Separator,
		rolledBefore: cmp.Or(o.Now, defaultNow) + scalar.MillisPerDay - rollover,
	}
	firstFile := len(r.Files)
	err := run.file(f.Name, source{run, f.Reader}, 0)
	run.reportDevices()
	if run.members > 0 && err == nil {
		run.noteOthers(f.Name, firstFile)
	}
	if run.Stop != nil {
		return run.Stop
	}
	return fault.Wrap(fault.Unreadable, err)
}

// source is the caller's reader. Its failure is not the file's fault.
type source struct {
	run *readCall
	r   io.Reader
}

func (s source) Read(b []byte) (int, error) {
	if s.run.Stop != nil {
		return 0, s.run.Stop
	}
	return s.count(s.r.Read(b))
}

func (s source) ReadAt(b []byte, offset int64) (int, error) {
	return s.count(s.r.(io.ReaderAt).ReadAt(b, offset))
}

func (s source) count(n int, err error) (int, error) {
	s.run.consumed += int64(n)
	if err != nil && err != io.EOF {
		s.run.Stop = err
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
func (run *readCall) file(name string, r io.Reader, depth int) error {
	in := bufio.NewReaderSize(r, BufferSize)
	head, _ := in.Peek(BufferSize)
	format := run.find(func(f *Format) bool { return f.MatchBytes != nil && f.MatchBytes(head) })
	if format != nil && format.Unpack != nil {
		return run.unpack(format, name, r, in, depth+1)
	}
	if what := foreignFile(head); what != "" && format == nil {
		return run.refuse(FileReport{Name: name}, NotTrack(what))
	}
	s := &Sink{readCall: run, FileReport: FileReport{Name: name}, Line: func() int { return 0 }}
	skips, notices := len(run.report.Skips), len(run.report.Notices)
	var err error
	if format != nil {
		err = format.Read(s, in)
	} else {
		err = run.readText(s, decodeText(in))
	}
	if err == nil && s.Points == 0 && s.damage != nil {
		err = fmt.Errorf("no point could be read; line %d: %s", s.damage.Line, s.damage.Reason)
		if s.damage.Reason == scalar.ErrNoTime.Error() && s.Format == "gpx" {
			err = notTrack(err.Error() + ", as in a planned route")
		}
	}
	if err == nil && s.Points+s.Skipped == 0 && s.ignored != "" {
		err = notTrack("the file holds no positions, only " + s.ignored)
	}
	if err == nil {
		if run.Cut {
			s.NoteCutShort()
		}
		run.report.Files = append(run.report.Files, s.FileReport)
		return nil
	}
	if s.Points == 0 { // the refusal says it all
		run.report.Skipped = run.report.Skipped - s.Skipped
		s.Skipped = 0
		run.report.Skips = run.report.Skips[:skips]
		run.report.Notices = run.report.Notices[:notices]
	}
	return run.refuse(s.FileReport, err)
}

// refuse lists the file with its error, and returns the error under its name.
func (run *readCall) refuse(f FileReport, err error) error {
	f.Error = err.Error()
	f.NotTrack = isOther(err)
	run.report.Files = append(run.report.Files, f)
	if f.Name == "" {
		return err
	}
	return fmt.Errorf("%s: %w", f.Name, err)
}

// NotTrack returns the refusal of a file that is something else, such as "a PDF document".
func NotTrack(what string) error { return notTrack("this is not a track: it seems to be " + what) }

type notTrack string

func (e notTrack) Error() string { return string(e) }

// find returns the first format that matches, or nil.
func (run *readCall) find(matches func(*Format) bool) *Format {
	for i := range run.formats {
		if matches(&run.formats[i]) {
			return &run.formats[i]
		}
	}
	return nil
}

// readText chooses a text format and reads it.
func (run *readCall) readText(s *Sink, in *bufio.Reader) error {
	head, _ := in.Peek(BufferSize)
	head = bytes.TrimSpace(TrimFiller(head))
	format := run.find(func(f *Format) bool { return f.MatchText != nil && f.MatchText(head) })
	if format != nil {
		return format.Read(s, in)
	}
	l := newLines(in)
	s.Line = func() int { return l.Number }
	l.Peek(BufferSize, func(line []byte) bool {
		format = run.find(func(f *Format) bool { return f.MatchLine != nil && f.MatchLine(line) })
		return format == nil
	})
	if format == nil {
		format = run.find(func(f *Format) bool { return f.Fallback })
	}
	return format.ReadLines(s, l)
}
