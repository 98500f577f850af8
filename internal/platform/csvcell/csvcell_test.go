package csvcell

import (
	"encoding/csv"
	"strings"
	"testing"
)

func TestEscape(t *testing.T) {
	for text, want := range map[string]string{
		"":            "",
		"K1ZZQ-9":     "K1ZZQ-9",
		"'tis":        "'tis",
		"a,b":         `"a,b"`,
		"a\tb":        "\"a\tb\"",
		`say "hi"`:    `"say ""hi"""`,
		"=1+1":        "'=1+1",
		"-5":          "'-5",
		" @cmd":       "' @cmd",
		"'+1":         "''+1",
		`"=1`:         `"'""=1"`,
		"\n=1":        "\"'\n=1\"",
		"tnx;=1;+2;3": `"tnx;'=1;'+2;3"`,
	} {
		got := Escape(text)
		if got != want {
			t.Errorf("Escape(%q) = %q, want %q", text, got, want)
		}
		row, err := csv.NewReader(strings.NewReader(got + ",")).Read()
		if err != nil || Restore(row[0]) != text {
			t.Errorf("%q came back as %q, %v", text, row, err)
		}
	}
}
