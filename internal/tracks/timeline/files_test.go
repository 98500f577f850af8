package timeline_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/formats"
	"github.com/wavetrail/wavetrail/storage"
)

func TestATabletInTheSameFileDoesNotSpoilAWalk(t *testing.T) {
	var entries []string
	for minute := range 91 {
		const entry = `{"timestamp":"2025-06-15T%02d:%02d:%02dZ","latitudeE7":%d,"longitudeE7":85000000,"deviceTag":%d}`
		entries = append(entries,
			fmt.Sprintf(entry, 10+minute/60, minute%60, 0, 470_000_000+5000*minute, 1),
			fmt.Sprintf(entry, 10+minute/60, minute%60, 30, 470_000_000, 2))
	}
	text := `{"locations":[` + strings.Join(entries, ",") + `]}`
	separator := &trackfile.Separator{Again: strings.NewReader(text)}
	file := trackfile.File{Reader: strings.NewReader(text), Size: int64(len(text)), Separator: separator}
	f, rows := newFixture(t), map[string][]track.Position{}
	f.must(formats.Read(file, trackfile.Options{}, new(trackfile.Report), func(p track.Position) error {
		rows[separator.Device().ID] = append(rows[separator.Device().ID], p)
		return nil
	}))
	joined := newPerson(f, rows)
	trips := collect(f, joined.Trips(t.Context(), joined.all, storage.AllTime))
	if len(rows) != 2 || len(trips) != 1 || math.Abs(trips[0].Meters-5004) > 60 || trips[0].Mode != track.Walk {
		t.Errorf("%d devices give %+v", len(rows), trips)
	}
}

func TestRawFixesWinOverAPathInWholeMinutes(t *testing.T) {
	var path, raw []string
	for minute := range 10 {
		path = append(path, fmt.Sprintf(`{"point":"%f°, 8.5°","time":"2025-06-15T10:%02d:00Z"}`, 47.005+0.01*float64(minute), minute+1))
	}
	for second := 0; second <= 600; second += 10 {
		raw = append(raw, fmt.Sprintf(`{"position":{"LatLng":"%f°, 8.5°","timestamp":"2025-06-15T10:%02d:%02dZ"}}`, 47+float64(second)/6000, second/60, second%60))
	}
	f := newFixture(t)
	f.add(read(t, `{"semanticSegments":[{"startTime":"2025-06-15T10:00:00Z","endTime":"2025-06-15T12:00:00Z","timelinePath":[`+
		strings.Join(path, ",")+`]}],"rawSignals":[`+strings.Join(raw, ",")+`]}`)...)
	if trips := f.trips(storage.AllTime); len(trips) != 1 || math.Abs(trips[0].Meters-11_120) > 10 || trips[0].MaxSpeed > 68 {
		t.Errorf("got %+v", trips)
	}
}
