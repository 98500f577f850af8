package spotfile

import (
	"archive/zip"
	"context"
	"errors"
	"io"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

// maxZipIndex bounds what is read to list a zip's files, all of which stays in memory.
const maxZipIndex = 1 << 20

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

func (im *Import) readZip(ctx context.Context, name string, r io.Reader) error {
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
		if err := errors.Join(im.readFile(ctx, member.Name, content), content.Close()); err != nil {
			return err
		}
	}
	return nil
}

var extensions = []string{".csv", ".adi", ".adif", ".xml"}

// archivesIn trusts the stated sizes, because package zip refuses a member that is larger than it states.
func archivesIn(index *zip.Reader) (members []*zip.File, err error) {
	if len(index.File) > MaxArchiveFiles {
		return nil, errManyFiles
	}
	left := uint64(MaxArchiveSize)
	for _, f := range index.File {
		if base := strings.ToLower(path.Base(f.Name)); strings.HasPrefix(base, ".") || !slices.Contains(extensions, path.Ext(base)) {
			continue
		}
		if f.UncompressedSize64 > left {
			return nil, errHugeArchive
		}
		members = append(members, f)
		left -= f.UncompressedSize64
	}
	if members == nil {
		return nil, errors.New("it holds no .csv, .adi or .xml file")
	}
	return members, nil
}
