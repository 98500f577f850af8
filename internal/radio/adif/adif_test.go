package adif

import (
	"strings"
	"testing"
)

const sample = "Log of <ada@example.org>\n<adif_ver:5>3.1.4 <eoh>\n" +
	"<call:5>w3zzq <qso_date:8:D>20260314 <time_on:4>0936 <band:3>20M <freq:5>14250 <mode:3>USB <rst_rcvd:2>57 " +
	"<comment:9>a <eor> b <my_sig:4>POTA <my_sig_info:7>US-0817 <my_gridsquare:4>FN42 <eor>\n" +
	"<NAME:6>Jürgen<QTH:5>Köln<CALL:6>DL1ZZQ<QSO_DATE:8>20260314<TIME_ON:6>093715<FREQ:9>14.080123<MODE:4>MFSK<SUBMODE:3>FT4" +
	"<RST_RCVD:3>-07<GRIDSQUARE:4>jo31<STATION_CALLSIGN:7>K1ZZQ/P<EOR>\n"

func parts(t *testing.T, text string) (all []*Part) {
	t.Helper()
	for part, err := range Parts(strings.NewReader(text)) {
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, part)
	}
	return all
}

func TestContacts(t *testing.T) {
	all := parts(t, sample)
	for i, want := range []string{
		`{"spotter":"W3ZZQ","frequency_khz":0.0,"dx_call":"K1ZZQ","mode":"SSB","spot_type":"CONTACT","time":"09:36:00","at":"2026-03-14T09:36:00Z",` +
			`"band":"20m","grid":"FN42","comment":"RST 57","park":"US-0817","source":"adif"}`,
		`{"spotter":"DL1ZZQ","frequency_khz":14080.123,"dx_call":"K1ZZQ/P","mode":"FT4","snr_db":-7,"spot_type":"CONTACT","time":"09:37:15",` +
			`"at":"2026-03-14T09:37:15Z","band":"20m","spotter_grid":"JO31","source":"adif"}`,
	} {
		s, err := all[i+1].Contact("K1ZZQ")
		if got := string(s.AppendJSON(nil)); err != nil || got != want {
			t.Errorf("got  %s, %v\nwant %s", got, err, want)
		}
	}
	if second := all[2]; second.Get("NAME") != "Jürgen" || second.Get("QTH") != "Köln" || second.Line != 4 {
		t.Errorf("%q in %q on line %d", second.Get("NAME"), second.Get("QTH"), second.Line)
	}
}

func TestDamagedRecordsNameTheirFault(t *testing.T) {
	const when = "<QSO_DATE:8>20260314<TIME_ON:4>0936"
	for text, cause := range map[string]string{
		"<CALL:5>W3ZZQ" + when:                                   "cut short",
		"<CALL:5>W3ZZQ" + when + "<CALL:5>W4ZZQ<EOR>":            "twice",
		"<CALL:5>W3ZZQ<QSO_DATE:8>20260230<TIME_ON:4>0936<EOR>":  "QSO_DATE",
		"<CALL:5>W3ZZQ<QSO_DATE:8>20260314<TIME_ON:5>93600<EOR>": "TIME_ON",
		when + "<CALL:7>W3ZZQ <X:1>y<EOR>":                       "not a callsign",
	} {
		if _, err := parts(t, text)[0].Contact("K1ZZQ"); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: %v, want an error about %s", text, err, cause)
		}
	}
	for text, cause := range map[string]string{"": "not an ADIF", "<gpx></gpx>": "not an ADIF", "<EOH>\n" + strings.Repeat("x", MaxRecord): "line 1: no <EOR>"} {
		var last error
		for _, err := range Parts(strings.NewReader(text)) {
			last = err
		}
		if last == nil || !strings.Contains(last.Error(), cause) {
			t.Errorf("%.20q: %v, want an error about %s", text, last, cause)
		}
	}
}

func TestWithPlaceChangesNothingElse(t *testing.T) {
	first := parts(t, sample)[1]
	want := strings.Replace(string(first.Text), "<my_gridsquare:4>FN42 ", "<my_gridsquare:6>FF46pa <MY_LAT:11>S034 00.000 <MY_LON:11>W070 42.600 ", 1)
	if got := string(first.WithPlace(-33.9999999, -70.71)); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func FuzzParts(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		var again []byte
		for part, err := range Parts(strings.NewReader(text)) {
			if err != nil {
				return
			}
			again = append(again, part.Text...)
			if _, err := part.Contact("K1ZZQ"); err == nil {
				if placed := cutPart(part.WithPlace(47.5, 8.5)); placed.Get("MY_LAT") != "N047 30.000" || placed.Get("CALL") != part.Get("CALL") {
					t.Fatalf("%q became %q", part.Text, placed.Text)
				}
			}
		}
		if string(again) != text {
			t.Fatalf("%q came back as %q", text, again)
		}
	})
}
