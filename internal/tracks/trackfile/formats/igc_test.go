package formats

import "testing"

const igcFix = "B1423074715000N00830000EA0040000410"

func TestIGC(t *testing.T) {
	const head, flight = "AXXX001\r\nHFDTE150625\r\n", ` {"mode":"flight"}`
	const point = bare + " altitude_m=410" + flight
	at := func(clock string) string { return "B" + clock + igcFix[7:] + "\n" }
	check(t, []sample{
		{name: "plain", text: head + igcFix + "\r\nG12AB\r\n", points: list(point)},
		{name: "the newer date header", text: "AXXX\nHFDTEDATE:150625,01\nHFPLTPILOT:B\n" + igcFix, points: list(point)},
		{name: "south and west, without a GNSS altitude", text: head + "B1423074715000S00830000WV-001200410\n", points: list("2025-06-15T14:23:07Z -47.25 -8.5 altitude_m=-12" + flight)},
		{name: "extensions", text: head + "I043638FXA3940SIU4141LAD4242LOD\n" + igcFix + "0120936\n", points: list("2025-06-15T14:23:07Z 47.250005 8.50001 altitude_m=410 satellites=9 accuracy=12" + flight)},
		{
			name: "midnight", text: head + at("235958") + at("000000") + at("235959") + at("000001"),
			points: list("2025-06-15T23:59:58Z"+point[20:], "2025-06-16T00:00:00Z"+point[20:], "2025-06-15T23:59:59Z"+point[20:], "2025-06-16T00:00:01Z"+point[20:]),
		},
		{
			name: "bad records", text: head + igcFix + "\nB0000000000000N00000000EV0000000000\n" + at("256000") + "B14230747\n" + igcFix + "\n" + igcFix[:20],
			points: list(point, point), skips: list("4: no fix", "5: does not exist", "6: damaged", "8: cut short"), notices: list("cut_short"),
		},
		{name: "no date", text: "AXXX\n" + igcFix + "\n", refusal: "line 2: the fix has no date"},
		{name: "the month first", text: "AXXX\nHFDTE061525\n" + igcFix, refusal: "line 2: the header"},
	})
}

func FuzzIGC(f *testing.F) {
	fuzzRead(f, "AXXX\nHFDTEDATE:150625,01\nI023636LAD3738SIU\n"+igcFix+"109\n")
}
