package sdcard

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/formats"
)

// drawFix draws a fix that a row holds exactly.
func drawFix(t *rapid.T) track.Position {
	measure := func(least, most, step int64) track.Measure {
		if rapid.IntRange(0, 4).Draw(t, "absent") == 4 {
			return 0
		}
		return track.Milli(rapid.Int64Range(least, most).Draw(t, "measure") * step)
	}
	return track.Position{
		Time:  rapid.Int64Range(1_600_000_000, 1_900_000_000).Draw(t, "time") * 1000,
		Lat:   rapid.Int32Range(-90e6, 90e6).Filter(func(n int32) bool { return n != 0 }).Draw(t, "lat") * 10,
		Lon:   rapid.Int32Range(-179_999_999, 179_999_999).Draw(t, "lon") * 10,
		Speed: measure(0, 25000, 10), Altitude: measure(-4000, 88000, 100), Course: measure(0, 3599, 100),
		Satellites: measure(0, 40, 1000), HDOP: measure(50, 2000, 10), FixQuality: measure(1, 8, 1000),
	}
}

// run logs the fixes until the card fails.
func run(c *card, fixes []track.Position) {
	w, err := Open(c, func() {})
	if err != nil {
		return
	}
	defer w.Close()
	for _, fix := range fixes {
		if w.Write(fix) != nil {
			return
		}
	}
}

// The power goes after each byte in turn, the logger starts again, and the card
// is imported. FAT may also have grown the file without its data, which is NULs.
func TestPowerCutAtEveryByte(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		fixes := rapid.SliceOfN(rapid.Custom(drawFix), 1, 4).Draw(t, "fixes")
		filler := strings.Repeat("\x00", rapid.SampledFrom([]int{0, 0, 1, 512}).Draw(t, "NULs"))
		uncut := newCard(nil)
		run(uncut, fixes)
		text := uncut.files["track.csv"]
		for offset := 1; offset <= len(text); offset++ {
			c := newCard(nil)
			c.room, c.unpowered = offset, true
			run(c, fixes)
			if c.files["track.csv"] != text[:offset] {
				t.Fatalf("cut at %d left %q", offset, c.files["track.csv"])
			}
			c.files["track.csv"] += filler
			c = newCard(c.files)
			run(c, []track.Position{knownFix()})

			var got []track.Position
			for _, name := range slices.SortedFunc(maps.Keys(c.files), trackfile.CompareNames) {
				file := trackfile.File{Name: name, Reader: strings.NewReader(c.files[name])}
				err := formats.Read(file, trackfile.Options{}, &trackfile.Report{}, func(p track.Position) error {
					got = append(got, p)
					return nil
				})
				if err != nil {
					t.Fatalf("cut at %d, %q: %v", offset, c.files[name], err)
				}
			}
			whole := max(strings.Count(text[:offset], "\n")-1, 0)
			want := slices.Clone(fixes[:whole])
			if tail := text[strings.LastIndexByte(text[:offset], '\n')+1 : offset]; offset > len(header) && strings.Count(tail, ",") == 8 {
				last := fixes[whole]
				if !strings.HasSuffix(tail, ",") {
					want = append(want, last) // only its line feed is missing
				} else if whole > 0 && !fixes[whole-1].FixQuality.Known() {
					// After a row that ends in an empty cell, this looks like another.
					last.FixQuality = 0
					want = append(want, last)
				}
			}
			if want = append(want, knownFix()); !slices.Equal(want, got) {
				t.Fatalf("cut at %d, after %q:\n%s", offset, text[:offset], cmp.Diff(want, got))
			}
		}
	})
}
