package trackfile

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// Limits of an archive, over all of its levels.
const (
	MaxNesting = 4       // a .tar.gz is two levels
	MaxMembers = 100_000 // files and folders
	// MaxExpansion is how many times its size an archive may unpack to, beyond
	// FreeExpansion bytes. Tracks shrink 5 to 50 times.
	MaxExpansion  = 200
	FreeExpansion = 64 << 20
	MaxExpanded   = 64 << 30 // bytes
)

// ArchiveManifest marks a personal archive, of which it is the first member, also by name.
const ArchiveManifest = "about.wavetrail.json"

// unpack reads an archive from in, which buffers raw.
func (run *readCall) unpack(format *Format, name string, raw io.Reader, in *bufio.Reader, depth int) error {
	a := &Archive{readCall: run, FileReport: FileReport{Name: name, Format: format.Name}, raw: raw, depth: depth}
	if depth > MaxNesting {
		return run.refuse(a.FileReport, fmt.Errorf("archives are nested deeper than the limit of %d", MaxNesting))
	}
	points := run.report.Points
	err := format.Unpack(a, in)
	switch {
	case a.failure != nil:
		return a.failure
	case err != nil:
		return run.refuse(a.FileReport, err)
	case a.takeout && a.report.Points == points:
		return run.refuse(a.FileReport, errEmptyTakeout)
	case a.tracks > 0:
		return nil
	case a.refusal != nil:
		return fmt.Errorf("the archive holds no readable track: %w", a.refusal)
	}
	return run.refuse(a.FileReport, errors.New("the archive holds no track"))
}

// Limit returns a reader of a decompressor that keeps to the limits. It turns an
// early end into io.EOF, so that what came before it is kept.
func (a *Archive) Limit(decompressor io.Reader) io.Reader {
	return &unpacker{run: a.readCall, r: decompressor}
}

type unpacker struct {
	run *readCall
	r   io.Reader
	err error
}

func (u *unpacker) Read(b []byte) (int, error) {
	if u.err != nil {
		return 0, u.err
	}
	run := u.run
	n, err := u.r.Read(b)
	run.expanded += int64(n)
	packed := run.consumed
	if run.size > 0 { // members that overlap read the same bytes again
		packed = min(packed, run.size)
	}
	switch {
	case run.expanded > min(FreeExpansion+packed*MaxExpansion, MaxExpanded):
		run.Stop = fault.New(fault.Unreadable, "the archive unpacks to more than the limit of %d times its size or %d GB; unpack it first", MaxExpansion, MaxExpanded>>30)
		u.err = run.Stop
	case err == io.ErrUnexpectedEOF || err == gzip.ErrHeader:
		run.Cut, u.err = true, io.EOF
	case err != nil && err != io.EOF:
		u.err = fmt.Errorf("the compressed data is damaged: %w", err)
	default:
		u.err = err
	}
	return n, u.err
}

// Archive is an archive being read. A format's Unpack hands it the members.
type Archive struct {
	*readCall
	FileReport
	raw     io.Reader
	depth   int
	tracks  int
	takeout bool
	refusal error // of the first member that is not a track, or the first question
	failure error // of a member that is one
}

// Seekable returns the archive for random access, or nil if it is a stream.
func (a *Archive) Seekable() *io.SectionReader {
	file, ok := a.raw.(source)
	if !ok || !file.seekable() {
		return nil
	}
	return io.NewSectionReader(file, 0, a.size)
}

// OnlyMember reads the content of a compressed file, under the file's own name.
func (a *Archive) OnlyMember(r io.Reader) {
	a.failure = a.file(a.Name, r, a.depth)
	a.tracks++
}

// Member reads one entry from r, unless err kept it from being opened, and
// reports whether to go on. Only a track that cannot be read in full fails the
// archive.
func (a *Archive) Member(name string, isFile bool, r io.Reader, err error) bool {
	a.members++
	if a.members > MaxMembers {
		a.Stop = fault.New(fault.Unreadable, "%s: the archive has more members than the limit of %d", a.Name, MaxMembers)
	} else if name == ArchiveManifest { // its devices would become one
		a.Stop = fault.New(fault.Unreadable, "%s is a personal archive: restore it in Settings, under Your data, or give the file to `wavetrail import`", a.Name)
	} else if what := foreignZip(name); what != "" {
		a.failure = a.refuse(a.FileReport, NotTrack(what))
	}
	if a.Stop != nil || a.failure != nil {
		return false
	}
	if !isFile || Ignored(name) {
		return true
	}
	err = cmp.Or(err, a.knowMember(name))
	name = a.Name + "/" + scalar.ToUTF8([]byte(name))
	before := a.report.Points
	if err != nil {
		err = a.refuse(FileReport{Name: name}, err)
	} else {
		err = a.file(name, r, a.depth)
	}
	question, asked := errors.AsType[*Question](err)
	switch {
	case err == nil:
		a.tracks++
	case a.Stop != nil, a.report.Points > before, asked && question.Code == "date_order":
		a.failure = err
	case a.refusal == nil, asked && !errors.As(a.refusal, &question):
		a.refusal = err
	}
	return a.failure == nil
}

// NoteEarlyEnd turns the early end of an archive into a notice.
func (a *Archive) NoteEarlyEnd(err error) error {
	if err != io.EOF && err != io.ErrUnexpectedEOF {
		return err
	}
	a.report.Notices = append(a.report.Notices, Notice{a.Name, "cut_short", "The archive is cut short. What lies before the cut was read."})
	return nil
}
