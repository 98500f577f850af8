package trackfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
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

func containerOf(head []byte) string {
	switch {
	case bytes.HasPrefix(head, []byte("\x1F\x8B")):
		return "gzip"
	case bytes.HasPrefix(head, []byte(zipMemberMagic)), bytes.HasPrefix(head, []byte(zipEndMagic)):
		return "zip"
	case isTar(head):
		return "tar"
	}
	return ""
}

// container reads an archive from in, which buffers raw.
func (run *reading) container(kind, name string, raw io.Reader, in *bufio.Reader, depth int) error {
	a := &archive{reading: run, FileReport: FileReport{Name: name, Format: kind}, depth: depth}
	if depth > MaxNesting {
		return run.refuse(a.FileReport, fmt.Errorf("archives are nested deeper than the limit of %d", MaxNesting))
	}
	var err error
	switch kind {
	case "gzip":
		z, err := gzip.NewReader(in)
		if err != nil {
			return run.refuse(a.FileReport, errors.New("the gzip header is damaged or cut short"))
		}
		return run.file(name, &unpacker{run: run, r: z}, depth)
	case "zip":
		err = a.zip(raw, in)
	case "tar":
		err = a.tar(in)
	}
	switch {
	case a.failure != nil:
		return a.failure
	case err != nil:
		return run.refuse(a.FileReport, err)
	case a.tracks > 0:
		return nil
	case a.refusal != nil:
		return fmt.Errorf("the archive holds no readable track: %w", a.refusal)
	}
	return run.refuse(a.FileReport, errors.New("the archive holds no track"))
}

// unpacker reads a decompressor within the limits, and turns an early end into
// a plain one, so that what came before it is kept.
type unpacker struct {
	run *reading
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
		run.stop = fault.New(fault.Unreadable, "the archive unpacks to more than the limit of %d times its size or %d GB; unpack it first", MaxExpansion, MaxExpanded>>30)
		u.err = run.stop
	case err == io.ErrUnexpectedEOF || err == gzip.ErrHeader:
		run.cut, u.err = true, io.EOF
	case err != nil && err != io.EOF:
		u.err = fmt.Errorf("the compressed data is damaged: %w", err)
	default:
		u.err = err
	}
	return n, u.err
}

// archive is a zip or tar being read.
type archive struct {
	*reading
	FileReport
	depth   int
	tracks  int
	refusal error // of the first member that is not a track, or the first question
	failure error // of a member that is one
}

// member reads one entry from r, unless err kept it from being opened, and
// reports whether to go on. Only a track that cannot be read in full fails the
// archive.
func (a *archive) member(name string, isFile bool, r io.Reader, err error) bool {
	if a.members++; a.members > MaxMembers {
		a.stop = fault.New(fault.Unreadable, "%s: the archive has more members than the limit of %d", a.Name, MaxMembers)
	} else if what := foreignZip(name); what != "" {
		a.failure = a.refuse(a.FileReport, notTrack(what))
	}
	if a.stop != nil || a.failure != nil {
		return false
	}
	if !isFile || Ignored(name) {
		return true
	}
	name = a.Name + "/" + toUTF8([]byte(name))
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
	case a.stop != nil, a.report.Points > before, asked && question.Code == "date_order":
		a.failure = err
	case a.refusal == nil, asked && !errors.As(a.refusal, &question):
		a.refusal = err
	}
	return a.failure == nil
}

// lostEnd turns the early end of an archive into a notice.
func (a *archive) lostEnd(err error) error {
	if err != io.EOF && err != io.ErrUnexpectedEOF {
		return err
	}
	a.report.Notices = append(a.report.Notices, Notice{a.Name, "cut_short", "The archive is cut short. What lies before the cut was read."})
	return nil
}
