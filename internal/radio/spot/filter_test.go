package spot

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/pelletier/go-toml/v2"
)

func specOf(t *testing.T, text string) (spec FilterSpec) {
	t.Helper()
	if err := toml.Unmarshal([]byte(strings.ReplaceAll(text, ";", "\n")), &spec); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return spec
}

func TestFilterMatch(t *testing.T) {
	spots := []Spot{
		mustParse(t, "DX de EA5ZQ-#: 14350.9 W6ZZQ CW 20 dB 25 WPM CQ 1200Z"),
		mustParse(t, "DX de K3ZQ-2-#: 7074.0 W6ZZQ/P FT8 -7 dB DX 1200Z"),
		mustParse(t, "DX de K3ZQ: 27555.0 DL9ZZQ hello 1200Z"),
	}
	for text, want := range map[string]string{
		``: "abc", `dx_call = "*"`: "abc", `dx_call = []`: "abc", `spotter = []`: "abc",
		`dx_call = "w6*"`: "ab", `dx_call = "*/p"`: "b", `dx_call = "W6ZZQ"`: "a", `dx_call = ["W6ZZQ", "DL*"]`: "ac",
		`dx_call = "W6ZZQ"; base_call = true`: "ab", `dx_call = "W6ZZQ/P"; base_call = true`: "b",
		`spotter = "EA5ZQ"`: "", `spotter = "K3ZQ"; base_call = true`: "bc", `spotter = "*-#"`: "ab",
		`bands = []`: "", `bands = ["20M", "11m"]`: "a", `modes = []`: "", `modes = ["FT8", "UNKNOWN"]`: "bc",
		`spot_types = []`: "", `spot_types = ["DX"]`: "b",
		`min_snr = 20`: "a", `min_snr = 21`: "", `max_snr = -7`: "b", `max_snr = 99`: "ab", `min_wpm = 25; max_wpm = 25`: "a", `max_wpm = 24`: "",
		`dx_call = "W6*"; bands = ["40m"]`:       "b",
		`polo_notes_url = "https://calls.test/"`: "c",
	} {
		spec := specOf(t, text)
		if err := spec.Validate(); err != nil {
			t.Errorf("%s: %v", text, err)
		}
		saved, _ := json.Marshal(spec)
		var loaded FilterSpec
		if err := json.Unmarshal(saved, &loaded); err != nil || !cmp.Equal(spec, loaded) {
			t.Errorf("%s changes on its way through %s: %v", text, saved, err)
		}
		got := ""
		for i := range spots {
			if Compile(spec, CallSet{"DL9ZZQ": {}}, nil).Match(&spots[i]) {
				got += string(rune('a' + i))
			}
		}
		if got != want {
			t.Errorf("%s matches %q, want %q", text, got, want)
		}
	}
	if Compile(FilterSpec{PoloNotesURL: "https://calls.test/"}, nil, nil).Match(&spots[0]) {
		t.Error("a list that is not loaded matched")
	}
}

func TestPatternsFromJSON(t *testing.T) {
	var spec FilterSpec
	err := json.Unmarshal([]byte(`{"dx_call":"W6*","spotter":null}`), &spec)
	if err != nil || !cmp.Equal(spec, FilterSpec{DXCall: Patterns{"W6*"}}) {
		t.Errorf("%+v, %v", spec, err)
	}
	if json.Unmarshal([]byte(`{"dx_call":7}`), &spec) == nil {
		t.Error("a number passed as a pattern")
	}
}

func TestValidateNamesTheKey(t *testing.T) {
	for _, text := range []string{
		`dx_call = "W*6"`, `spotter = ["K*", "*K*"]`, `modes = ["cw"]`, `spot_types = ["NCDXF B"]`, `max_kept_entries = -1`,
		`polo_notes_url = "ftp://calls.test/"`, `polo_notes_url = "http://calls.test/"; dx_call = "K*"`, `polo_refresh_secs = -1`,
		`name = "a\nb"`, `name = "` + strings.Repeat("n", MaxNameLength+1) + `"`,
		`dx_call = "` + strings.Repeat("K", MaxItemLength+1) + `"`, `bands = [` + strings.Repeat(`"20m",`, MaxListItems+1) + `]`,
		`polo_notes_url = "http://calls.test/` + strings.Repeat("x", MaxURLLength) + `"`,
	} {
		key, _, _ := strings.Cut(text, " ")
		if err := specOf(t, text).Validate(); err == nil || !strings.Contains(err.Error(), key) {
			t.Errorf("%.60s: %v", text, err)
		}
	}
}

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{"10MB": 10_485_760, "500kb": 512_000, " 1.5 M ": 1_572_864, "3GB": 3 << 30, "77": 77, "77b": 77, "0": 0} {
		if got, err := ParseSize(text); got != want || err != nil {
			t.Errorf("ParseSize(%q) = %d, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "MB", "-1MB", "1e3", "NaN", "1.2.3", "10 TB", "1025GB"} {
		if got, err := ParseSize(text); err == nil {
			t.Errorf("ParseSize(%q) = %d", text, got)
		}
	}
}

func FuzzParseSize(f *testing.F) {
	f.Add("1.5 MB")
	f.Fuzz(func(t *testing.T, text string) {
		if size, err := ParseSize(text); err == nil && (size < 0 || size > MaxSize) {
			t.Fatalf("%q is %d", text, size)
		}
	})
}
