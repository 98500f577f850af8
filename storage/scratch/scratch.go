// Package scratch makes temporary folders that do not outlive a crash for long.
// A process locks its folder, so any other can tell when it is abandoned.
package scratch

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"github.com/gofrs/flock"
)

// Purpose is part of a folder's name.
type Purpose string

// The purposes that Sweep knows.
const (
	Backup  Purpose = "backup"
	Restore Purpose = "restore"
	Upgrade Purpose = "upgrade"
)

// leftover also matches the plain files that version 1 used.
var leftover = regexp.MustCompile(`^(\.wavetrail-(backup|restore|upgrade)|wavetrail\.db\.copy)-\d+$`)

// Folder is a temporary folder that is in use.
type Folder struct {
	Path string
	lock *flock.Flock
}

func at(path string) Folder {
	return Folder{path, flock.New(filepath.Join(path, "lock"))}
}

// New sweeps dir, and makes a folder in it that only this user can read.
func New(dir string, purpose Purpose) (Folder, error) {
	Sweep(dir)
	for {
		path, err := os.MkdirTemp(dir, ".wavetrail-"+string(purpose)+"-")
		if err != nil {
			return Folder{}, err
		}
		f := at(path)
		// Where locks do not work, Sweep gets none either, and leaves the folder alone.
		_ = f.lock.Lock()
		if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
			return f, nil
		}
		f.Remove() // another process swept it before it was locked
	}
}

// Remove deletes the folder. If that fails, a later Sweep tries again.
func (f Folder) Remove() {
	err := os.RemoveAll(f.Path)
	_ = f.lock.Unlock()
	if err != nil {
		_ = os.RemoveAll(f.Path) // Windows keeps a file while it is open
	}
}

// Sweep removes the abandoned folders in dir, as far as it can.
func Sweep(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if !leftover.MatchString(entry.Name()) {
			continue
		}
		f := at(filepath.Join(dir, entry.Name()))
		if !entry.IsDir() {
			_ = os.Remove(f.Path)
		} else if abandoned, _ := f.lock.TryLock(); abandoned {
			f.Remove()
		}
	}
}
