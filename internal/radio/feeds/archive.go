package feeds

import (
	"archive/zip"
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"path"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

// Limits of an import of archives. A contest day unpacks to about 400 MB.
const (
	MaxArchiveSize  int64 = 4 << 30 // of a file, unpacked
	MaxArchiveFiles       = 400     // in a zip
	MaxArchiveCalls       = 1000
	MaxListedSkips        = 100
	// maxZipIndex bounds what is read to list a zip's files, all of which stays in memory.
	maxZipIndex = 1 << 20
	// maxBatchMinutes bounds the search for repeats, which tries each spot in each minute.
	maxBatchMinutes = 32
)

// ArchiveImport stores the spots of the RBN's daily archives. Its JSON is the report.
type ArchiveImport struct {
	Added   int    `json:"added"`
	Known   int    `json:"known"`
	LeftOut int    `json:"left_out"` // of other calls
	Skipped int    `json:"skipped"`
	Skips   []Skip `json:"skips"`

	store   *spotstore.Store
	calls   map[string]bool // nil: all
	batch   []spot.Spot
	minutes int
}

// Skip is a damaged line.
type Skip struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Reason string `json:"reason"`
}

// NewArchiveImport takes the spots of calls, in any form, or else all.
func NewArchiveImport(db *storage.DB, calls []string, all bool) (*ArchiveImport, error) {
	a := &ArchiveImport{Skips: []Skip{}, store: spotstore.New(db)}
	switch {
	case all && len(calls) > 0:
		return nil, fault.New(fault.Invalid, "name some calls or ask for all, not both")
	case all:
		return a, nil
	case len(calls) == 0:
		return nil, fault.New(fault.Invalid, "no callsign is linked, so no spot would be kept: link one, name the calls to keep, or ask for all")
	case len(calls) > MaxArchiveCalls:
		return nil, fault.New(fault.Invalid, "an import takes at most %d calls", MaxArchiveCalls)
	}
	a.calls = map[string]bool{}
	for _, call := range calls {
		if err := callsign.CheckLogin(call); err != nil {
			return nil, fault.Wrap(fault.Invalid, err)
		}
		a.calls[callsign.Base(call)] = true
	}
	return a, nil
}

// Read imports a CSV, or a zip of them. After an error, what was read until then stays stored.
func (a *ArchiveImport) Read(ctx context.Context, name string, r io.Reader) (err error) {
	in, added := bufio.NewReader(r), a.Added
	if magic, _ := in.Peek(4); string(magic) == "PK\x03\x04" || string(magic) == "PK\x05\x06" {
		err = a.readZip(ctx, name, in)
	} else {
		err = a.readCSV(ctx, name, in)
	}
	if a.Added > added {
		err = errors.Join(err, a.store.Announce(context.WithoutCancel(ctx), "spots.imported"))
	}
	return err
}

// bounded fails once more than left bytes have been read.
type bounded struct {
	io.Reader
	left int64
}

var errHugeArchive = fault.New(fault.TooLarge, "it unpacks to more than the limit of %d GB", MaxArchiveSize>>30)

func (b *bounded) Read(p []byte) (int, error) {
	n, err := b.Reader.Read(p)
	b.left -= int64(n)
	if b.left < 0 {
		return 0, errHugeArchive
	}
	return n, err
}

// zipFile refuses an index that is larger than left.
type zipFile struct {
	*os.File
	left int64
}

var errManyFiles = fault.New(fault.TooLarge, "it holds more than the limit of %d files", MaxArchiveFiles)

func (z *zipFile) ReadAt(p []byte, offset int64) (int, error) {
	z.left -= int64(len(p))
	if z.left < 0 {
		return 0, errManyFiles
	}
	return z.File.ReadAt(p, offset)
}

func (a *ArchiveImport) readZip(ctx context.Context, name string, r io.Reader) error {
	// A zip's index is at its end, so a stream is written to a file first.
	spool, err := os.CreateTemp("", "wavetrail-archive-")
	if err != nil {
		return fault.Wrap(fault.WriteFailed, err)
	}
	defer os.Remove(spool.Name())
	defer spool.Close()
	size, err := io.Copy(spool, &bounded{r, MaxArchiveSize})
	if err != nil {
		return fault.Wrap(fault.WriteFailed, err)
	}
	file := &zipFile{spool, maxZipIndex}
	index, err := zip.NewReader(file, size)
	if err != nil {
		return unreadable(name, err)
	}
	file.left = 2 * MaxArchiveSize
	members, err := archivesIn(index)
	if err != nil {
		return unreadable(name, err)
	}
	for _, member := range members {
		content, err := member.Open()
		if err != nil {
			return unreadable(name, err)
		}
		if err := errors.Join(a.readCSV(ctx, member.Name, content), content.Close()); err != nil {
			return err
		}
	}
	return nil
}

// archivesIn trusts the stated sizes, because package zip refuses a member that is larger than it states.
func archivesIn(index *zip.Reader) (members []*zip.File, err error) {
	if len(index.File) > MaxArchiveFiles {
		return nil, errManyFiles
	}
	left := uint64(MaxArchiveSize)
	for _, f := range index.File {
		if base := strings.ToLower(path.Base(f.Name)); strings.HasPrefix(base, ".") || !strings.HasSuffix(base, ".csv") {
			continue
		}
		if f.UncompressedSize64 > left {
			return nil, errHugeArchive
		}
		members = append(members, f)
		left -= f.UncompressedSize64
	}
	if members == nil {
		return nil, errors.New("it holds no .csv file")
	}
	return members, nil
}

func unreadable(name string, err error) error {
	return fault.New(fault.CodeOf(fault.Wrap(fault.Unreadable, err)), "%.200s: %w", name, err)
}

func (a *ArchiveImport) readCSV(ctx context.Context, name string, r io.Reader) error {
	skipped, listed := a.Skipped, len(a.Skips)
	var stopped error
	err := spot.ReadArchive(&bounded{r, MaxArchiveSize}, func(s spot.Spot) error {
		stopped = a.take(ctx, s)
		return stopped
	}, func(line int, err error) {
		a.Skipped++
		if len(a.Skips) < MaxListedSkips {
			a.Skips = append(a.Skips, Skip{name, line, err.Error()})
		}
	})
	if stopped != nil {
		return stopped
	}
	if errors.Is(err, spot.ErrNotArchive) {
		a.Skipped, a.Skips = skipped, a.Skips[:listed]
	}
	if err != nil {
		err = unreadable(name, err)
	}
	return errors.Join(err, a.flush(ctx))
}

func (a *ArchiveImport) take(ctx context.Context, s spot.Spot) error {
	if a.calls != nil && !a.calls[callsign.Base(s.DXCall)] {
		a.LeftOut++
		return ctx.Err()
	}
	if len(a.batch) == 0 || a.batch[len(a.batch)-1].At.Unix()/60 != s.At.Unix()/60 {
		a.minutes++
	}
	a.batch = append(a.batch, s)
	if len(a.batch) < maxBatch && a.minutes < maxBatchMinutes {
		return nil
	}
	return a.flush(ctx)
}

func (a *ArchiveImport) flush(ctx context.Context) error {
	if len(a.batch) == 0 {
		return nil
	}
	added, err := a.store.Import(ctx, a.batch)
	if err == nil {
		a.Added += added
		a.Known += len(a.batch) - added
	}
	a.batch, a.minutes = a.batch[:0], 0
	return err
}
