package config

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"syscall"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

const (
	// MaxFileSize is the size of the largest file that Load reads, in bytes.
	MaxFileSize = 1 << 20
	// maxProblems is how many mistakes one error lists.
	maxProblems = 10
)

// Load reads the file at path. An empty path means $WAVETRAIL_CONFIG, or else
// wavetrail/config.toml in the user's config folder, or Default if that is
// absent. Its errors are fault.Invalid, and name the file, the line and the key.
func Load(path string) (*Config, error) {
	path = cmp.Or(path, os.Getenv("WAVETRAIL_CONFIG"))
	optional := path == ""
	if optional {
		folder, err := os.UserConfigDir()
		if err != nil {
			return Default(), nil // a service account without a home has no such file
		}
		path = filepath.Join(folder, appFolder, "config.toml")
	}
	data, err := readFile(path)
	if optional && (errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)) {
		return Default(), nil
	}
	if err == nil {
		path, err = filepath.Abs(path)
	}
	if err != nil {
		return nil, fault.New(fault.Invalid, "cannot read the config file: %w", err)
	}
	return parse(path, data)
}

func readFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, MaxFileSize+1))
	if len(data) > MaxFileSize {
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB", path, MaxFileSize>>20)
	}
	return data, err
}

// file is a config file being read, with the mistakes found so far.
type file struct {
	path     string
	lines    map[key]int
	problems []problem
}

type problem struct {
	line int
	text string
}

func parse(path string, data []byte) (*Config, error) {
	f := &file{path: path}
	c := &Config{Path: path}
	if tree, ok := f.decode(data); ok {
		f.bindTable("", tree, reflect.ValueOf(c).Elem())
	}
	if len(f.problems) == 0 {
		f.validate(c)
	}
	if len(f.problems) > 0 {
		return nil, f.err()
	}
	return c, nil
}

// has reports whether the file sets k.
func (f *file) has(k key) bool { return f.lines[k] != 0 }

// line returns the line of k, or of the nearest table around it that has one.
func (f *file) line(k key) int {
	for k != "" && !f.has(k) {
		k = k.parent()
	}
	return max(f.lines[k], 1)
}

// refuse records what is wrong with the value of k.
func (f *file) refuse(k key, format string, args ...any) {
	f.problems = append(f.problems, problem{f.line(k), k.String() + ": " + fmt.Sprintf(format, args...)})
}

func (f *file) err() error {
	slices.SortFunc(f.problems, func(a, b problem) int { return cmp.Or(a.line-b.line, cmp.Compare(a.text, b.text)) })
	var lines []string
	for _, p := range f.problems[:min(len(f.problems), maxProblems)] {
		lines = append(lines, fmt.Sprintf("%s, line %d: %s", f.path, p.line, p.text))
	}
	if len(f.problems) > maxProblems {
		lines = append(lines, "and more")
	}
	return fault.New(fault.Invalid, "%s", strings.Join(lines, "\n"))
}
