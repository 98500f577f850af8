package archivefile

import (
	"archive/tar"
	"bufio"
	"errors"
	"io"
	"strings"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
)

// IsTar recognises a ustar, pax or GNU archive by its first header.
func IsTar(head []byte) bool { return len(head) > 262 && string(head[257:262]) == "ustar" }

// UnpackTar reads the members in the order in which they are stored.
func UnpackTar(a *trackfile.Archive, in *bufio.Reader) error {
	input := &endDetector{r: in}
	members := tar.NewReader(input)
	for {
		header, err := members.Next()
		switch {
		case err == io.EOF && !input.ended:
			_, err := io.Copy(io.Discard, in) // a gzip around it has its checksum last
			return err
		case errors.Is(err, tar.ErrHeader), errors.Is(err, tar.ErrFieldTooLong):
			return errors.New("the tar is damaged")
		case err != nil:
			return a.NoteEarlyEnd(err)
		}
		var body io.Reader = tarMember{members}
		if isSparse(header) { // its holes unpack to any size
			body = a.Limit(body)
		}
		if !a.Member(header.Name, header.Typeflag == tar.TypeReg, body, nil) {
			return nil
		}
	}
}

func isSparse(header *tar.Header) bool {
	for key := range header.PAXRecords {
		if strings.HasPrefix(key, "GNU.sparse.") {
			return true
		}
	}
	return false
}

// endDetector tells a tar that is cut between two members from a whole one.
// archive/tar returns io.EOF for both.
type endDetector struct {
	r     io.Reader
	ended bool
}

func (d *endDetector) Read(b []byte) (int, error) {
	n, err := d.r.Read(b)
	d.ended = n == 0 && err == io.EOF
	return n, err
}

// tarMember ends normally where the tar is cut, so that the points before the
// cut are kept. The search for the next header then reports the cut.
type tarMember struct{ r io.Reader }

func (m tarMember) Read(b []byte) (int, error) {
	n, err := m.r.Read(b)
	if err == io.ErrUnexpectedEOF {
		err = io.EOF
	}
	return n, err
}
