// Package archivefile unpacks gzip, zip and tar files.
package archivefile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
)

// IsGzip recognises a gzip file by its first bytes.
func IsGzip(head []byte) bool { return bytes.HasPrefix(head, []byte("\x1F\x8B")) }

// UnpackGzip reads the one file that a gzip holds.
func UnpackGzip(a *trackfile.Archive, in *bufio.Reader) error {
	content, err := gzip.NewReader(in)
	if err != nil {
		return errors.New("the gzip header is damaged or cut short")
	}
	a.OnlyMember(a.Limit(content))
	return nil
}
