package demo

import (
	"fmt"
	"strings"

	"github.com/paulmach/orb"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
)

// region is a prefix, and the towns in which it has an invented skimmer.
type region struct {
	prefix, name, continent string
	middle                  orb.Point
	skimmers                []orb.Point
}

var regions = []region{
	{"HB9", "Switzerland", "EU", orb.Point{8.2, 46.8}, []orb.Point{{6.6, 46.5}}},
	{"DL1", "Germany", "EU", orb.Point{10.3, 51.1}, []orb.Point{{10, 53.6}, {13.4, 52.5}, {7, 50.9}}},
	{"G4", "England", "EU", orb.Point{-1.5, 52.6}, []orb.Point{{0.1, 52.2}, {-3.5, 50.7}, {-1.5, 53.8}}},
	{"GM4", "Scotland", "EU", orb.Point{-4.2, 56.8}, []orb.Point{{-4.2, 57.5}}},
	{"EI5", "Ireland", "EU", orb.Point{-8, 53.2}, []orb.Point{{-9, 53.3}}},
	{"F5", "France", "EU", orb.Point{2.4, 46.6}, []orb.Point{{-1.7, 48.1}, {1.4, 43.6}}},
	{"PA3", "Netherlands", "EU", orb.Point{5.5, 52.2}, []orb.Point{{5.1, 52.1}}},
	{"EA4", "Spain", "EU", orb.Point{-3.6, 40.2}, []orb.Point{{-3.7, 40.4}, {-0.4, 39.5}, {-8.4, 43.3}}},
	{"CT1", "Portugal", "EU", orb.Point{-8.1, 39.6}, []orb.Point{{-9.1, 38.8}}},
	{"EA8", "Canary Islands", "AF", orb.Point{-15.6, 28}, []orb.Point{{-16.5, 28.3}}},
	{"I2", "Italy", "EU", orb.Point{12.5, 42.8}, []orb.Point{{12.5, 41.9}, {15, 37.5}}},
	{"S51", "Slovenia", "EU", orb.Point{14.8, 46.1}, []orb.Point{{15.6, 46.5}}},
	{"OK1", "Czechia", "EU", orb.Point{15.4, 49.8}, []orb.Point{{14.4, 50.1}}},
	{"SP5", "Poland", "EU", orb.Point{19.3, 52.1}, []orb.Point{{21, 52.2}}},
	{"HA5", "Hungary", "EU", orb.Point{19.4, 47.1}, []orb.Point{{20.1, 46.3}}},
	{"YO3", "Romania", "EU", orb.Point{25, 45.9}, []orb.Point{{26.1, 44.4}}},
	{"SV1", "Greece", "EU", orb.Point{22, 39.3}, []orb.Point{{23.7, 38}}},
	{"OZ1", "Denmark", "EU", orb.Point{9.4, 56.1}, []orb.Point{{10.1, 56.2}}},
	{"LA6", "Norway", "EU", orb.Point{9, 61}, []orb.Point{{5.4, 60.4}, {10.4, 63.4}}},
	{"SM5", "Sweden", "EU", orb.Point{15, 60}, []orb.Point{{17.6, 59.9}, {20.3, 63.8}}},
	{"OH2", "Finland", "EU", orb.Point{26, 62.5}, []orb.Point{{25.7, 62.2}}},
	{"ES1", "Estonia", "EU", orb.Point{25.5, 58.7}, []orb.Point{{26.7, 58.4}}},
	{"TF3", "Iceland", "EU", orb.Point{-18.6, 64.9}, []orb.Point{{-21.8, 64.1}}},
	{"VE1", "Canada", "NA", orb.Point{-64, 45.2}, []orb.Point{{-63.6, 44.7}}},
	{"VE3", "Canada", "NA", orb.Point{-80, 45}, []orb.Point{{-75.7, 45.4}}},
	{"K1", "United States", "NA", orb.Point{-71.6, 43.4}, []orb.Point{{-71.5, 42.8}}},
	{"W3", "United States", "NA", orb.Point{-77.3, 40.3}, []orb.Point{{-76.9, 39.3}}},
	{"W4", "United States", "NA", orb.Point{-82.5, 33.5}, []orb.Point{{-80.8, 35.2}}},
	{"W6", "United States", "NA", orb.Point{-119.6, 36.5}, []orb.Point{{-121.9, 37.3}}},
	{"PY2", "Brazil", "SA", orb.Point{-48, -22}, []orb.Point{{-47.1, -22.9}}},
	{"ZS6", "South Africa", "AF", orb.Point{27, -27}, []orb.Point{{28.2, -25.7}}},
	{"JA1", "Japan", "AS", orb.Point{139.4, 36.1}, []orb.Point{{139.5, 35.8}}},
	{"VK2", "Australia", "OC", orb.Point{147, -32.5}, []orb.Point{{151, -33.7}}},
}

// station is an invented call and where it is.
type station struct {
	call string
	at   orb.Point
}

// invent returns the region's nth call. Its suffix is among the Q codes, which
// are not issued as suffixes.
func (r region) invent(n int) string {
	n = n*37 + int(r.prefix[0])*11 + int(r.prefix[1])
	return fmt.Sprintf("%sQ%c%c", r.prefix, 'O'+n%7, 'A'+n%26)
}

// population returns the skimmers, and the stations that they hear.
func population() (skimmers, callers []station) {
	const callersEach = 5
	for _, r := range regions {
		for i, town := range r.skimmers {
			skimmers = append(skimmers, station{r.invent(i), town})
		}
		for i := range callersEach {
			callers = append(callers, station{r.invent(len(r.skimmers) + i), r.middle})
		}
	}
	return skimmers, callers
}

// countryFile is in the layout of cty.dat, where west is positive.
func countryFile() string {
	var file strings.Builder
	for _, r := range regions {
		fmt.Fprintf(&file, "%s: 0: 0: %s: %.2f: %.2f: 0.0: %s:\n    %[5]s;\n", r.name, r.continent, r.middle.Lat(), -r.middle.Lon(), r.prefix)
	}
	return file.String()
}

func skimmerList(skimmers []station) string {
	var list strings.Builder
	for _, s := range skimmers {
		fmt.Fprintf(&list, "%s\t%s\n", s.call, callsign.Grid(s.at.Lat(), s.at.Lon()))
	}
	return list.String()
}
