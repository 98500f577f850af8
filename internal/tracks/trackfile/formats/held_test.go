package formats

import (
	"strings"
	"testing"

	"github.com/muktihari/fit/profile/typedef"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/fitfile"
)

// These readers hold a part of the file. It must not grow with the file.
func TestHeldPartsAreBounded(t *testing.T) {
	const count = 400_000
	const recordSize, checksumSize = 13, 2
	one := fitFile(t, nil, fitID(typedef.FileActivity, typedef.ManufacturerGarmin), fitRecord(0).ToMesg(nil))
	one = one[:len(one)-checksumSize]
	unfinished := one[:4] + "\x00\x00\x00\x00" + one[8:]
	for name, c := range map[string]struct {
		text string
		most int64
	}{
		"FIT":  {unfinished + strings.Repeat(one[len(one)-recordSize:], count-1), fitfile.MaxLookAhead + 1<<20},
		"KML":  {kml(kmlTrack(strings.Repeat(kmlWhen1+kmlCoord1, count))), 8 << 20},
		"xlsx": {workbook(t, "", xlsxStyles, xlsxTexts, xlsxHeader+strings.Repeat(xlsxRow, count)), 2 << 20},
	} {
		before, n := liveHeap(), 0
		file := trackfile.File{Reader: strings.NewReader(c.text), Size: int64(len(c.text))}
		must(t, Read(file, trackfile.Options{}, new(trackfile.Report), func(track.Position) error {
			n++
			if n%(count/4) != 0 {
				return nil
			}
			if grown := liveHeap() - before; grown > c.most {
				t.Errorf("%s: the heap grew by %d bytes in %d points", name, grown, n)
			}
			return nil
		}))
		if n != count {
			t.Errorf("%s: got %d points", name, n)
		}
	}
}
