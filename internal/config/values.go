package config

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"
	"unicode"
)

const (
	day  = 24 * time.Hour
	year = 365 * day

	// MaxDuration is the longest duration in a file.
	MaxDuration = 200 * year
)

var variable = regexp.MustCompile(`\$?\$\{[^}]*\}?`)

// expand replaces each ${NAME} with its variable, and $${ with ${. What a
// variable holds is not expanded again.
func expand(text string) (expanded string, err error) {
	if strings.ContainsRune(text, unicode.ReplacementChar) {
		return "", errors.New(notUTF8)
	}
	expanded = variable.ReplaceAllStringFunc(text, func(ref string) string {
		if strings.HasPrefix(ref, "$$") {
			return ref[1:]
		}
		name, closed := strings.CutSuffix(ref[len("${"):], "}")
		value, set := os.LookupEnv(name)
		if !closed || !variableName.MatchString(name) {
			err = errors.New("write a variable as ${NAME}, or $${ for a plain ${")
		} else if !set {
			err = fmt.Errorf("the environment variable %s is not set", name)
		}
		return value
	})
	return expanded, err
}

var variableName = regexp.MustCompile(`^[A-Za-z_]\w*$`)

// resolve makes a path absolute, from the config file's folder or, after ~, the
// user's home.
func (f *file) resolve(path string) (string, error) {
	switch {
	case strings.ContainsFunc(path, unicode.IsControl):
		return "", errors.New(`the path has a control character; put a Windows path in single quotes, as in 'C:\temp'`)
	case path == "":
		return "", nil
	case path == "~" || len(path) > 1 && path[0] == '~' && os.IsPathSeparator(path[1]):
		home, err := os.UserHomeDir()
		return filepath.Join(home, path[1:]), err
	case os.IsPathSeparator(path[0]) || filepath.VolumeName(path) != "":
		return filepath.Abs(path)
	}
	return filepath.Join(filepath.Dir(f.path), path), nil
}

var (
	bareNumber   = regexp.MustCompile(`^[\d.]+$`)
	durationPart = regexp.MustCompile(`^\s*([\d.]+)\s*([a-zµμ]+)`)
	longUnits    = map[string]time.Duration{"d": day, "y": year}
)

// parseDuration reads Go's spellings, with d and y as further units, and "off"
// as 0. Units are lower case only: "6M" is too likely to mean months.
func parseDuration(text string, bareSeconds bool) (time.Duration, error) {
	rest := strings.TrimSpace(text)
	if rest == "0" || strings.EqualFold(rest, "off") {
		return 0, nil
	}
	if bareSeconds && bareNumber.MatchString(rest) {
		rest += "s"
	}
	bad := fmt.Errorf(`%.40q is not a duration: write a number and ms, s, m, h, d or y, as in "90d"`, text)
	var total time.Duration
	for first := true; first || rest != ""; first = false {
		part := durationPart.FindStringSubmatch(rest)
		if part == nil {
			return 0, bad
		}
		rest = rest[len(part[0]):]
		unit, scale := part[2], time.Duration(1)
		if long, ok := longUnits[unit]; ok {
			unit, scale = "h", long/time.Hour
		}
		d, err := time.ParseDuration(part[1] + unit)
		if err != nil {
			return 0, bad
		}
		if d > (MaxDuration-total)/scale {
			return 0, fmt.Errorf("%.40q is longer than the limit of %d years", text, MaxDuration/year)
		}
		total += d * scale
	}
	return total, nil
}

// parseNetwork reads a CIDR range, or an address as the range of itself alone.
func parseNetwork(text string) (netip.Prefix, error) {
	text = strings.TrimSpace(text)
	network, err := netip.ParsePrefix(text)
	if addr, addrErr := netip.ParseAddr(text); addrErr == nil {
		network, err = addr.Prefix(addr.BitLen())
	}
	if err != nil {
		return netip.Prefix{}, fmt.Errorf(`%.60q is not an IP address or a range such as "10.0.0.0/8"`, text)
	}
	if addr := network.Addr(); addr.Is4In6() && network.Bits() >= 96 {
		network = netip.PrefixFrom(addr.Unmap(), network.Bits()-96)
	}
	return network.Masked(), nil
}
