package formats

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
)

// recording is a device that reports so often, a minute apart from a minute after 10:00, going north by step degrees.
type recording struct {
	device      string
	from, count int
	step        float64
}

func (r recording) rows(format string) (rows []string) {
	for i := range r.count {
		at := time.Date(2025, 6, 15, 10, r.from+i, 0, 0, time.UTC)
		rows = append(rows, fmt.Sprintf(format, at.Format(time.RFC3339), 47+r.step*float64(i), r.device))
	}
	return rows
}

func interleaved(format string, recordings ...recording) string {
	var rows []string
	for _, r := range recordings {
		rows = append(rows, r.rows(format)...)
	}
	slices.Sort(rows)
	return strings.Join(rows, "")
}

func deviceTable(recordings ...recording) string {
	return "time,lat,lon,Device ID\n" + interleaved("%s,%f,8.5,%s\n", recordings...)
}

func gpxTracks(recordings ...recording) string {
	text := "<gpx>"
	for _, r := range recordings {
		text += "<trk><name>" + r.device + "</name><trkseg>" + interleaved(`<trkpt lat="%[2]f" lon="8.5"><time>%[1]s</time></trkpt>`, r) + "</trkseg></trk>"
	}
	return text + "</gpx>"
}

func kmlTracks(recordings ...recording) string {
	text := "<kml>"
	for _, r := range recordings {
		text += "<Placemark><name>" + r.device + "</name><Track>" + interleaved(`<when>%[1]s</when><coord>8.5 %[2]f 0</coord>`, r) + "</Track></Placemark>"
	}
	return text + "</kml>"
}

func tcxActivities(recordings ...recording) string {
	const point = `<Trackpoint><Time>%[1]s</Time><Position><LatitudeDegrees>%[2]f</LatitudeDegrees><LongitudeDegrees>8.5</LongitudeDegrees></Position></Trackpoint>`
	text := "<TrainingCenterDatabase><Activities>"
	for _, r := range recordings {
		text += "<Activity><Lap><Track>" + interleaved(point, r) + "</Track></Lap></Activity>"
	}
	return text + "</Activities></TrainingCenterDatabase>"
}

func TestDevicesAreApartWhereTheyOverlap(t *testing.T) {
	phone := recording{"phone", 1, 10, 0.005}
	tablet := recording{"tablet", 0, 20, 0}
	const record = `{"timestamp":%q,"latitudeE7":%fe7,"longitudeE7":85000000,%s}`
	google := interleaved(record, recording{`"deviceTag":222,"formFactor":"TABLET"`, 0, 20, 0}, recording{`"deviceTag":-111,"formFactor":"PHONE"`, 1, 10, 0.005})
	for _, c := range []struct{ name, text, want string }{
		{"one device", deviceTable(phone), ""},
		{"a column", deviceTable(tablet, phone), "phone 10, tablet 20 apart"},
		{"Google's tag", google, "phone 10, tablet 20 apart"},
		{"one after another", deviceTable(phone, recording{"new", 11, 5, 0.005}), "phone 10, new 5"},
		{"a handover", deviceTable(recording{"old", 0, 100, 0.005}, recording{"new", 95, 200, 0.005}), "new 200, old 95, old overlap 5 apart"},
		{"tracks", gpxTracks(phone, tablet), "phone 10, tablet 20 apart"},
		{"KML tracks", kmlTracks(phone, tablet), "phone 10, tablet 20 apart"},
		{"TCX activities", tcxActivities(phone, tablet), "track 1 10, track 2 20 apart"},
		{"tracks of two days", gpxTracks(phone, recording{"", 0, 20, 0}, recording{"", 3000, 4, 0.1}, recording{"", 3001, 5, 0}), "phone 14, track 2 25 apart"},
		{"tracks that meet", gpxTracks(phone, recording{"back", 10, 5, 0.005}), ""},
		{"a copy of a track", gpxTracks(phone, phone), ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			separator := &trackfile.Separator{Again: strings.NewReader(c.text)}
			file := trackfile.File{Reader: strings.NewReader(c.text), Size: int64(len(c.text)), Separator: separator}
			var report trackfile.Report
			yielded := map[*trackfile.Device]int{}
			err := Read(file, trackfile.Options{}, &report, func(track.Position) error {
				yielded[separator.Device()]++
				return nil
			})
			var found []string
			for _, d := range report.Devices {
				found = append(found, fmt.Sprint(d.ID, " ", d.Points, map[bool]string{true: " apart"}[d.Apart]))
			}
			if got := strings.Join(found, ", "); got != c.want || err != nil || len(yielded) != max(len(found), 1) {
				t.Errorf("got %q from %d devices, %v; want %q", got, len(yielded), err, c.want)
			}
			_, mixed, _ := readString(c.text, trackfile.Options{})
			if want := strings.Count(c.want, "apart"); len(report.Notices) != want || len(mixed.Notices) != want {
				t.Errorf("got the notices %v, and without a separator %v", report.Notices, mixed.Notices)
			}
		})
	}
}
