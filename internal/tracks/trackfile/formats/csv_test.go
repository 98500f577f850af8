package formats

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/csvfile"
)

const (
	plainHead = "time,lat,lon\n"
	plainRow  = "2025-06-15T14:23:07Z,47.25,8.5\n"
)

func TestCSVLayouts(t *testing.T) {
	utc := list("assumed_utc")
	check(t, []sample{
		{
			name: "phone app in m/s", points: list("2025-06-15T14:23:07.331Z 47.25 8.5 speed_kmh=36 altitude_m=12 course_deg=90 satellites=0 accuracy=4.5"),
			text: "time,lat,lon,elevation,accuracy,bearing,speed,satellites,annotation,starttimestamp_ms\n2025-06-15T14:23:07.331Z,47.25,8.5,12,4.5,90,10,0,\"a, \"\"b\"\"\nc\",1749990000000\n",
		},
		{
			name: "padded cells and one damaged row", notices: utc, skips: list("3: 9 cells where the header has 10"),
			text: "INDEX,TAG,DATE,TIME,LATITUDE N/S,LONGITUDE E/W,HEIGHT,SPEED,HEADING,VOX\r\n" +
				"1\x00\x00,T,120304,063510,31.5S,035.25W,82\x00,12\x00,7,\x00\x00\r\n2\x00\x00,T,120304,063511x31.5S,035.25W,82\x00,12\x00,7,\x00\x00\r\n3,C,120304,63512,31.5N,035.25E,82,12,7,\r\n",
			points: list("2012-03-04T06:35:10Z -31.5 -35.25 speed_kmh=12 altitude_m=82 course_deg=7", "2012-03-04T06:35:12Z 31.5 35.25 speed_kmh=12 altitude_m=82 course_deg=7"),
		},
		{
			name: "units in cells and rows with no fix", notices: utc, skips: list("2: no fix"),
			text: "INDEX,RCR,DATE,TIME,VALID,LATITUDE,N/S,LONGITUDE,E/W,HEIGHT,SPEED,NSAT (USED/VIEW),\n" +
				"1,T,2025/06/15,14:23:06.5,No fix,1.5,N,2.5,E,1 m,0 km/h,0(7),\n2,T,2025/06/15,14:23:07.836,SPS,47.25,N,8.5,W,100 ft,10 mph,9(11),\n",
			points: list("2025-06-15T14:23:07.836Z 47.25 -8.5 speed_kmh=16.093 altitude_m=30.48 satellites=9"),
		},
		{
			name: "UTC beside local, a sign beside a letter", options: trackfile.Options{Timezone: "Asia/Tokyo"}, points: list("2025-09-11T07:26:07.040Z -33.5 18.5"),
			text: "LOCAL DATE,LOCAL TIME,UTC DATE,UTC TIME,MS,LATITUDE,N/S,LONGITUDE,E/W\n2025/9/11,9:26:7,2025/9/11,7:26:7,40,-33.5,S,18.5,E\n",
		},
		{name: "bare CR, spaces", text: "Date, Time, Latitude, Longitude\r2025/06/15, 14:23:07, 47.25, 8.5\r", points: list(bare), notices: utc},
		{
			name: "integers for date and time", options: trackfile.Options{SpeedUnit: "mph", AltitudeUnit: "ft"}, notices: utc, skips: list("2: no time"),
			text:   "longitude,latitude,altitude,speed,date,time\n8.5,47.25,100,10,0,9381400\n8.5,47.25,100,10,90817,9381550\n",
			points: list("2017-08-09T09:38:15.500Z 47.25 8.5 speed_kmh=16.093 altitude_m=30.48"),
		},
		{name: "titles, tabs, capitals", text: "Trip log\nExported at some time, by Ada\n\nLONGITUDE\tGPS Latitude (deg)\tTimeStamp\n8.5\t47.25\t1749997387\n", points: list(bare)},
		{name: "spaces", text: "time   lat  lon\n1749997387000 47.25   8.5\n", points: list(bare)},
		{name: "a row of units", text: "time,lat,lon,alt,speed\nUTC,deg,deg,ft,knots\n2025-06-15T14:23:07Z,47.25,8.5,100,10\n", points: list(bare + " speed_kmh=18.52 altitude_m=30.48")},
		{name: "integer degrees", text: "timestampMs,latitudeE7,longitudeE7\n1749997387000,472500000,85000000\n", points: list(bare)},
		{name: "degrees, minutes, seconds", text: plainHead + "1749997387,47°15'00\"N,E 8° 30.0'\n", points: list(bare)},
		{name: "NMEA's minutes", text: "time,lat,ns,lon,ew\n1749997387,4715.000,N,00830.000,E\n", points: list(bare)},
		{name: "one cell for both", text: "time,coordinates\n1749997387,\"47.25, 8.5\"\n", points: list(bare)},
		{name: "thousands", text: "time;lat;lon;alt\n1749997387;47,25;8,5;1.499\n1749997387;47,25;8,5;1 499,5\n1749997387;47,25;8,5;12,5-\n", points: list(bare+" altitude_m=1499", bare+" altitude_m=1499.5", bare+" altitude_m=-12.5")},
		{name: "another header half way", text: plainHead + plainRow + "LON,LAT,TIME\n8.5,47.25,1749997387\n", points: list(bare, bare)},
		{name: "marks for no fix", text: plainHead + "1749997387,200,200\n1749997387,-99999.9,-99999.9\n1749997387,,\n1749997387,0,0\n", skips: list("2: no fix", "3: no fix", "4: no fix", "5: 0,0")},
		{name: "a stray quote", text: "time,lat,lon,note\n1749997387,47.25,8.5,\"oops\n1749997387,47.25,8.5,ok\n", points: list(bare, bare)},
		{name: "two stray quotes", text: "time,lat,lon,note\n1749997387,47.25,8.5,\"oops\n1749997387,47.25,8.5,ok\n1749997387,47.25,8.5,6\"\n", points: list(bare, bare, bare)},
		{name: "a first cell of two lines", text: "note,time,lat,lon\n\"a\nb\",1749997387,47.25,8.5\n", points: list(bare)},
		{name: "a blank stretch", text: plainHead + strings.Repeat(plainRow, 3) + "1749997387,47.25," + strings.Repeat("\x00", 512) + "9.5\n", points: list(bare, bare, bare), skips: list("5: NUL")},
		{
			name: "units in columns", text: "time,lat,lon,speed,speed_unit,altitude,Altitude Unit\n1749997387,47.25,8.5,10,mph,100,ft\n1749997387,47.25,8.5,10,km/h,100,m\n",
			points: list(bare+" speed_kmh=16.093 altitude_m=30.48", bare+" speed_kmh=10 altitude_m=100"),
		},
		{name: "a word for a reading", text: "time,lat,lon,heading,alt\n1749997387,47.25,8.5,NE,n/a\n", points: list(bare), notices: list("bad_value")},
		{name: "no last line ending", text: plainHead + plainRow + strings.TrimSpace(plainRow), points: list(bare, bare)},
		{name: "torn in the last cell", text: plainHead + "1749997387,47.25,8.500000\n1749997388,47.25,8.5", points: list(bare), skips: list("3: cut short"), notices: list("cut_short")},
		{name: "typed by hand", text: plainHead + "1749997387,47.25,8.50\n1749997387,47.25,8.5", points: list(bare, bare)},
		{name: "torn in a time", text: "lat,lon,time\n47.25,8.5,2025-06-15T14:23:07Z\n47.25,8.5,2025-06-15T14:23:1", points: list(bare), skips: list("3: cut short"), notices: list("cut_short")},
		{name: "coordinates spoiled by grouping", text: "time;lat;lon\n1749997387;47.285.233;8.565.265\n", refusal: `latitude "47.285.233" is not a number`},
	})
}

func TestCSVPlaces(t *testing.T) {
	southWest := list("2025-06-15T14:23:07Z -33.85 -70.5")
	check(t, []sample{
		{name: "indicators", text: "time,Latitude,N/S Indicator,Longitude,E/W Indicator\n1749997387,33.85,S,70.5,W\n", points: southWest},
		{name: "letters under no name", text: "time,lat,,lon,\n1749997387,33.85,S,70.5,W\n", points: southWest},
		{name: "letters under one name", text: "time,lat,Direction,lon,Direction\n1749997387,33.85,South,70.5,West\n", points: southWest},
		{name: "letters after both", text: "time,lat,lon,a,b\n1749997387,33.85,70.5,S,W\n", points: southWest},
		{name: "one hemisphere", text: "time,lat,Hemisphere,lon\n1749997387,33.85,S,-70.5\n", points: southWest},
		{name: "both letters in a cell", text: "time,lat,lon,hemisphere\n1749997387,33.85,70.5,SW\n", points: southWest},
		{name: "a flag is no hemisphere", text: "time,lat,status,lon\n1749997387,47.25,S,8.5\n", points: list(bare)},
		{name: "sides in the header", text: "time,Latitude (°S),lon_west\n1749997387,33.85,70.5\n", points: southWest},
		{name: "sides in the header and signs", text: "time,Latitude (degrees south),Longitude (W)\n1749997387,-33.85,-70.5\n", points: southWest},
		{name: "remarks on the sign", text: "time,Latitude (negative south),Longitude (+E/-W)\n1749997387,47.25,8.5\n", points: list(bare)},
		{name: "longitude first", text: "time,\"Coordinates (lon,lat)\"\n1749997387,\"8.5,47.25\"\n", points: list(bare)},
		{name: "an array that shows its order", text: "time,coordinates\n1749997387,\"[151.2, -33.85]\"\n", points: list("2025-06-15T14:23:07Z -33.85 151.2")},
		{name: "an array that does not", text: "time,coordinates\n1749997387,\"[8.5, 47.25]\"\n", refusal: "either order"},
		{name: "an array, answered", text: "time,coordinates\n1749997387,\"[8.5, 47.25]\"\n", options: trackfile.Options{Columns: map[string]string{"coordinates": "lon_lat"}}, points: list(bare)},
		{name: "minutes near the equator", text: "time,lat,ns,lon,ew\n1749997387,0013.2000,S,00030.6000,W\n", points: list("2025-06-15T14:23:07Z -0.22 -0.51")},
		{name: "Exif", text: "GPSDateTime;GPSLatitude;GPSLongitude\n2025:06:15 14:23:07Z;33 deg 51' 0.00\" S;70 deg 30' 0.00\" W\n", points: southWest},
		{name: "integers with no scale", text: plainHead + "1749997387,472500000,85000000\n", refusal: "too large for degrees"},
	})
}

func TestColumnNumbersYieldToHeaders(t *testing.T) {
	swapped := trackfile.Options{Columns: map[string]string{"1": "timestamp", "2": "longitude", "3": "latitude", "4": "speed"}}
	said := list("column_numbers")
	check(t, []sample{
		{name: "the file they were meant for", text: "1749997387,8.5,47.25,\n", options: swapped, points: list(bare)},
		{name: "a logger's file", text: loggerHead + row1, options: swapped, points: list(point1), notices: said},
		{name: "one that lost its header", text: row1, options: swapped, points: list(point1), notices: said},
		{name: "the same order and another column", text: "time,lon,lat,celsius\n1749997387,8.5,47.25,21\n", options: swapped, points: list(bare), notices: said},
		{name: "one unknown column", text: "time,lat,lon,h\n1749997387,47.25,8.5,21\n", options: trackfile.Options{Columns: map[string]string{"4": "altitude"}}, points: list(bare + " altitude_m=21")},
		{name: "one name twice", text: "time,lat,lat\n" + plainRow, options: trackfile.Options{Columns: map[string]string{"2": "latitude", "3": "longitude"}}, points: list(bare)},
		{name: "a name overrules", text: "time,lon,lat\n" + plainRow, options: trackfile.Options{Columns: map[string]string{"lon": "latitude", "lat": "longitude"}}, points: list(bare)},
	})
}

func TestCSVTimes(t *testing.T) {
	dated := func(times ...string) string { return plainHead + strings.Join(times, ",47.25,8.5\n") + ",47.25,8.5\n" }
	at := func(times ...string) (points []string) {
		for _, when := range times {
			points = append(points, when+"Z 47.25 8.5")
		}
		return points
	}
	utc, zurich := list("assumed_utc"), trackfile.Options{Timezone: "Europe/Zurich"}
	check(t, []sample{
		{name: "a later day decides", text: dated("12/06/2025 10:00:00", "13/06/2025 10:00:00"), points: at("2025-06-12T10:00:00", "2025-06-13T10:00:00"), notices: utc},
		{name: "month first", text: dated("6/15/2025 2:23:07 PM", "6/16/2025 12:00:01 AM"), points: at("2025-06-15T14:23:07", "2025-06-16T00:00:01"), notices: utc},
		{name: "order given", text: dated("03/04/2025 10:00:00"), options: trackfile.Options{DateOrder: "mdy"}, points: at("2025-03-04T10:00:00"), notices: utc},
		{name: "the file outranks a remembered order", text: dated("6/12/2025 10:00:00", "6/13/2025 10:00:00"), options: trackfile.Options{DateOrder: "dmy"}, points: at("2025-06-12T10:00:00", "2025-06-13T10:00:00"), notices: list("date_order", "assumed_utc")},
		{name: "either order is the same", text: dated("04.04.2025 10:00:00"), points: at("2025-04-04T10:00:00"), notices: utc},
		{name: "order in the header", text: "Date (DD/MM/YYYY),Time (UTC),lat,lon\n03/04/2025,10:00:00,47.25,8.5\n", points: at("2025-04-03T10:00:00")},
		{name: "both orders", text: dated("13/06/2025 10:00:00", "06/14/2025 10:00:00"), refusal: "some dates have the day first"},
		{name: "short year, no seconds", text: dated("15/06/25 14:23"), points: at("2025-06-15T14:23:00"), notices: list("no_seconds", "short_year", "assumed_utc")},
		{name: "month name", text: dated("15-Jun-2025 14:23:07"), points: list(bare), notices: utc},
		{name: "spreadsheet days", text: dated("45823.599386574"), points: list(bare), notices: utc},
		{name: "spreadsheet days, split", text: "date,time,lat,lon\n45823,0.599386574,47.25,8.5\n", points: list(bare), notices: utc},
		{name: "a date at midnight beside a time", text: "date,time,lat,lon\n2025-06-15 00:00:00,14:23:07,47.25,8.5\n", points: list(bare), notices: utc},
		{name: "a zone", text: dated("2025-06-15 16:23:07", "2025-06-15T14:23:07Z"), options: zurich, points: list(bare, bare)},
		{name: "an offset", text: dated("2025-06-15 09:23:07"), options: trackfile.Options{Timezone: "-05:00"}, points: list(bare)},
		{name: "an offset in the header is not UTC", text: "Time (UTC+2),lat,lon\n2025-06-15 16:23:07,47.25,8.5\n", points: list(bare)},
		{name: "the header outranks a remembered zone", text: "Date,Time (GMT-04:00),lat,lon\n2025-06-15,10:23:07,47.25,8.5\n", options: zurich, points: list(bare)},
		{
			name: "a column of zones", points: list(bare, bare, bare), notices: list("zone_column"), skips: list("5: set the time zone"),
			text: "time,Time Zone,lat,lon\n2025-06-15 10:23:07,America/New_York,47.25,8.5\n2025-06-15 16:23:07,+02:00,47.25,8.5\n2025-06-15 19:53:07,5.5,47.25,8.5\n2025-06-15 09:23:07,CST,47.25,8.5\n",
		},
		{name: "a column of AM and PM", text: "date,time,AM/PM,lat,lon\n2025-06-15,2:23:07,PM,47.25,8.5\n2025-06-16,12:00:01,AM,47.25,8.5\n", points: at("2025-06-15T14:23:07", "2025-06-16T00:00:01"), notices: utc},
		{name: "AM and PM of another time", text: "utc,local time,,lat,lon\n2025-06-15 14:23:07,2025-06-15 10:23:07,AM,47.25,8.5\n", points: list(bare)},
		{name: "hours and minutes", text: "date,time,lat,lon\n2025-06-15,923,47.25,8.5\n2025-06-15,1423,47.25,8.5\n", points: at("2025-06-15T09:23:00", "2025-06-15T14:23:00"), notices: list("no_seconds", "assumed_utc")},
		{name: "lost zeros after midnight", text: "date,time,lat,lon\n2025-06-15,1423,47.25,8.5\n2025-06-15,2400,47.25,8.5\n", points: at("2025-06-15T00:14:23", "2025-06-15T00:24:00"), notices: utc},
		{name: "a column for each part", text: "Year,Month,Day,Hour,Minute,Second,lat,lon\n25,6,15,14,23,7,47.25,8.5\n", points: list(bare), notices: utc},
		{name: "parts and a clock", text: "day,month,year,time (UTC),lat,lon\n15,6,2025,14:23:07,47.25,8.5\n", points: list(bare)},
		{name: "time since boot beside UTC", text: "timestamp,time_utc_usec,lat,lon\n400000000,1749997387000000,47.25,8.5\n", points: list(bare)},
		{name: "short year first", text: dated("25/06/14 23:59:59", "25/06/15 00:00:00"), refusal: "may have the year first"},
		{
			name: "as programs print them", points: list(bare, bare, bare, bare),
			text: dated("Sun Jun 15 10:23:07 GMT-04:00 2025", "Sun Jun 15 2025 10:23:07 GMT-0400 (Eastern Daylight Time)", "2025-06-15T10:23:07-04:00[America/New_York]", "2025-06-15 2:23:07 p. m. UTC"),
		},
		{
			name: "the repeated hour, newest first", text: dated("2025-10-26 03:05:00", "2025-10-26 02:55:00", "2025-10-26 02:10:00", "2025-10-26 02:50:00", "2025-10-26 02:05:00"), options: zurich,
			points: at("2025-10-26T02:05:00", "2025-10-26T01:55:00", "2025-10-26T01:10:00", "2025-10-26T00:50:00", "2025-10-26T00:05:00"),
		},
		{
			name: "the repeated hour", text: dated("2025-10-26 02:50:00", "2025-10-26 02:10:00", "2025-10-26 02:55:00", "2025-10-26 03:05:00"), options: zurich,
			points: at("2025-10-26T00:50:00", "2025-10-26T01:10:00", "2025-10-26T01:55:00", "2025-10-26T02:05:00"),
		},
		{name: "spring forward", text: dated("2025-03-30 01:59:00", "2025-03-30 03:00:00"), options: zurich, points: at("2025-03-30T00:59:00", "2025-03-30T01:00:00")},
	})
}

func TestQuestions(t *testing.T) {
	late := plainHead + strings.Repeat("01/02/2025 14:23:07,47.25,8.5\n", csvfile.MaxLookAhead/30+1) + "13/02/2025 14:23:07,47.25,8.5\n"
	for name, c := range map[string]struct {
		text, code string
		columns    []string
		answer     trackfile.Options
		want       string
	}{
		"day or month":        {plainHead + "03/04/2025 14:23:07,47.25,8.5\n", "date_order", list("time", "lat", "lon"), trackfile.Options{DateOrder: "dmy"}, "2025-04-03T14:23:07Z 47.25 8.5"},
		"past the look-ahead": {late, "date_order", list("time", "lat", "lon"), trackfile.Options{DateOrder: "dmy"}, "2025-02-01T14:23:07Z 47.25 8.5"},
		"six digits":          {"date,time,lat,lon\n250615,142307,47.25,8.5\n", "date_order", list("date", "time", "lat", "lon"), trackfile.Options{DateOrder: "ymd"}, bare},
		"unknown names":       {"A title\nwhen,y,x\n" + plainRow, "columns", list("when", "y", "x"), trackfile.Options{Columns: map[string]string{"When": "timestamp", "y": "latitude", "x": "longitude"}}, bare},
		"one unknown name":    {"moment,lat,lon\n" + plainRow, "columns", list("moment", "lat", "lon"), trackfile.Options{Columns: map[string]string{"moment": "timestamp"}}, bare},
		"no header":           {plainRow + plainRow, "columns", list("1", "2", "3"), trackfile.Options{Columns: map[string]string{"1": "timestamp", "2": "latitude", "3": "longitude"}}, bare},
	} {
		points, _, err := readString(c.text, trackfile.Options{})
		q, asked := errors.AsType[*trackfile.Question](err)
		if !asked || q.Code != c.code || !slices.Equal(q.Columns, c.columns) || len(q.Sample) == 0 || !slices.Contains(q.Sample[0], "47.25") || len(points) > 0 {
			t.Errorf("%s: got %d points, %v, %+v", name, len(points), err, q)
		}
		if points, _, err = readString(c.text, c.answer); err != nil || show(points[0]) != c.want {
			t.Errorf("%s, answered: got %v, %v", name, points[:min(1, len(points))], err)
		}
	}
}

func TestSpeedWithNoUnit(t *testing.T) {
	// The track goes north at 10 m/s.
	drive := func(speed float64) string {
		text := "time,lat,lon,speed\n"
		for i := range 20 {
			text += fmt.Sprintf("%d,%.7f,8.5,%g\n", 1749997387+i, 47.25+float64(i)*10/111319.5, speed)
		}
		return text
	}
	for speed, want := range map[float64]string{10: "speed_kmh=36", 36: "speed_kmh=36", 19.44: "speed_kmh=36.003", 22.37: "speed_kmh=36.001", 70: `{"speed":70}`} {
		points, report, err := readString(drive(speed), trackfile.Options{})
		if err != nil || show(points[0]) != bare+" "+want || len(report.Notices) != 1 || report.Notices[0].Code != "speed_unit" {
			t.Errorf("speed %v: got %s, %v, %v", speed, show(points[0]), report.Notices, err)
		}
	}
}
