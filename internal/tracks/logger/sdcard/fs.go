package sdcard

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// FS is the one folder that a Writer works in.
type FS interface {
	Mount() error
	Names() ([]string, error)
	// Open returns a file and its size, and creates the file if it is missing.
	Open(name string) (File, int64, error)
	Remove(name string) error
	// SyncNames makes the folder's list of names survive a power cut.
	SyncNames() error
	// Unmount syncs the names, and lets another Writer have the folder.
	Unmount() error
}

// File is an open file of an FS.
type File interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
	Truncate(size int64) error
	Sync() error
}

// Dir returns the FS of a real folder, which Mount creates if it is missing.
func Dir(path string) FS { return &dir{path: filepath.Clean(path)} }

type dir struct {
	path   string
	handle *os.File // holds the lock
}

func (d *dir) Mount() (err error) {
	if err := makeFolder(d.path); err != nil {
		return err
	}
	d.handle, err = os.Open(d.path)
	if err != nil {
		return err
	}
	if err := lockFolder(d.handle); err != nil {
		d.handle.Close()
		return err
	}
	return nil
}

// makeFolder is os.MkdirAll, except that each new name is synced.
func makeFolder(path string) error {
	info, err := os.Stat(path)
	if err == nil && !info.IsDir() {
		return errors.New(path + " is not a folder")
	}
	parent := filepath.Dir(path)
	if !errors.Is(err, fs.ErrNotExist) || parent == path {
		return err
	}
	if err := makeFolder(parent); err != nil {
		return err
	}
	if err := os.Mkdir(path, 0o755); err != nil {
		return err
	}
	handle, err := os.Open(parent)
	if err != nil {
		return err
	}
	defer handle.Close()
	return syncFolder(handle)
}

func (d *dir) Names() ([]string, error) {
	entries, err := os.ReadDir(d.path)
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names, err
}

func (d *dir) Open(name string) (File, int64, error) {
	f, err := os.OpenFile(filepath.Join(d.path, name), os.O_RDWR|os.O_CREATE, 0o644)
	if err != nil {
		return nil, 0, err
	}
	info, err := f.Stat()
	if err != nil {
		f.Close()
		return nil, 0, err
	}
	return f, info.Size(), nil
}

func (d *dir) Remove(name string) error { return os.Remove(filepath.Join(d.path, name)) }

func (d *dir) SyncNames() error { return syncFolder(d.handle) }

func (d *dir) Unmount() error { return errors.Join(d.SyncNames(), d.handle.Close()) }
