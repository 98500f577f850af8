package owntracks

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// IsASCII reports whether the apps can send a name: they put it in HTTP headers.
func IsASCII(name string) bool {
	return !strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII })
}

// StandIn returns what to enter in an app for a name: the name itself if it is
// ASCII, and otherwise its Latin letters and digits with a hash that tells it from others.
func StandIn(name string) string {
	if IsASCII(name) {
		return name
	}
	letters := strings.ReplaceAll(Fold(norm.NFD.String(name)), "-", "")
	sum := sha256.Sum256([]byte(name))
	return strings.TrimPrefix(letters+"-"+hex.EncodeToString(sum[:3]), "-")
}
