package spot

import (
	"slices"
	"strings"
)

// bands follows the table of ADIF, in rising order.
var bands = [...]Band{
	{"2200m", 135, 138},
	{"630m", 472, 479},
	{"560m", 501, 504},
	{"160m", 1800, 2000},
	{"80m", 3500, 4000},
	{"60m", 5060, 5450},
	{"40m", 7000, 7300},
	{"30m", 10100, 10150},
	{"20m", 14000, 14350},
	{"17m", 18068, 18168},
	{"15m", 21000, 21450},
	{"12m", 24890, 24990},
	{"10m", 28000, 29700},
	{"8m", 40000, 45000},
	{"6m", 50000, 54000},
	{"5m", 54001, 69900},
	{"4m", 70000, 71000},
	{"2m", 144000, 148000},
	{"1.25m", 222000, 225000},
	{"70cm", 420000, 450000},
	{"33cm", 902000, 928000},
	{"23cm", 1240000, 1300000},
	{"13cm", 2300000, 2450000},
	{"9cm", 3300000, 3500000},
	{"6cm", 5650000, 5925000},
	{"3cm", 10000000, 10500000},
	{"1.25cm", 24000000, 24250000},
	{"6mm", 47000000, 47200000},
	{"4mm", 75500000, 81000000},
	{"2.5mm", 119980000, 123000000},
	{"2mm", 134000000, 149000000},
	{"1mm", 241000000, 250000000},
}

// Band names the amateur band of the spot, or is empty outside all of them.
func (s Spot) Band() string {
	if i := bandIndex(s.FrequencyKHz); i >= 0 {
		return bands[i].Name
	}
	return s.StatedBand
}

// ParseBand returns the usual spelling of a band's name, or "" if there is no such band.
func ParseBand(name string) string {
	name = strings.ToLower(strings.TrimSpace(name))
	if name == "2190m" { // as ADIF calls it
		return "2200m"
	}
	if !slices.ContainsFunc(bands[:], func(b Band) bool { return b.Name == name }) {
		return ""
	}
	return name
}

func bandIndex(khz float64) int {
	whole := int64(khz)
	for i := range bands {
		if whole <= bands[i].High {
			if whole >= bands[i].Low {
				return i
			}
			break
		}
	}
	return -1
}

// Band is an amateur band, with its inclusive edges in whole kHz.
type Band struct {
	Name      string
	Low, High int64
}

// Bands returns the bands in rising order.
func Bands() []Band { return slices.Clone(bands[:]) }
