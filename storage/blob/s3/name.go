package s3

import (
	"crypto/sha256"
	"encoding/hex"
	"strconv"
	"strings"
)

// An object's name spells its key so that names sort as keys do and a key's
// prefix is its name's prefix. Digits and small letters stand for themselves.
// Any other byte is two hex digits after "-", "_" or "~", whichever sorts where
// the byte does. Servers that keep objects as files allow 255 characters, so
// spelling stops once it reaches maxSpelled, and the key's hash follows.
const (
	maxSpelled = 180
	hashMark   = "."
)

func (s *store) object(key string) string { return s.folder + blobsFolder + objectName(key) }

func objectName(key string) string {
	spelled, whole := spell(key)
	if whole {
		return spelled
	}
	sum := sha256.Sum256([]byte(key))
	return spelled + hashMark + hex.EncodeToString(sum[:])
}

func spell(key string) (spelled string, whole bool) {
	var b []byte
	for _, c := range []byte(key) {
		if len(b) >= maxSpelled {
			return string(b), false
		}
		switch {
		case '0' <= c && c <= '9', 'a' <= c && c <= 'z':
			b = append(b, c)
		case c < '0':
			b = hex.AppendEncode(append(b, '-'), []byte{c})
		case c < 'a':
			b = hex.AppendEncode(append(b, '_'), []byte{c})
		default:
			b = hex.AppendEncode(append(b, '~'), []byte{c})
		}
	}
	return string(b), true
}

// parseName undoes objectName. Unless whole, key is only the start of the key.
// A name that is not ok belongs to no blob.
func parseName(name string) (key string, whole, ok bool) {
	spelled, sum, hashed := strings.Cut(name, hashMark)
	var b []byte
	for i := 0; i < len(spelled); i++ {
		c := spelled[i]
		if (c == '-' || c == '_' || c == '~') && i+2 < len(spelled) {
			n, err := strconv.ParseUint(spelled[i+1:i+3], 16, 8)
			if err != nil {
				return "", false, false
			}
			c, i = byte(n), i+2
		}
		b = append(b, c)
	}
	again, fits := spell(string(b))
	if len(b) == 0 || !fits || again != spelled || hashed && (len(spelled) < maxSpelled || len(sum) != 2*sha256.Size) {
		return "", false, false
	}
	return string(b), !hashed, true
}
