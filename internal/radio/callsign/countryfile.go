package callsign

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Continents lists the continents as country files abbreviate them.
var Continents = []string{"AF", "AN", "AS", "EU", "NA", "OC", "SA"}

// ParseCountries reads cty.dat or cty_wt_mod.dat. Each country is a line of
// eight fields that end in colons, then its prefixes up to a semicolon.
func ParseCountries(data []byte) (*Countries, error) {
	c := &Countries{whole: map[string]*Country{}, prefixes: map[string]*Country{}}
	var open *Country
	var mainPrefix string
	number := 0
	for line := range strings.Lines(plainText(data)) {
		number++
		line = strings.Trim(line, " \t\r\n\x1a")
		var err error
		switch {
		case line == "" || line[0] == '#':
		case open == nil:
			open, mainPrefix, err = parseCountry(line)
		default:
			aliases, last := strings.CutSuffix(line, ";")
			err = c.addAliases(aliases, open, mainPrefix)
			if last {
				open = nil
			}
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
	}
	if open != nil {
		return nil, fmt.Errorf("line %d: the file is cut short within %.40s", number, open.Name)
	}
	if len(c.prefixes) == 0 {
		return nil, errors.New("it lists no prefix")
	}
	return c, nil
}

func plainText(data []byte) string {
	return strings.ToValidUTF8(strings.TrimPrefix(string(data), "\uFEFF"), "\uFFFD")
}

func parseCountry(line string) (c *Country, mainPrefix string, err error) {
	fields := strings.SplitN(line, ":", 9)
	if len(fields) != 9 || fields[8] != "" {
		return nil, "", fmt.Errorf("%.40q is not a country's eight fields, each ending in a colon", line)
	}
	c = &Country{Name: strings.Clone(strings.TrimSpace(fields[0]))}
	err = errors.Join(c.setContinent(fields[3]), c.setPlace(fields[4], fields[5]))
	return c, strings.TrimSpace(fields[7]), err
}

func (c *Country) setContinent(text string) error {
	i := slices.Index(Continents, strings.TrimSpace(text))
	if i < 0 {
		return fmt.Errorf("%.20q is not a continent", text)
	}
	c.Continent = Continents[i]
	return nil
}

// setPlace takes the file's longitude, which is positive to the west.
func (c *Country) setPlace(north, west string) error {
	lat, latErr := strconv.ParseFloat(strings.TrimSpace(north), 64)
	lon, lonErr := strconv.ParseFloat(strings.TrimSpace(west), 64)
	if latErr != nil || lonErr != nil || !(math.Abs(lat) <= 90 && math.Abs(lon) <= 180) {
		return fmt.Errorf("%.20q and %.20q are not a latitude and a longitude", north, west)
	}
	c.Lat, c.Lon = lat, 0-lon
	return nil
}

// addAliases lets a part of a country, such as Sicily, win over the whole.
// A prefix that two countries list goes to the one whose main prefix it is.
func (c *Countries) addAliases(line string, country *Country, mainPrefix string) error {
	partOfAnother := strings.HasPrefix(mainPrefix, "*")
	for alias := range strings.SplitSeq(line, ",") {
		alias = strings.TrimSpace(alias)
		if alias == "" {
			continue
		}
		table := c.prefixes
		if alias[0] == '=' {
			table, alias = c.whole, alias[1:]
		}
		overrides := strings.TrimLeftFunc(alias, func(r rune) bool { return isLetter(r) || isDigit(r) || r == '/' || r == '-' })
		name := alias[:len(alias)-len(overrides)]
		own, err := country.with(overrides)
		if err != nil || name == "" {
			return errors.Join(fmt.Errorf("%.40q is not a prefix or a call", alias), err)
		}
		if table[name] == nil || partOfAnother || name == mainPrefix {
			table[strings.Clone(name)] = own
		}
	}
	return nil
}

// with applies an alias's (CQ zone), [ITU zone], <lat/lon>, {continent} and ~time zone~.
func (c *Country) with(overrides string) (*Country, error) {
	own := *c
	for overrides != "" {
		kind := strings.IndexByte("([<{~", overrides[0])
		if kind < 0 {
			return nil, errors.New("a semicolon may be missing above")
		}
		value, rest, closed := strings.Cut(overrides[1:], ")]>}~"[kind:kind+1])
		var err error
		switch {
		case !closed:
			err = errors.New("a bracket is not closed")
		case overrides[0] == '<':
			north, west, _ := strings.Cut(value, "/")
			err = own.setPlace(north, west)
		case overrides[0] == '{':
			err = own.setContinent(value)
		}
		overrides = rest
		if err != nil {
			return nil, err
		}
	}
	if own == *c {
		return c, nil
	}
	return &own, nil
}
