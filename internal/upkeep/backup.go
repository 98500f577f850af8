package upkeep

import (
	"archive/tar"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/blob"
	"github.com/wavetrail/wavetrail/storage/files"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

// A backup is a gzipped tar: first the database as an SQLite file, then each
// blob, with these PAX records.
const (
	databaseEntry = "wavetrail.db"
	keyRecord     = "WAVETRAIL.key"
	typeRecord    = "WAVETRAIL.type"
	etagRecord    = "WAVETRAIL.etag"
)

const scratchPrefix = ".wavetrail-backup-"

// Backup writes the installation as it is at one instant to a new file, which
// appears only once it is whole. It returns how many blobs it holds.
func Backup(ctx context.Context, store *files.Store, path string) (blobs int, err error) {
	if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
		return 0, fault.New(fault.Conflict, "%s exists already; a backup never replaces a file", path)
	}
	out, err := os.CreateTemp(filepath.Dir(path), scratchPrefix)
	if err != nil {
		return 0, err
	}
	defer os.Remove(out.Name())
	blobs, err = WriteBackup(ctx, store, out, filepath.Dir(path))
	if err := errors.Join(err, out.Sync(), out.Close()); err != nil {
		return 0, err
	}
	return blobs, os.Rename(out.Name(), path)
}

// WriteBackup is Backup to a stream. It needs room in dir for a copy of the database.
func WriteBackup(ctx context.Context, store *files.Store, out io.Writer, dir string) (blobs int, err error) {
	scratch, err := os.MkdirTemp(dir, scratchPrefix)
	if err != nil {
		return 0, err
	}
	defer os.RemoveAll(scratch)
	zipped, _ := gzip.NewWriterLevel(out, gzip.BestSpeed) // the level is valid
	archive := tar.NewWriter(zipped)
	err = store.Pinned(ctx, func(ctx context.Context) error {
		snapshot := filepath.Join(scratch, databaseEntry)
		if err := store.DB.Snapshot(ctx, snapshot); err != nil {
			return err
		}
		named, err := namedBlobs(ctx, snapshot)
		if err != nil {
			return err
		}
		if err := addDatabase(archive, snapshot); err != nil {
			return err
		}
		for key := range named {
			// One that is still being written belongs to an upload that starts again.
			if err := addBlob(ctx, archive, store.Blobs, key, blobs); err == nil {
				blobs++
			} else if !errors.Is(err, fault.NotFound) {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	return blobs, errors.Join(archive.Close(), zipped.Close())
}

// namedBlobs returns the keys of the blobs that a snapshot's pointers name.
func namedBlobs(ctx context.Context, snapshot string) (named map[string]bool, err error) {
	db, err := storage.Open(ctx, storage.Options{Path: snapshot})
	if err != nil {
		return nil, err
	}
	named = map[string]bool{}
	for p, failed := range pointer.All(ctx, db.Pointers(), "") {
		if err = failed; p.Blob != "" {
			named[p.Blob] = true
		}
	}
	return named, errors.Join(err, db.Close())
}

func addDatabase(archive *tar.Writer, path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return err
	}
	if err := archive.WriteHeader(&tar.Header{Name: databaseEntry, Mode: 0o600, Size: info.Size(), ModTime: time.Now()}); err != nil {
		return err
	}
	_, err = io.Copy(archive, f)
	return err
}

func addBlob(ctx context.Context, archive *tar.Writer, blobs blob.Store, key string, number int) error {
	// A backup that could not be restored must not pass for a good one.
	if err := blob.Verify(ctx, blobs, key); err != nil {
		return err
	}
	content, header, err := blobs.Get(ctx, key)
	if err != nil {
		return err
	}
	defer content.Close()
	err = archive.WriteHeader(&tar.Header{
		Name: fmt.Sprint("blobs/", number), Mode: 0o600, Size: header.Size, ModTime: header.Modified,
		PAXRecords: map[string]string{keyRecord: key, typeRecord: header.ContentType, etagRecord: header.ETag},
	})
	if err == nil {
		_, err = io.Copy(archive, content)
	}
	return err
}
