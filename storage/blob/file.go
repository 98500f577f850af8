package blob

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash/crc32"
	"net/url"
	"strings"
)

// A blob is one file or object, so that content and header are replaced together:
//
//	magic (8) | size (8) | SHA-256 (32) | key length (2) | type length (1) |
//	type, padded (255) | key | CRC-32 of all that (4) | content
//
// The padding lets a listing work out a blob's size from that of its file.
const (
	magic     = "WTBLOB1\n"
	sizeAt    = len(magic)
	sumAt     = sizeAt + 8
	keyLenAt  = sumAt + sha256.Size
	typeLenAt = keyLenAt + 2
	typeAt    = typeLenAt + 1
	keyAt     = typeAt + MaxContentType

	// MaxHeader is the length of the longest encoded header, in bytes.
	MaxHeader = keyAt + MaxKey + crc32.Size
)

// ContentOffset returns the length of the encoded header of the blob at key.
func ContentOffset(key string) int64 { return int64(keyAt + len(key) + crc32.Size) }

// EncodeHeader returns what a backend stores ahead of a blob's content.
func EncodeHeader(h Header) []byte {
	b := make([]byte, keyAt, ContentOffset(h.Key))
	copy(b, magic)
	binary.BigEndian.PutUint64(b[sizeAt:], uint64(h.Size))
	sum, _ := hex.DecodeString(h.ETag) // the backend's own digest
	copy(b[sumAt:], sum)
	binary.BigEndian.PutUint16(b[keyLenAt:], uint16(len(h.Key)))
	b[typeLenAt] = byte(len(h.ContentType))
	copy(b[typeAt:], h.ContentType)
	b = append(b, h.Key...)
	return binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(b))
}

// DecodeHeader reads the header at the start of b, all but Modified.
func DecodeHeader(b []byte) (h Header, ok bool) {
	if len(b) < keyAt || string(b[:sizeAt]) != magic {
		return Header{}, false
	}
	end := keyAt + int(binary.BigEndian.Uint16(b[keyLenAt:]))
	if len(b) < end+crc32.Size || binary.BigEndian.Uint32(b[end:]) != crc32.ChecksumIEEE(b[:end]) {
		return Header{}, false
	}
	return Header{
		Key:         string(b[keyAt:end]),
		ETag:        hex.EncodeToString(b[sumAt:keyLenAt]),
		ContentType: string(b[typeAt : typeAt+int(b[typeLenAt])]),
		Size:        int64(binary.BigEndian.Uint64(b[sizeAt:])),
	}, true
}

// A file's name spells its key in characters that no file system folds or
// forbids, so that a listing need not open files. A key too long for that gives
// its start and its hash. The prefix keeps clear of Windows' CON and NUL.
const (
	namePrefix = "b-"
	nameSuffix = ".blob"
	maxName    = 143 // eCryptfs' limit, the lowest in common use
	maxSpelled = maxName - len(namePrefix) - len(nameSuffix)
	maxStart   = maxSpelled - len("~") - 2*sha256.Size
)

func fileName(key string) string {
	spelled, whole := spell(key, maxSpelled)
	if !whole {
		sum := sha256.Sum256([]byte(key))
		spelled, _ = spell(key, maxStart)
		spelled += "~" + hex.EncodeToString(sum[:])
	}
	return namePrefix + spelled + nameSuffix
}

// spell escapes as much of key as fits in limit characters.
func spell(key string, limit int) (spelled string, whole bool) {
	const digits = "0123456789abcdef"
	b := make([]byte, 0, maxName)
	for _, c := range []byte(key) {
		before := len(b)
		if 'a' <= c && c <= 'z' || '0' <= c && c <= '9' || c == '-' || c == '_' {
			b = append(b, c)
		} else {
			b = append(b, '%', digits[c>>4], digits[c&15])
		}
		if len(b) > limit {
			return string(b[:before]), false
		}
	}
	return string(b), true
}

// parseName undoes fileName. Unless whole, key is only the start of the key.
// A name that is not ok belongs to no blob.
func parseName(name string) (key string, whole, ok bool) {
	spelled, hasPrefix := strings.CutPrefix(name, namePrefix)
	spelled, hasSuffix := strings.CutSuffix(spelled, nameSuffix)
	spelled, sum, hashed := strings.Cut(spelled, "~")
	key, err := url.PathUnescape(spelled)
	if !hasPrefix || !hasSuffix || err != nil || key == "" || hashed && len(sum) != 2*sha256.Size {
		return "", false, false
	}
	again, fits := spell(key, maxSpelled)
	return key, !hashed, fits && again == spelled
}
