package callsign

import (
	"slices"
	"strings"
)

// Country is what a country file says about a call.
type Country struct {
	Name      string
	Continent string
	Lat, Lon  float64 // of the country or the call area; east is positive
}

// Countries is a country file. A nil one knows no call.
type Countries struct {
	whole, prefixes map[string]*Country
}

// Len returns how many prefixes and whole calls the file lists.
func (c *Countries) Len() int { return len(c.whole) + len(c.prefixes) }

// Lookup returns where a call operates from, or nil if that is unknown, at sea
// or in the air. Away says that the call itself tells of being elsewhere than at home.
func (c *Countries) Lookup(call string) (country *Country, away bool) {
	call, _, _ = strings.Cut(strings.ToUpper(strings.TrimSpace(call)), "-")
	base := Base(call)
	parts := strings.Split(call, "/")
	at := max(slices.Index(parts, base), 0)
	underWay := slices.ContainsFunc(parts[at+1:], func(part string) bool { return part == "MM" || part == "AM" })
	if c == nil || underWay || slices.Contains(parts, "SWL") { // a listener's name has no prefix
		return nil, underWay
	}
	home := c.whole[base]
	if home == nil {
		home = c.byPrefix(base)
	}
	country = c.visited(parts, at)
	if country == nil {
		return home, false
	}
	return country, home == nil || *country != *home
}

// visited returns the country that the parts around the base call name, if any.
func (c *Countries) visited(parts []string, base int) *Country {
	for end := len(parts); end > max(base, 1); end-- {
		if listed := c.whole[strings.Join(parts[:end], "/")]; listed != nil {
			return listed
		}
	}
	if base > 0 {
		if country := c.byPrefix(parts[0]); country != nil {
			return country
		}
	}
	for _, part := range parts[base+1:] {
		if country := c.bySuffix(parts[base], part); country != nil {
			return country
		}
	}
	return nil
}

// notPrefixes are suffixes in common use that spell a prefix by chance:
// lighthouses, parks, licence upgrades and so on.
var notPrefixes = []string{"LH", "LT", "FF", "YL", "AG", "AE", "KT", "PM", "RP", "BY", "DX"}

func (c *Countries) bySuffix(base, suffix string) *Country {
	const longestPrefix = 4
	switch digit := strings.LastIndexAny(base, "0123456789"); {
	case len(suffix) == 1 && isDigit(rune(suffix[0])) && digit > 0:
		area := base[:digit] + suffix + base[digit+1:]
		if strings.ContainsRune("KNW", rune(base[0])) || base >= "AA" && base < "AM" {
			area = "W" + suffix // KH6ZZQ/4 is on the mainland, not on KH4
		}
		return c.byPrefix(area)
	case len(suffix) == 1:
		// Other letters say how one operates, and in Argentina all name a province.
		if strings.Contains("FGIW", suffix) && !strings.HasPrefix(base, "L") {
			return c.prefixes[suffix]
		}
	case !strings.ContainsFunc(suffix, isDigit):
		if len(suffix) == 2 && !slices.Contains(notPrefixes, suffix) {
			return c.prefixes[suffix]
		}
	case len(suffix) <= longestPrefix && strings.ContainsFunc(suffix, isLetter):
		return c.byPrefix(suffix)
	}
	return nil
}

func (c *Countries) byPrefix(call string) *Country {
	for end := min(len(call), MaxLength); end > 0; end-- {
		// Only KG4 calls with two more letters are in Guantanamo Bay.
		if call[:end] == "KG4" && len(call) != len("KG4") && len(call) != len("KG4AA") {
			return c.byPrefix("W4")
		}
		if country := c.prefixes[call[:end]]; country != nil {
			return country
		}
	}
	return nil
}
