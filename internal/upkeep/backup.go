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
	"github.com/wavetrail/wavetrail/storage/scratch"
)

// A backup is a gzipped tar: first the database as an SQLite file, then each
// blob, with these PAX records.
const (
	databaseEntry = "wavetrail.db"
	keyRecord     = "WAVETRAIL.key"
	typeRecord    = "WAVETRAIL.type"
	etagRecord    = "WAVETRAIL.etag"
)

// Backup writes the installation as it is at one instant to a new file, which
// appears only once it is whole. It returns how many blobs it holds.
func Backup(ctx context.Context, store *files.Store, path string) (blobs int, err error) {
	if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
		return 0, fault.New(fault.Conflict, "%s exists already; a backup never replaces a file", path)
	}
	folder, err := scratch.New(filepath.Dir(path), scratch.Backup)
	if err != nil {
		return 0, err
	}
	defer folder.Remove()
	out, err := os.CreateTemp(folder.Path, "")
	if err != nil {
		return 0, err
	}
	blobs, err = WriteBackup(ctx, store, out, folder.Path)
	if err := errors.Join(err, out.Sync(), out.Close()); err != nil {
		return 0, err
	}
	return blobs, os.Rename(out.Name(), path)
}

// WriteBackup is Backup to a stream. It keeps a copy of the database meanwhile,
// in the first of dirs that has room.
func WriteBackup(ctx context.Context, store *files.Store, out io.Writer, dirs ...string) (blobs int, err error) {
	var pinned bool
	err = store.Pinned(ctx, func(ctx context.Context) (err error) {
		pinned = true
		blobs, err = writeArchive(ctx, store, out, dirs)
		return err
	})
	if !pinned && ctx.Err() == nil {
		// Pinning is a write, which a full disk refuses.
		return writeArchive(ctx, store, out, dirs)
	}
	return blobs, err
}

func writeArchive(ctx context.Context, store *files.Store, out io.Writer, dirs []string) (blobs int, err error) {
	folder, err := takeSnapshot(ctx, store.DB, dirs)
	if err != nil {
		return 0, err
	}
	defer folder.Remove()
	snapshot := filepath.Join(folder.Path, databaseEntry)
	named, err := namedBlobs(ctx, snapshot)
	if err != nil {
		return 0, err
	}
	zipped, _ := gzip.NewWriterLevel(out, gzip.BestSpeed) // the level is valid
	archive := tar.NewWriter(zipped)
	if err := addDatabase(archive, snapshot); err != nil {
		return 0, err
	}
	for key := range named {
		err := addBlob(ctx, archive, store.Blobs, key, blobs)
		if err == nil {
			blobs++
		} else if errors.Is(err, fault.NotFound) {
			err = requireStillNamed(ctx, store.DB, key)
		}
		if err != nil {
			return 0, err
		}
	}
	return blobs, errors.Join(archive.Close(), zipped.Close())
}

func takeSnapshot(ctx context.Context, db *storage.DB, dirs []string) (scratch.Folder, error) {
	var failures error
	for _, dir := range dirs {
		folder, err := scratch.New(dir, scratch.Backup)
		if err == nil {
			err = db.Snapshot(ctx, filepath.Join(folder.Path, databaseEntry))
			if err == nil {
				return folder, nil
			}
			folder.Remove()
		}
		failures = errors.Join(failures, fmt.Errorf("copying the database to %s: %w", dir, err))
	}
	return scratch.Folder{}, failures
}

// requireStillNamed judges a blob that is missing. If a pointer still names it,
// it is being written, and belongs to an upload that starts again after a restore.
func requireStillNamed(ctx context.Context, db *storage.DB, key string) error {
	named, err := db.BlobIsNamed(ctx, key)
	if err == nil && !named {
		return fault.New(fault.Retryable, "a stored file was deleted during the backup; take it again")
	}
	return err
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
