// Package name holds the one spelling of user and device names.
package name

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

// MaxLength is the length of the longest name, in bytes.
const MaxLength = 100

// Clean returns text trimmed, in NFC and in lower case, or says why it cannot
// be a name. Kind is "user" or "device", for the message.
func Clean(kind, text string) (string, error) {
	if !utf8.ValidString(text) {
		return "", fault.New(fault.Invalid, "the %s name is not UTF-8 text", kind)
	}
	name := norm.NFC.String(strings.ToLower(strings.TrimSpace(text)))
	switch {
	case name == "":
		return "", fault.New(fault.Invalid, "the %s name is missing", kind)
	case len(name) > MaxLength:
		return "", fault.New(fault.Invalid, "the %s name is %d bytes long; the limit is %d", kind, len(name), MaxLength)
	case name == "." || name == "..":
		return "", fault.New(fault.Invalid, "the %s name cannot be %q", kind, name)
	case strings.ContainsFunc(name, func(r rune) bool { return r == '/' || unicode.IsControl(r) }):
		return "", fault.New(fault.Invalid, "the %s name %q has a slash or a control character", kind, name)
	}
	return name, nil
}

// Pair cleans a user's and a device's name.
func Pair(user, device string) (string, string, error) {
	user, err := Clean("user", user)
	if err != nil {
		return "", "", err
	}
	device, err = Clean("device", device)
	return user, device, err
}

// Split cleans a device that is given as USER/DEVICE, or as DEVICE of the default user.
func Split(defaultUser, text string) (user, device string, err error) {
	if user, device, both := strings.Cut(text, "/"); both {
		return Pair(user, device)
	}
	return Pair(defaultUser, text)
}
