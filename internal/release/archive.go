package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"time"
)

// file is one member of an archive. Its name has forward slashes.
type file struct {
	name    string
	mode    fs.FileMode
	content []byte
}

func under(folder string, files []file) (moved []file) {
	for _, f := range files {
		moved = append(moved, file{folder + "/" + f.name, f.mode, f.content})
	}
	return moved
}

// withFolders puts each folder before its first file: dpkg makes none by itself.
func withFolders(files []file) (all []file) {
	seen := map[string]bool{}
	for _, f := range files {
		for i, c := range f.name {
			if c == '/' && !seen[f.name[:i]] {
				seen[f.name[:i]] = true
				all = append(all, file{name: f.name[:i+1], mode: fs.ModeDir | 0o755})
			}
		}
		all = append(all, f)
	}
	return all
}

// tarred returns a .tar.gz whose files belong to root.
func tarred(files []file, date time.Time) ([]byte, error) {
	var out bytes.Buffer
	compressed := gzip.NewWriter(&out)
	archive := tar.NewWriter(compressed)
	for _, f := range withFolders(files) {
		// GNU, because dpkg refuses the PAX headers that a long name would bring.
		header := &tar.Header{Format: tar.FormatGNU, Typeflag: tar.TypeReg, Name: f.name, Mode: int64(f.mode.Perm()),
			Size: int64(len(f.content)), ModTime: date, Uname: "root", Gname: "root"}
		if f.mode.IsDir() {
			header.Typeflag = tar.TypeDir
		}
		if err := archive.WriteHeader(header); err != nil {
			return nil, err
		}
		if _, err := archive.Write(f.content); err != nil {
			return nil, err
		}
	}
	err := errors.Join(archive.Close(), compressed.Close())
	return out.Bytes(), err
}

func zipped(files []file, date time.Time) ([]byte, error) {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, f := range files {
		header := &zip.FileHeader{Name: f.name, Method: zip.Deflate, Modified: date}
		header.SetMode(f.mode)
		member, err := archive.CreateHeader(header)
		if err != nil {
			return nil, err
		}
		if _, err := member.Write(f.content); err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return out.Bytes(), err
}
