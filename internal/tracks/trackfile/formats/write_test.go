package formats

import (
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"
	"pgregory.net/rapid"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/native"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

var writable = []string{"json", "geojson", "linestring", "csv", "gpx", "kml", "xml", "points"}

var fullRecord = track.Record{
	User: "ada", Device: "<car> & \"van\"", Address: "=1+1, Zürich", CountryCode: "CH",
	Position: track.Position{
		Time: 1749997387250, Lat: 472852331, Lon: 85652650, Speed: track.Milli(52300), Altitude: track.Milli(-4500), Course: track.Whole(77),
		Satellites: track.Whole(8), HDOP: track.Milli(1010), FixQuality: track.Whole(1), Accuracy: track.Whole(5), Battery: track.Whole(80),
		TrackerID: "@d", Extra: `{"lat":1,"user":"eve","SSID":"-home","p":-1.5}`,
	},
}

func newWriter(w io.Writer, name string, fields []string) (trackfile.Writer, error) {
	f, err := Parse(name)
	if err != nil {
		return nil, err
	}
	return NewWriter(w, f, fields)
}

func write(t interface{ Fatal(...any) }, f string, fields []string, records ...track.Record) string {
	var out strings.Builder
	w, err := newWriter(&out, f, fields)
	for i := 0; i < len(records) && err == nil; i++ {
		err = w.Write(&records[i])
	}
	if err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestWrittenText(t *testing.T) {
	some := list("time", "lat", "SSID", "p", "address", "tracker_id", "absent")
	for _, c := range []struct {
		format string
		fields []string
		want   string
	}{
		{"json", nil, `{"user":"ada","device":"<car> & \"van\"","tst":1749997387.25,"time":"2025-06-15T14:23:07.250Z","lat":47.2852331,"lon":8.565265,"speed_kmh":52.3,"altitude_m":-4.5,` +
			`"course_deg":77,"satellites":8,"hdop":1.01,"fix_quality":1,"accuracy":5,"battery_pct":80,"tracker_id":"@d","geohash":"u0qj4bj","address":"=1+1, Zürich","country_code":"CH","SSID":"-home","p":-1.5}`},
		{"json", list("p", "lat", "lat", "absent"), "[\n" + `{"p":-1.5,"lat":47.2852331}` + "\n]\n"},
		{"geojson", list("absent"), `"coordinates":[8.565265,47.2852331]},"properties":{}}`},
		{"csv", nil, loggerHead + "2025-06-15T14:23:07.250Z,47.2852331,8.565265,52.30,-4.5,77.0,8,1.01,1\n"},
		{"csv", some, "time,lat,SSID,p,address,tracker_id,absent\n2025-06-15T14:23:07.250Z,47.2852331,'-home,-1.5,\"'=1+1, Zürich\",'@d,\n"},
		{"csv", list("=cmd"), "'=cmd\n"},
		{"xml", list("device", "p"), `<position><device>&lt;car&gt; &amp; "van"</device><extra>{"p":-1.5}</extra></position>`},
		{"gpx", nil, `<ele>-4.5</ele><time>2025-06-15T14:23:07.250Z</time><sat>8</sat><hdop>1.01</hdop><extensions><gpxtpx:TrackPointExtension><gpxtpx:speed>14.5278</gpxtpx:speed>`},
	} {
		if got := write(t, c.format, c.fields, fullRecord); !strings.Contains(got, c.want) {
			t.Errorf("%s %v:\n%s\nlacks\n%s", c.format, c.fields, got, c.want)
		}
	}
	if got := string(native.AppendRecord(nil, &track.Record{Position: track.Position{Time: 1e12}}, nil)); got != `{"tst":1000000000,"time":"2001-09-09T01:46:40Z","lat":0,"lon":0,"geohash":"7zzzzzz"}` {
		t.Errorf("a bare record is %s", got)
	}
	if _, err := newWriter(io.Discard, "shp", nil); !errors.Is(err, fault.Invalid) {
		t.Errorf("an unknown format gave %v", err)
	}
	if _, err := newWriter(io.Discard, "csv", make([]string, trackfile.MaxFields+1)); !errors.Is(err, fault.Invalid) {
		t.Errorf("too many fields gave %v", err)
	}
}

func TestOtherParsersAgree(t *testing.T) {
	hostile := fullRecord
	hostile.Device = "\x00\xFF]]>\r\n"
	records := []track.Record{fullRecord, hostile}
	for n, want := range []orb.Geometry{nil, fullRecord.Point(), orb.LineString{fullRecord.Point(), fullRecord.Point()}} {
		line, err := geojson.UnmarshalFeature([]byte(write(t, "linestring", nil, records[:n]...)))
		if must(t, err); !orb.Equal(line.Geometry, want) || len(line.Properties["coordTimes"].([]any)) != n {
			t.Errorf("a line of %d points is %+v", n, line)
		}
		collection, err := geojson.UnmarshalFeatureCollection([]byte(write(t, "geojson", nil, records[:n]...)))
		if must(t, err); len(collection.Features) != n || n > 0 && collection.Features[0].Point() != fullRecord.Point() {
			t.Errorf("a collection of %d points is %+v", n, collection)
		}
		var document struct {
			Points    []struct{} `xml:"trk>trkseg>trkpt"`
			Positions []struct{} `xml:"position"`
		}
		must(t, xml.Unmarshal([]byte(write(t, "gpx", nil, records[:n]...)), &document))
		must(t, xml.Unmarshal([]byte(write(t, "xml", nil, records[:n]...)), &document))
		if len(document.Points) != n || len(document.Positions) != n || len(parsed(t, write(t, "json", nil, records[:n]...)).([]any)) != n {
			t.Errorf("%d points gave %+v", n, document)
		}
	}
}

func anyRecord(t *rapid.T) track.Record {
	r := track.Record{User: "ada", Device: "car", Address: "Somewhere"}
	r.Time = rapid.Int64Range(1.3e12, track.MaxTime-1).Draw(t, "time")
	r.Lat, r.Lon = rapid.Int32Range(-90e7, 90e7).Draw(t, "lat"), rapid.Int32Range(-180e7, 180e7-1).Filter(func(n int32) bool { return n != 0 }).Draw(t, "lon")
	for _, reading := range track.Readings {
		if n := rapid.Int64Range(-3e5, 1e6).Draw(t, "reading"); reading.Whole {
			*reading.Of(&r.Position) = scalar.NonNegative(track.Whole(n / 1000))
		} else if n >= 0 || reading.Signed {
			*reading.Of(&r.Position) = track.Milli(n)
		}
	}
	r.TrackerID = rapid.StringOfN(rapid.RuneFrom([]rune("a%,\"'<&\r\n é🛰")), 0, 8, -1).Draw(t, "id")
	r.Extra = rapid.SampledFrom(list("", `{"a":"<&\"\n,%","b":[1,{"c":null}]}`, `{"_type":"x","times":[1],"action":"y","geometry":{},"speed":3}`)).Draw(t, "extra")
	return r
}

func TestEveryFormatReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		records := rapid.SliceOfN(rapid.Custom(anyRecord), 0, 4).Draw(t, "records")
		for _, f := range writable {
			text := write(t, f, nil, records...)
			got, report, err := readString(text, trackfile.Options{})
			var want []track.Position
			for _, r := range records {
				if f == "linestring" {
					r.Position = track.Position{Time: r.Time, Lat: r.Lat, Lon: r.Lon}
				}
				want = append(want, r.Position)
			}
			if same := slices.Equal(got, want) || f == "csv" && asCSV(got) == text; err != nil || !same || len(report.Notices) > 0 {
				t.Fatalf("%s\ngave %v\nwant %v\n%v %+v", text, got, want, err, report)
			}
		}
	})
}

func TestWritersDoNotAllocate(t *testing.T) {
	for _, f := range []string{"csv", "json", "gpx", "points"} {
		w, err := newWriter(io.Discard, f, nil)
		must(t, err)
		batch := func() {
			for range 2000 {
				must(t, w.Write(&fullRecord))
			}
		}
		if n := testing.AllocsPerRun(3, batch); n > 0 {
			t.Errorf("%s allocates %v times in 2000 points", f, n)
		}
	}
}

func TestWriteErrorsAreReturned(t *testing.T) {
	r, pipe := io.Pipe()
	must(t, r.Close())
	for _, f := range writable {
		w, _ := newWriter(pipe, f, nil)
		if must(t, w.Write(&fullRecord)); w.Close() != io.ErrClosedPipe {
			t.Errorf("%s lost the error", f)
		}
	}
}

func TestGeohash(t *testing.T) {
	for want, place := range map[string][2]int32{
		"u4pruydqqvj": {576491100, 104074400}, "ezs42": {426000000, -56000000}, "7zzzzzz": {0, 0}, "000": {-90e7, -180e7}, "zzzzzzzzzzzz": {90e7, 180e7},
	} {
		if got := native.Geohash(place[0], place[1], len(want)); got != want {
			t.Errorf("%v is %s, want %s", place, got, want)
		}
	}
}

func TestReadRecords(t *testing.T) {
	const good = `{"tst":1749997387,"lat":47.25,"lon":8.5}`
	read := func(text string) (shown []string, err error) {
		err = native.ReadRecords(strings.NewReader(text), func(p track.Position) error { shown = append(shown, show(p)); return nil })
		return shown, err
	}
	for text, want := range map[string][]string{
		"[]": nil, good: list(bare),
		`[{"time":"2025-06-15T16:23:07+02:00","lat":47.25,"lon":8.5,"user":"eve","geohash":"x","hdop":null,"accuracy":3,"k":[1, 2]},{"tst":1749997387,"lat":0,"lon":0}]`: list(bare+` accuracy=3 {"k":[1,2]}`, "2025-06-15T14:23:07Z 0 0"),
	} {
		if got, err := read(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v", text, got, err)
		}
	}
	for second, cause := range map[string]string{
		`7]`: "not an object", `{"lat":1,"lon":2}]`: "neither tst nor time", `{"tst":1749997387,"lon":2}]`: "latitude is missing",
		`{"tst":1749997387,"lat":"1","lon":2}]`: "not a number", `{"tst":1749997387,"lat":91,"lon":2}]`: "outside -90 to 90",
		`{"tst":1749997387000,"lat":1,"lon":2}]`: "Unix seconds", `{"tst":5,"lat":0,"lon":0}]`: "outside 1980",
		`{"tst":1749997387,"time":"2020-01-01T00:00:00Z"}]`: "disagree", `{"satellites":1.5}]`: "whole", `{"lat":1,"lat":2}]`: "duplicate", `{"lat":1`: "cut short",
	} {
		if _, err := read("[" + good + "," + second); !errors.Is(err, fault.Invalid) || !strings.Contains(err.Error(), "index 1") || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v", second, err)
		}
	}
	for _, text := range list("", "[", "["+good, "[] []", "hello") {
		if _, err := read(text); !errors.Is(err, fault.Invalid) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestPointsFromAReleaseWithFewerReadings(t *testing.T) {
	const text = "time_ms,lat_e7,lon_e7,speed_kmh,altitude_m,course_deg,satellites,hdop,fix_quality,accuracy,tracker_id,extra\n" +
		"1749997387000,472500000,85000000,,,,,,,5,ab,\n"
	check(t, []sample{{name: "no battery", text: text, points: list(bare + " accuracy=5 ab")}})
}

func TestListsOfFormats(t *testing.T) {
	if _, err := Parse("nmea"); err == nil || !strings.Contains(err.Error(), "use json, geojson, ") || strings.Contains(err.Error(), "points") {
		t.Errorf("a format that is only read gave %v", err)
	}
	if titles := ReadableTitles(); !strings.Contains(titles, "GPX, ") || !strings.Contains(titles, ", also in zip, gzip") {
		t.Errorf("the readable formats are %q", titles)
	}
}
