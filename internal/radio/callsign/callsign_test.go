package callsign

import (
	"strings"
	"testing"
)

func TestBase(t *testing.T) {
	for call, want := range map[string]string{
		"K1ZZQ": "K1ZZQ", "k1zzq/p": "K1ZZQ", "EA8/DL9ZZQ": "DL9ZZQ", "K1ZZQ/KH6": "K1ZZQ", "DL/HB9ZZQ/P": "HB9ZZQ",
		"IW5ZZQ/MOBILE": "IW5ZZQ", "K1Z/MOBILE": "K1Z", "IK0ZZQ/0/QRP": "IK0ZZQ", "KM3ZQ-2-#": "KM3ZQ", "3V/KF5ZZQ-#": "KF5ZZQ",
		"VP2E/W1ZQ": "W1ZQ", "KH6/K1Z": "K1Z", "K1Z/KH6": "K1Z", "3DA0/K1Z": "K1Z", "7K1ZZQ/2": "7K1ZZQ", "K1Z/100W": "K1Z",
		"AA7V/VP2V": "AA7V", "N2ZQ/PY0F": "N2ZQ", "G4ZQ/VK9X": "G4ZQ", "VP2V/K1Z": "K1Z", "K1Z/CE0Y/P": "K1Z", "VP2V/P": "VP2V",
		"TEST/P": "TEST", "": "", "/": "",
	} {
		if got := Base(call); got != want {
			t.Errorf("Base(%q) = %q, want %q", call, got, want)
		}
	}
}

func TestCheckLogin(t *testing.T) {
	for _, call := range []string{"K1ZZQ", "k1zzq-2", "EA8/DL9ZZQ/P", "2E0ZZQ-99", Placeholder} {
		if err := CheckLogin(call); err != nil {
			t.Error(err)
		}
	}
	for _, call := range []string{"", "hello", "12345", "K1", "K1ZZQ-", "K1ZZQ-123", "K1ZZQ-#", "K1ZZQ/", "K1 ZZQ", "K1ZZQ\r\nbye", "K1ZÄQ", "K1" + strings.Repeat("Z", MaxLength)} {
		if CheckLogin(call) == nil {
			t.Errorf("%q may log in", call)
		}
	}
}

func TestAPrefixBelongsToTheCountryItNames(t *testing.T) {
	countries, err := ParseCountries([]byte("United States: 5: 8: NA: 37: 91: 5: K:\n K,W,KG4<33/82>;\nGuantanamo Bay: 8: 11: NA: 20: 75: 5: KG4:\n KG4;\n"))
	if err != nil {
		t.Fatal(err)
	}
	for call, want := range map[string]string{"KG4ZQ": "Guantanamo Bay", "KG4ZZQ": "United States"} {
		if got, _ := countries.Lookup(call); got.Name != want {
			t.Errorf("%s is in %s", call, got.Name)
		}
	}
}

func TestMergeSkimmers(t *testing.T) {
	old, _ := ParseSkimmers([]byte("W3ZZQ FN20\nDL1ZZQ JN48"))
	merged, err := MergeSkimmers(old, []byte("W3ZZQ FM19\nG4ZZQ IO91"))
	if want := `[{"call":"DL1ZZQ","grid":"JN48"},{"call":"G4ZZQ","grid":"IO91"},{"call":"W3ZZQ","grid":"FM19"}]`; string(merged) != want {
		t.Errorf("%s, %v", merged, err)
	}
}
