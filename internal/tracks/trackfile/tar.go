package trackfile

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"strconv"
)

const (
	tarBlock = 512
	// maxTarMeta bounds the entry that carries a long name.
	maxTarMeta = 64 << 10
)

func isTar(head []byte) bool { return len(head) > 262 && string(head[257:262]) == "ustar" }

// tar reads ustar, pax and GNU archives. archive/tar does the same, but the
// browser's module has no room for it.
func (a *archive) tar(in io.Reader) error {
	text := func(b []byte) string { b, _, _ = bytes.Cut(b, []byte{0}); return string(b) }
	var header [tarBlock]byte
	longName := ""
	for {
		if _, err := io.ReadFull(in, header[:]); err != nil {
			return a.lostEnd(err)
		}
		if header == [tarBlock]byte{} {
			_, err := io.Copy(io.Discard, in) // a gzip around it has its checksum last
			return err
		}
		size, err := strconv.ParseInt(string(bytes.Trim(header[124:136], " \x00")), 8, 64)
		if err != nil || size < 0 || !isTar(header[:]) {
			return errors.New("the tar is damaged, or has a member of over 8 GB; unpack it first")
		}
		body := &io.LimitedReader{R: in, N: size}
		switch kind := header[156]; kind {
		case 'L', 'x':
			meta, _ := io.ReadAll(io.LimitReader(body, maxTarMeta)) // an error shows again below
			if kind == 'x' {
				_, meta, _ = bytes.Cut(meta, []byte(" path="))
				meta, _, _ = bytes.Cut(meta, []byte("\n"))
			}
			longName = text(meta)
		default:
			name := text(header[:100])
			if folder := text(header[345:500]); folder != "" && header[262] == 0 {
				name = folder + "/" + name
			}
			if !a.member(cmp.Or(longName, name), kind == '0' || kind == 0, body, nil) {
				return nil
			}
			longName = ""
		}
		if _, err := io.CopyN(io.Discard, in, body.N+(-size&(tarBlock-1))); err != nil {
			return a.lostEnd(err)
		}
	}
}
