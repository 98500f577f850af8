package upkeep

import (
	"archive/tar"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/files"
	"github.com/wavetrail/wavetrail/storage/scratch"
)

// Restore fills an installation that holds no data from a backup, using
// scratchDir for a copy of its database. The database is filled last and in one
// transaction, so a restore that fails can simply be run again.
func Restore(ctx context.Context, store *files.Store, backup io.Reader, scratchDir string) error {
	if err := store.DB.RequireEmpty(ctx); err != nil {
		return err
	}
	folder, err := scratch.New(scratchDir, scratch.Restore)
	if err != nil {
		return err
	}
	defer folder.Remove()
	snapshot := filepath.Join(folder.Path, databaseEntry)
	if err := store.Pinned(ctx, func(ctx context.Context) error { return unpack(ctx, store, backup, snapshot) }); err != nil {
		return err
	}
	// Opening it also migrates the backup of an older version.
	source, err := storage.Open(ctx, storage.Options{Path: snapshot})
	if err != nil {
		return err
	}
	return errors.Join(store.DB.FillFrom(ctx, source), source.Close())
}

func unpack(ctx context.Context, store *files.Store, backup io.Reader, snapshot string) error {
	unzipped, err := gzip.NewReader(backup)
	if err != nil {
		return fault.New(fault.Unreadable, "this is not a Wavetrail backup: %w", err)
	}
	content := damageReader{unzipped}
	archive := tar.NewReader(content)
	if entry, err := archive.Next(); err != nil || entry.Name != databaseEntry {
		return fault.New(fault.Unreadable, "this is not a Wavetrail backup: it does not start with %s", databaseEntry)
	}
	f, err := os.OpenFile(snapshot, os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	if _, err = io.Copy(f, archive); err != nil {
		f.Close()
		return err
	}
	if err := f.Close(); err != nil {
		return err
	}
	for {
		entry, err := archive.Next()
		if err == io.EOF {
			_, err = io.Copy(io.Discard, content) // gzip's checksum is at the very end
			return err
		} else if err != nil {
			return damaged(err)
		}
		header, err := store.Blobs.Put(ctx, entry.PAXRecords[keyRecord], archive, entry.PAXRecords[typeRecord])
		if err != nil {
			return err
		}
		if header.ETag != entry.PAXRecords[etagRecord] {
			return damaged(errors.New(entry.Name + " does not match its checksum"))
		}
	}
}

func damaged(err error) error {
	if errors.Is(err, fault.Corrupt) {
		return err
	}
	return fault.New(fault.Corrupt, "the backup is damaged or cut short, and nothing was restored: %w", err)
}

// damageReader tells faults of the backup apart from faults of where it is going.
type damageReader struct{ io.Reader }

func (r damageReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && err != io.EOF {
		err = damaged(err)
	}
	return n, err
}
