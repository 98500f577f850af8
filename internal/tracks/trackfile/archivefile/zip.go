package archivefile

import (
	"bufio"
	"bytes"
	"compress/flate"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"sort"
	"strings"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
)

// archive/zip is not used: it cannot read from a pipe, from inside another
// archive or from a download that was cut off.

const (
	zipMemberMagic     = "PK\x03\x04"
	zipDirectoryMagic  = "PK\x01\x02"
	zipEndMagic        = "PK\x05\x06"
	zipEnd64Magic      = "PK\x06\x06"
	zipDescriptorMagic = "PK\x07\x08"

	zipEncrypted = 1 << 0
	zipSumsAfter = 1 << 3 // the checksum and sizes follow the data
	zipStored    = 0
	zipDeflated  = 8
)

var (
	errZipDamaged   = errors.New("the zip is damaged")
	errZipEncrypted = errors.New("it is protected by a password; unpack it first")
	errZipMethod    = errors.New("it is packed in a way that cannot be read here; unpack it first")

	le = binary.LittleEndian
)

// IsZip recognises a zip, also an empty one, by its first bytes.
func IsZip(head []byte) bool {
	return bytes.HasPrefix(head, []byte(zipMemberMagic)) || bytes.HasPrefix(head, []byte(zipEndMagic))
}

// UnpackZip reads the members in name order if the directory can be reached,
// and else as they are stored.
func UnpackZip(a *trackfile.Archive, in *bufio.Reader) error {
	file := a.Seekable()
	if file == nil {
		return zipInOrder(a, in)
	}
	seek := func(offset int64) { in.Reset(io.NewSectionReader(file, offset, file.Size()-offset)) }
	var entries []zipEntry
	if start, ok := zipDirectoryStart(file, file.Size()); ok {
		seek(start)
		entries = readZipDirectory(in)
	}
	if entries == nil {
		seek(0)
		return zipInOrder(a, in)
	}
	for _, entry := range entries {
		seek(entry.offset)
		a.Cut = false
		_, r, err := openZipMember(a, in)
		if !a.Member(entry.name, !strings.HasSuffix(entry.name, "/"), r, err) {
			break
		}
	}
	return nil
}

func zipInOrder(a *trackfile.Archive, in *bufio.Reader) error {
	for {
		if magic, _ := in.Peek(4); string(magic) == zipDirectoryMagic || string(magic) == zipEndMagic {
			return nil
		}
		name, r, err := openZipMember(a, in)
		if err != nil {
			return a.NoteEarlyEnd(err)
		}
		if !a.Member(name, !strings.HasSuffix(name, "/"), r, nil) {
			return nil
		}
		if _, err := io.Copy(io.Discard, r); err != nil {
			return err
		}
	}
}

type zipEntry struct {
	name   string
	offset int64
}

func zipDirectoryStart(file io.ReaderAt, size int64) (int64, bool) {
	tail := make([]byte, min(size, math.MaxUint16+128)) // the end records and a comment
	n, _ := file.ReadAt(tail, size-int64(len(tail)))
	end := bytes.LastIndex(tail[:n], []byte(zipEndMagic))
	if end < 0 || n-end < 22 {
		return 0, false
	}
	start := int64(le.Uint32(tail[end+16:]))
	if wide := bytes.LastIndex(tail[:end], []byte(zipEnd64Magic)); start == math.MaxUint32 && wide >= 0 && end-wide >= 56 {
		start = int64(le.Uint64(tail[wide+48:]))
	}
	return start, start >= 0 && start < size
}

// readZipDirectory returns nil if the directory is damaged. It stops one entry
// past MaxMembers.
func readZipDirectory(in *bufio.Reader) (entries []zipEntry) {
	for len(entries) <= trackfile.MaxMembers {
		var h [46]byte
		_, err := io.ReadFull(in, h[:])
		if magic := string(h[:4]); magic == zipEndMagic || magic == zipEnd64Magic {
			break
		}
		name, extra, nameErr := readZipName(in, h[28:])
		if err != nil || nameErr != nil || string(h[:4]) != zipDirectoryMagic {
			return nil
		}
		_, _ = in.Discard(int(le.Uint16(h[32:]))) // a comment
		offset := zip64Value(extra, le.Uint32(h[24:]), le.Uint32(h[20:]), le.Uint32(h[42:]))
		entries = append(entries, zipEntry{name, offset})
	}
	sort.Slice(entries, func(i, j int) bool { return trackfile.CompareNames(entries[i].name, entries[j].name) < 0 })
	return entries
}

// readZipName reads a name and an extra field, given their two lengths.
func readZipName(in io.Reader, lengths []byte) (name string, extra []byte, err error) {
	size := int(le.Uint16(lengths))
	both := make([]byte, size+int(le.Uint16(lengths[2:])))
	_, err = io.ReadFull(in, both)
	return string(both[:size]), both[size:], err
}

// zip64Value returns the last of a header's 32-bit values. Those that overflowed are
// in the extra field's Zip64 record, in the same order.
func zip64Value(extra []byte, values ...uint32) (last int64) {
	for len(extra) >= 4 && le.Uint16(extra) != 1 {
		extra = extra[min(4+int(le.Uint16(extra[2:])), len(extra)):]
	}
	for _, value := range values {
		last = int64(value)
		if value == math.MaxUint32 && len(extra) >= 12 {
			last = int64(le.Uint64(extra[4:]) & math.MaxInt64)
			extra = extra[8:]
		}
	}
	return last
}

// openZipMember reads the header that stands before a member's data.
func openZipMember(a *trackfile.Archive, in *bufio.Reader) (name string, r io.Reader, err error) {
	var h [30]byte
	if _, err := io.ReadFull(in, h[:]); err != nil {
		return "", nil, err
	} else if string(h[:4]) != zipMemberMagic {
		return "", nil, errZipDamaged
	}
	name, extra, err := readZipName(in, h[26:])
	flags := le.Uint16(h[6:])
	method := le.Uint16(h[8:])
	size := zip64Value(extra, le.Uint32(h[22:]), le.Uint32(h[18:]))
	m := &zipMember{in: in, want: le.Uint32(h[14:]), sumsAfter: flags&zipSumsAfter != 0}
	switch {
	case flags&zipEncrypted != 0:
		err = errZipEncrypted
	case method == zipDeflated:
		m.r = flate.NewReader(in)
	case method != zipStored:
		err = errZipMethod
	case m.sumsAfter && size == 0:
		m.r = &storedMember{in: in}
	default:
		m.r = io.LimitReader(in, size)
	}
	return name, a.Limit(m), err
}

// zipMember checks a member's checksum, and leaves in at the next header.
type zipMember struct {
	in        *bufio.Reader
	r         io.Reader
	sum, want uint32
	sumsAfter bool
}

func (m *zipMember) Read(b []byte) (int, error) {
	n, err := m.r.Read(b)
	m.sum = crc32.Update(m.sum, crc32.IEEETable, b[:n])
	if err != io.EOF {
		return n, err
	}
	after, _ := m.in.Peek(28)
	size := 0
	if m.sumsAfter {
		if bytes.HasPrefix(after, []byte(zipDescriptorMagic)) {
			size = 4
		}
		if len(after) < size+16 {
			return n, io.ErrUnexpectedEOF
		}
		m.want = le.Uint32(after[size:])
		size += 12
		if string(after[size:size+2]) != "PK" {
			size += 8 // 64-bit sizes
		}
	}
	if m.sum != m.want && len(after) == 0 {
		return n, io.ErrUnexpectedEOF
	} else if m.sum != m.want {
		return n, errors.New("its checksum is wrong")
	}
	_, _ = m.in.Discard(size) // an early end shows at the next header
	return n, io.EOF
}

// storedMember reads uncompressed data of unstated size, up to the descriptor
// that holds its checksum.
type storedMember struct {
	in  *bufio.Reader
	sum uint32
}

func (s *storedMember) Read(b []byte) (int, error) {
	const mark = len(zipDescriptorMagic) + 4
	ahead, err := s.in.Peek(4096)
	n := len(ahead)
	if n >= mark {
		if string(ahead[:4]) == zipDescriptorMagic && le.Uint32(ahead[4:]) == s.sum {
			return 0, io.EOF
		}
		n = 1 + bytes.Index(ahead[1:], []byte(zipDescriptorMagic))
		if n == 0 {
			n = len(ahead) - 3
		}
	} else if n == 0 && err == io.EOF {
		return 0, io.ErrUnexpectedEOF
	}
	n, err = s.in.Read(b[:min(n, len(b))])
	s.sum = crc32.Update(s.sum, crc32.IEEETable, b[:n])
	return n, err
}
