package formats

import (
	"strings"
	"testing"
)

const geoLifeHead = "Geolife trajectory\r\nWGS 84\r\nAltitude is in Feet\r\nReserved 3\r\n0,2,255,My Track,0,0,2,8421376\r\n0\r\n"

func TestPLT(t *testing.T) {
	const row, point = "47.0,8.0,0,1312,45823.3333333,2025-06-15,08:00:00", "2025-06-15T08:00:00Z 47 8 altitude_m=399.898"
	const ozi = "OziExplorer Track Point File Version 2.1\nWGS 84\nAltitude is in Feet\nReserved 3\n0,2,255,Walk,1\n2\n"
	check(t, []sample{
		{name: "GeoLife", text: geoLifeHead + row, points: list(point)},
		{name: "joined files", text: geoLifeHead + row + "\r\n" + geoLifeHead + row + "\r\n", points: list(point, point)},
		{name: "OziExplorer", text: ozi + " 47.25,  8.5,1, -777.0,45823.5993866, 15-Jun-25, 4:23:07 PM\n47.25,8.5,0,0,0.0000000,,\n", points: list(bare), skips: list("8: time is missing")},
		{name: "bad rows", text: geoLifeHead + "400.1" + row[4:] + "\n47,8\n" + row + "\n" + row[:22], points: list(point), skips: list("7: latitude", "8: 2 cells", "10: cut short"), notices: list("cut_short")},
		{name: "another datum", text: strings.Replace(ozi, "WGS 84", "Pulkovo 1942", 1) + row, refusal: `line 2: the datum is "Pulkovo 1942"`},
	})
}

func FuzzPLT(f *testing.F) {
	fuzzRead(f, geoLifeHead+"47.0,8.0,0,1312,45823.3333333,2025-06-15,08:00:00\n1,2,0,-777,45823.5,,\n")
}
