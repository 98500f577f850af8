// Release builds the archives and Debian packages into dist/. After `make assets`,
// run it with `go run -C internal/release .`. It is a module of its own, which
// keeps nfpm's many dependencies out of the program's go.mod.
package main

import (
	"crypto/sha256"
	"embed"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	repositoryRoot = "../.." // of the repository, from this folder
	outputDir      = "dist"
)

//go:embed packaging
var packaging embed.FS

// validVersion is safe in a file name, a linker flag and a control file.
var validVersion = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9.+-]{0,63}$`)

// release is what the packages of all targets share.
type release struct {
	version   string
	date      time.Time // of every packed file, so that the same source gives the same bytes
	documents []file
}

func main() {
	version := flag.String("version", "", "the release's `name`, such as v1.2.0")
	names := flag.String("targets", strings.Join(targetNames(), ","), "the `platforms` to build for")
	flag.Parse()
	if err := run(*version, *names); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func run(version, names string) error {
	if !validVersion.MatchString(version) {
		return fmt.Errorf("-version is %q; it must be 1 to 64 letters, digits, dots, pluses and hyphens, such as v1.2.0", version)
	}
	chosen, err := parseTargets(names)
	if err != nil {
		return err
	}
	if err := os.Chdir(repositoryRoot); err != nil {
		return err
	}
	if _, err := os.Stat("static/dist/wavetrail.wasm.gz"); err != nil { // the last file that `make assets` writes
		return errors.New("static/dist is empty; run `make assets` first")
	}
	r := release{version: version}
	if r.date, err = sourceDate(); err != nil {
		return err
	}
	if r.documents, err = readDocuments(os.DirFS(".")); err != nil {
		return err
	}
	packages := map[string][]byte{}
	for _, t := range chosen {
		fmt.Fprintln(os.Stderr, "building", t)
		if err := r.build(t, packages); err != nil {
			return fmt.Errorf("%s: %w", t, err)
		}
	}
	return publish(outputDir, packages)
}

func (r release) build(t target, packages map[string][]byte) error {
	notices, err := gatherNotices(".", t)
	if err != nil {
		return err
	}
	program, err := t.compile(r.version)
	if err != nil {
		return err
	}
	return r.pack(t, program, notices, packages)
}

// pack adds a target's packages, by file name.
func (r release) pack(t target, program, notices []byte, packages map[string][]byte) (err error) {
	documents := append(slices.Clip(r.documents), file{noticesName, 0o644, notices})
	stem := fmt.Sprintf("wavetrail-%s-%s", strings.TrimPrefix(r.version, "v"), t.label)
	files := under(stem, append([]file{{t.program(), 0o755, program}}, documents...))
	if t.os == "windows" {
		packages[stem+".zip"], err = zipped(files, r.date)
	} else {
		packages[stem+".tar.gz"], err = tarred(files, r.date)
	}
	if err == nil && t.debian != "" {
		version := debianVersion(r.version, r.date)
		packages[fmt.Sprintf("wavetrail_%s_%s.deb", version, t.debian)], err = debianPackage(version, t.debian, program, documents, r.date)
	}
	return err
}

// sourceDate is $SOURCE_DATE_EPOCH, else the time of the last commit, else now.
func sourceDate() (time.Time, error) {
	text := os.Getenv("SOURCE_DATE_EPOCH")
	if text == "" {
		out, err := output(".", nil, "git", "log", "-1", "--format=%ct")
		if err != nil {
			return time.Now().UTC().Truncate(time.Second), nil
		}
		text = strings.TrimSpace(string(out))
	}
	seconds, err := strconv.ParseUint(text, 10, 32)
	if err != nil {
		return time.Time{}, fmt.Errorf("SOURCE_DATE_EPOCH is %q; it must be Unix seconds", text)
	}
	return time.Unix(int64(seconds), 0).UTC(), nil
}

// readDocuments keeps the repository's layout, so that the links between pages work.
func readDocuments(root fs.FS) (files []file, err error) {
	descriptions, err := fs.Glob(root, "api/*.yaml")
	if err != nil {
		return nil, err
	}
	for _, top := range append([]string{"LICENSE", "README.md", "docs"}, descriptions...) {
		err := fs.WalkDir(root, top, func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || strings.HasPrefix(entry.Name(), ".") {
				return err
			}
			content, err := fs.ReadFile(root, name)
			files = append(files, file{name, 0o644, content})
			return err
		})
		if err != nil {
			return nil, fmt.Errorf("every package needs %s: %w", top, err)
		}
	}
	return files, nil
}

// publish replaces the packages in dir, so that SHA256SUMS covers all that are there.
func publish(dir string, packages map[string][]byte) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	earlier, err := fs.Glob(os.DirFS(dir), `wavetrail[_\-]*`)
	if err != nil {
		return err
	}
	for _, name := range earlier {
		if err := os.Remove(filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	var sums []byte
	for _, name := range slices.Sorted(maps.Keys(packages)) {
		path, content := filepath.Join(dir, name), packages[name]
		if err := os.WriteFile(path, content, 0o644); err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(content), name)
		fmt.Printf("%5.1f MB  %s\n", float64(len(content))/1e6, path)
	}
	return os.WriteFile(filepath.Join(dir, "SHA256SUMS"), sums, 0o644)
}
