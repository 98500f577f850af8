package spot

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

const (
	earlyRow  = "W3ZZQ,K,NA,7028,40m,K1ZZQ/P,K,NA,CQ,11,2010-03-14 09:36:05"
	modernRow = "w3zzq-2,K,NA,14100.05,20m,K1ZZQ,K,NA,NCDXF B,-3,2026-03-14 09:36:05,22,CW"
	early     = "W3ZZQ-# 7028 K1ZZQ/P CW CQ 2010-03-14 09:36:05 {11 true} {0 false} {0 false}|"
	modern    = "W3ZZQ-2-# 14100.05 K1ZZQ CW NCDXF_BEACON 2026-03-14 09:36:05 {-3 true} {22 true} {0 false}|"
)

var archives = []struct{ name, text, want string }{
	{"no header", earlyRow + "+00\n" + earlyRow, early + early},
	{"a short header", strings.TrimSuffix(archiveHeader, ",speed,tx_mode") + "\n" + earlyRow + "\n(1 row)\n", early},
	{"today's", "\uFEFF" + archiveHeader + "\r\n" + modernRow + "\r\n\r\n(383524 rows)", modern},
	{"days joined", archiveHeader + "\n" + modernRow + "\n" + archiveHeader + "\n" + modernRow, modern + modern},
	{"quoted", `"` + strings.ReplaceAll(modernRow, ",", `","`) + `"`, modern},
	{"RTTY", strings.Replace(modernRow, "22,CW", "45,RTTY", 1), strings.NewReplacer("CW", "RTTY", "{22 true} {0 false}", "{0 false} {45 true}").Replace(modern)},
	{"an empty day", archiveHeader + "\n(0 rows)\n", ""},
	{"cut short", modernRow + "\n" + strings.TrimSuffix(modernRow, "W"), modern + "2: the file is cut short within it|"},
	{"cut after the date", archiveHeader + "\n" + earlyRow, "2: it has 11 columns, not 13|"},
	{"a bad date", archiveHeader + "\n" + strings.Replace(modernRow, "03-14", "14-03", 1), `2: the date "2026-14-03 09:36:05" is not in the form 2026-03-14 09:36:00|`},
	{"a long line", modernRow + "\n" + strings.Repeat("x", 1<<17) + "\n" + modernRow, modern + "2: " + ErrLongLine.Error() + "|" + modern},
	{"empty", "", ErrNotArchive.Error()},
	{"a track", "time,lat,lon\n", "1: it has 3 columns, not 13|" + ErrNotArchive.Error()},
	{"without lines", strings.Repeat("\x00", 1<<17), ErrNotArchive.Error()},
}

func TestReadArchive(t *testing.T) {
	for _, c := range archives {
		got := ""
		err := ReadArchive(strings.NewReader(c.text), func(s Spot) error {
			got += fmt.Sprintf("%s %v %s %s %s %s %v %v %v|", s.Spotter, s.FrequencyKHz, s.DXCall, s.Mode, s.Type, s.At.Format(time.DateTime), s.SNR, s.WPM, s.Baud)
			return nil
		}, func(line int, err error) { got += fmt.Sprintf("%d: %v|", line, err) })
		if err != nil {
			got += err.Error()
		}
		if got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
		}
	}
}

func FuzzReadArchive(f *testing.F) {
	for _, c := range archives {
		f.Add(c.text[:min(len(c.text), 400)])
	}
	f.Fuzz(func(t *testing.T, text string) {
		_ = ReadArchive(strings.NewReader(text), func(s Spot) error {
			if again, err := Parse([]byte(s.Line()), s.At); err != nil || again.DXCall != s.DXCall || again.Spotter != s.Spotter {
				t.Errorf("%+v is no spot that a feed could send: %v", s, err)
			}
			return nil
		}, func(int, error) {})
	})
}
