// Package callsign knows how amateur-radio callsigns are put together, and
// where they are: country files, the skimmer list and grid squares.
package callsign

import (
	"fmt"
	"regexp"
	"strings"
)

// Placeholder is the call that example configurations carry. It is nobody's.
const Placeholder = "N0CALL"

// MaxLength bounds a call with all its prefixes and suffixes.
const MaxLength = 32

// islandPrefix matches the prefixes that are shaped like a call, such as VP2V and PY0F.
// It is no part of the country file, so that a stored base call never depends on one.
var islandPrefix = regexp.MustCompile(`^((VP[02568]|(AX|V[H-NZ])[09]|(P[P-Y]|Z[V-Z])0Z?|(3G|C[A-E]|X[QR])0|(5[JK]|H[JK])0|F[OKT]\d|3D2|3Y0|JD1|E51|[AKNW]H[578])[A-Z]|R1FJ|VK9[FKZ][CWXY])$`)

// Base returns the licence holder's own call, in upper case: W1AW for W1AW/P,
// KH6/W1AW and W1AW-2-#. Text with no part shaped like a call yields its
// longest part.
func Base(call string) string {
	call = strings.ToUpper(strings.TrimSpace(call))
	call, _, _ = strings.Cut(call, "-")
	if !strings.Contains(call, "/") {
		return call
	}
	best, bestRank := "", -1
	for part := range strings.SplitSeq(call, "/") {
		rank := len(part)
		if shaped(part) {
			rank += len(call)
			if !islandPrefix.MatchString(part) {
				rank += len(call)
			}
		}
		// On a tie the later part wins, because the rule is to sign the
		// visited country first, as in VP2E/W1AW.
		if rank >= bestRank {
			best, bestRank = part, rank
		}
	}
	return best
}

// Whole reports whether text holds a complete call, and not just a prefix.
func Whole(text string) bool { return shaped(Base(text)) }

// shaped reports whether part is a prefix, a digit and a suffix that ends in a
// letter. That tells K1A from the prefix KH6 and from words such as MOBILE.
func shaped(part string) bool {
	digit := strings.LastIndexAny(part, "0123456789")
	return digit > 0 && digit < len(part)-1 && strings.ContainsFunc(part[:digit], isLetter)
}

func isLetter(r rune) bool { return 'A' <= r && r <= 'Z' }
func isDigit(r rune) bool  { return '0' <= r && r <= '9' }

// CheckLogin says why call cannot log in to a cluster, or returns nil. Any
// case, portable forms and an SSID such as -2 are fine.
func CheckLogin(call string) error {
	if len(call) > MaxLength {
		return fmt.Errorf("a callsign has at most %d characters", MaxLength)
	}
	name, ssid, hasSSID := strings.Cut(call, "-")
	if hasSSID && (ssid == "" || len(ssid) > 2 || strings.TrimFunc(ssid, isDigit) != "") {
		return fmt.Errorf("%q is not a callsign: the SSID after the dash is one or two digits", call)
	}
	foreign := func(r rune) bool { return !isLetter(r) && !isLetter(r-'a'+'A') && !isDigit(r) }
	for part := range strings.SplitSeq(name, "/") {
		if part == "" || strings.ContainsFunc(part, foreign) {
			return fmt.Errorf("%q is not a callsign: it takes letters and digits, with / between parts", call)
		}
	}
	if !Whole(name) {
		return fmt.Errorf("%q is not a callsign: it needs a prefix, a digit and a suffix, as in W1AW", call)
	}
	return nil
}

// Spelled reports whether text could be a call or a part of one in a spot,
// where miscopied calls are still reports.
func Spelled(text string) bool {
	return text != "" && len(text) <= MaxLength && !strings.ContainsFunc(text, func(r rune) bool {
		return !isLetter(r) && !isLetter(r-'a'+'A') && !isDigit(r) && !strings.ContainsRune("/-#", r)
	})
}
