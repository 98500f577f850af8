package cli

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/imports"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
)

// source is a file to import.
type source struct {
	path, name string
	size       int64
	found      bool // in a folder, rather than named
}

// findSources lists the files that the paths mean, a folder's in the logger's
// order. A stream is saved to a temporary file, which cleanUp removes.
func (env *environment) findSources(paths []string) (sources []source, cleanUp func(), err error) {
	var temporary []string
	cleanUp = func() {
		for _, path := range temporary {
			os.Remove(path)
		}
	}
	for _, path := range paths {
		info, err := os.Stat(path)
		var found []source
		switch {
		case path == "-" || err == nil && !info.IsDir() && !info.Mode().IsRegular():
			var s source
			s, err = env.spool(path)
			found = []source{s}
			temporary = append(temporary, s.path)
		case err != nil:
		case info.IsDir():
			found, err = walkCard(path)
		default:
			found = []source{{path: path, name: filepath.Base(path), size: info.Size()}}
		}
		if err != nil {
			return nil, cleanUp, err
		}
		sources = append(sources, found...)
	}
	return sources, cleanUp, nil
}

func (env *environment) spool(path string) (s source, err error) {
	file, done, err := env.openInput(path)
	if err != nil {
		return s, err
	}
	defer done()
	f, err := os.CreateTemp("", "wavetrail-input-")
	if err != nil {
		return s, err
	}
	s = source{path: f.Name(), name: filepath.Base(file.Name)}
	s.size, err = io.Copy(f, io.LimitReader(file.Reader, imports.MaxFile+1))
	return s, errors.Join(err, f.Close())
}

// shortName keeps the end of a long path, where the file's own name is.
func shortName(path string) string { return path[max(0, len(path)-imports.MaxName+8):] }

func walkCard(dir string) (sources []source, err error) {
	card := os.DirFS(dir)
	err = fs.WalkDir(card, ".", func(name string, entry fs.DirEntry, err error) error {
		if name != "." && trackfile.Ignored(name) {
			if entry != nil && entry.IsDir() {
				return fs.SkipDir
			}
			return nil
		}
		if err != nil {
			return err
		}
		info, err := fs.Stat(card, name)
		if err == nil && info.Mode().IsRegular() {
			sources = append(sources, source{filepath.Join(dir, name), shortName(name), info.Size(), true})
		}
		return err
	})
	slices.SortFunc(sources, func(a, b source) int { return trackfile.CompareNames(a.name, b.name) })
	return sources, err
}
