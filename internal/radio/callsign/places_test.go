package callsign

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

const cty = "\uFEFF# a comment\r\n" + `United States: 05: 08: NA: 38.00: 92.00: 5.0: K:
    K,W,AA,=KH6ZZQ,
# a call area
    W4(5)[8]<33.00/82.00>~5.0~;
Hawaii: 31: 61: OC: 21.00: 157.00: 10.0: KH6:
    KH6,KH4,=W1ZZH/P;
Guantanamo Bay: 08: 11: NA: 20.00: 75.00: 5.0: KG4:
    KG4;
England: 14: 27: EU: 53.00: 1.00: 0.0: G:
    G,M;
Scotland: 14: 27: EU: 57.00: 4.00: 0.0: GM:
    GM,MM;
Norway: 14: 18: EU: 61.00: -9.00: -1.0: LA:
    LA,LH;
Russia: 16: 29: EU: 54.00: -41.00: -4.0: UA:
    UA,UA9{AS}<56.00/-84.00>;
Italy: 15: 28: EU: 43.00: -12.00: -1.0: I:
    I,=I1ZZS;
Sicily: 15: 28: EU: 37.00: -14.00: -1.0: *IT9:
    IT9,=I1ZZS;
`

func TestCountryOfACall(t *testing.T) {
	countries, err := ParseCountries([]byte(cty))
	if err != nil {
		t.Fatal(err)
	}
	for want, calls := range map[string]string{
		"United States NA 38 -92":      "W1ZZQ w1zzq-2-# W1ZZQ/P W1ZZQ/M W1ZZQ/LH W1ZZQ/MOBILE W1ZZQ/100 W1ZZQ/2 KH6ZZQ W1ZZH",
		"United States NA 33 -82":      "W4ZZQ KG4ZZQ KG4Z",
		"United States NA 33 -82 away": "W1ZZQ/4 K1ZZQ/4/QRP KH6ZZA/4 G4ZZQ/W4",
		"Hawaii OC 21 -157 away":       "W1ZZQ/KH6 KH6/W1ZZQ/P W1ZZH/P W1ZZH/P/QRP",
		"Guantanamo Bay NA 20 -75":     "KG4ZZ",
		"Scotland EU 57 -4 away":       "MM/W1ZZQ W1ZZQ/GM",
		"England EU 53 -1 away":        "M/W1ZZQ W1ZZQ/G",
		"Russia AS 56 84 away":         "UA1ZZQ/9",
		"Sicily EU 37 14":              "IT9ZZQ I1ZZS",
		"nowhere away":                 "W1ZZQ/MM W1ZZQ/AM/QRP",
		"nowhere":                      "Q1ZZQ / -#",
	} {
		for call := range strings.FieldsSeq(calls) {
			got := "nowhere"
			country, away := countries.Lookup(call)
			if country != nil {
				got = strings.Trim(fmt.Sprint(*country), "{}")
			}
			if away {
				got += " away"
			}
			if got != want {
				t.Errorf("%s: %s, want %s", call, got, want)
			}
		}
	}
}

func TestDamagedCountryFiles(t *testing.T) {
	for text, want := range map[string]string{
		"":                      "no prefix",
		"<html>":                "line 1: ",
		cty[:len(cty)-4]:        "cut short within Sicily",
		swap("KG4;", "KG4,"):    "line 10: ",
		swap("53.00", "NaN"):    "line 10: ",
		swap("{AS}", "{ASIA}"):  "not a continent",
		swap("82.00>", "82.00"): "not closed",
	} {
		if _, err := ParseCountries([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func swap(old, new string) string { return strings.Replace(cty, old, new, 1) }

var skimmerLists = []string{
	`[{"call":"W3ZZQ-2","grid":"fn20AB","band":{}},{"call":"k1zzq 2","grid":"FN42"},{"call":"W3ZZQ-","grid":"FN21"},{"call":"W9ZZQ","grid":null}]`,
	"callsign\tband\tgrid\r\nW3ZZQ-2\t40m,20m\tFN20ab\tK\tNA\t8\t5\t2 years ago\tonline\r\nK1ZZQ 2\t\tFN42\nW3ZZQ\t\tFN21\nW9ZZQ\t20m\t\tK\n",
}

func TestSkimmerLists(t *testing.T) {
	for _, text := range skimmerLists {
		list, err := ParseSkimmers([]byte(text))
		if err != nil || list.Len() != 3 {
			t.Fatalf("%v, %v", list, err)
		}
		for spotter, want := range map[string]string{
			"W3ZZQ-2-#": "FN20ab true", "W3ZZQ-#": "FN21 true", "W3ZZQ-3-#": "FN21 false", "K1ZZQ-2-#": "FN42 true", "W9ZZQ-#": " false", "EA8/W3ZZQ-#": " false",
		} {
			if grid, exact := list.Lookup(spotter); fmt.Sprint(grid, " ", exact) != want {
				t.Errorf("%s: %s %v, want %s", spotter, grid, exact, want)
			}
		}
	}
	for _, text := range []string{"", "[]", `{"error":1}`, "<table>W3ZZQ FN20", cty} {
		if _, err := ParseSkimmers([]byte(text)); err == nil {
			t.Errorf("took %.20q", text)
		}
	}
}

func TestGrids(t *testing.T) {
	for grid, want := range map[string][2]float64{"FN42ET": {42.8125, -71.625}, "fn42": {42.5, -71}, "AA00": {-89.5, -179}} {
		if lat, lon, ok := ParseGrid(grid); !ok || math.Hypot(lat-want[0], lon-want[1]) > 1e-9 {
			t.Errorf("%s: %v %v %v", grid, lat, lon, ok)
		}
	}
	for _, grid := range []string{"", "FN", "FN4", "SN42", "FN42ey", "42FN", "F@42"} {
		if _, _, ok := ParseGrid(grid); ok {
			t.Errorf("took %q", grid)
		}
	}
	if got := Grid(90, 180) + Grid(-90, -180) + Grid(42.8125, -71.625); got != "AR09axAA00aaFN42et" {
		t.Error(got)
	}
}

func FuzzStationFiles(f *testing.F) {
	f.Add(cty, "KH6/W1ZZQ/4")
	f.Add(skimmerLists[0], "W3ZZQ-2-#")
	f.Add(skimmerLists[1], "FN42et")
	f.Fuzz(func(t *testing.T, text, call string) {
		countries, _ := ParseCountries([]byte(text))
		if c, _ := countries.Lookup(call); c != nil && !(math.Abs(c.Lat) <= 90 && math.Abs(c.Lon) <= 180) {
			t.Errorf("%q is at %+v", call, c)
		}
		skimmers, _ := ParseSkimmers([]byte(text))
		if grid, exact := skimmers.Lookup(call); (exact || grid != "") && !isGrid(grid) {
			t.Errorf("%q is in %q", call, grid)
		}
		if lat, lon, ok := ParseGrid(call); ok && len(call) >= 6 && Grid(lat, lon) != SpellGrid(call)[:6] {
			t.Errorf("the middle of %s is in %s", call, Grid(lat, lon))
		}
	})
}
