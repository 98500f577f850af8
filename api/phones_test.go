package api_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/api/compat/osmand"
	"github.com/wavetrail/wavetrail/api/compat/overland"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

const (
	fixQuery = "lat=47&lon=8&timestamp=1750000000&speed=10"
	fixJSON  = `{"device_id":%q,"location":{"timestamp":"2025-06-15T15:06:40Z","is_moving":true,
		"coords":{"latitude":47,"longitude":8,"speed":10,"heading":-1,"altitude":-3},"battery":{"level":0.55}}}`
)

var form = []string{"Content-Type", "application/x-www-form-urlencoded"}

func TestEachAppsSpeedUnit(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	s.OK("GET", "/osmand?id=a-osmand&"+fixQuery, "")
	s.OK("POST", "/osmand?id=b-traccar7&"+fixQuery, "")
	s.OK("POST", "/osmand", fmt.Sprintf(fixJSON, "c-traccar9"))
	s.OK("POST", "/osmand", "id=d-traccar10&"+fixQuery, form...)
	s.OK("GET", "/?id=me/e-recorder&"+fixQuery, "")
	s.OK("POST", "/osmand?id=f-stated&speed_unit=kmh&"+fixQuery, "")
	equal(t, "km/h", column(t, s, "/api/v1/last", "speed_kmh"), "36 18.52 36 18.52 18.52 10")
	last := testbed.Decode[[]object](t, s.OK("GET", "/api/v1/last?device=c-traccar9", ""))[0]
	equal(t, "the JSON form", fmt.Sprint(last["battery_pct"], last["altitude_m"], last["course_deg"], last["is_moving"]), "55 -3 <nil> true")
}

func TestOneFixInThreeFormsIsOnePoint(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	equal(t, "replies", s.OK("GET", "/osmand?id=car&charge=true&foo=1&hdop=&"+fixQuery, "")+
		s.OK("POST", "/osmand", fmt.Sprintf(fixJSON, "car"))+s.OK("POST", "/", "id=car&"+fixQuery, form...), "")
	equal(t, "unknown keys are kept", column(t, s, car, "charge"), "true")
}

func TestReportsThatCanNeverBeStoredAreCountedNotRefused(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	for _, query := range []string{"batt=50", "lat=0&lon=0", "lat=47&lon=8&valid=false", "lat=47&lon=8&timestamp=noon", "lat=%7B0%7D&lon=8"} {
		s.OK("GET", "/osmand?id=car&"+query, "")
	}
	equal(t, "count", column(t, s, "/api/v1/rejected", "count"), 4)
	equal(t, "reason", column(t, s, "/api/v1/rejected", "reason"), `lat "{0}" and lon "8" are not both numbers`)
	s.OK("DELETE", "/api/v1/rejected", "")
	equal(t, "cleared", s.OK("GET", "/api/v1/rejected", "")+s.OK("GET", "/api/v1/last", ""), "[]\n[]")
	refused(t, s.Do("GET", "/osmand?"+fixQuery, ""), 400, "INVALID_REQUEST", "id=NAME")
	equal(t, "limits", fmt.Sprint(announce(t, s, "POST", "/osmand?id=car", 8*osmand.MaxBody), announce(t, s, "POST", "/overland", overland.MaxBody+1)), "413 413")
}

func feature(second int, lat float64) string {
	return fmt.Sprintf(`{"type":"Feature","geometry":{"type":"Point","coordinates":[8,%v]},
		"properties":{"timestamp":"2025-06-15T07:00:%02d-0700","speed":10,"battery_level":0.8,"device_id":"Phone"}}`, lat, second)
}

func TestOverlandBatch(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	batch := `{"locations":[` + feature(0, 47) + `,{"type":"Feature","properties":{"action":"paused"}},` + feature(1, 95) + `],"current":` + feature(9, 48) + `}`
	for range 2 {
		equal(t, "reply", s.OK("POST", "/overland", batch), `{"result":"ok"}`)
	}
	equal(t, "times", column(t, s, "/api/v1/positions?device=phone", "time"), "2025-06-15T14:00:00Z 2025-06-15T14:00:09Z")
	equal(t, "speed", column(t, s, "/api/v1/last", "speed_kmh"), 36)
	equal(t, "rejections", column(t, s, "/api/v1/rejected", "count"), 2)
	refused(t, s.Do("POST", "/overland", batch[:50]), 400, "INVALID_REQUEST", "Overland batch")
}

func TestWhatAddADeviceGivesWorksAsGiven(t *testing.T) {
	s := withAccounts(t, testbed.Options{}, "ada")
	ada := basic("ada", password)
	fill := strings.NewReplacer("{0}", "47", "{1}", "8", "{2}", "1750000000000", "{3}", "1.5", "{4}", "400", "{5}", "10", "{6}", "90",
		"%LAT", "47", "%LON", "8", "%TIME", "2025-06-15T15:06:40.000Z", "%ALT", "400", "%SPD", "10", "%DIR", "90", "%ACC", "5", "%HDOP", "", "%SAT", "0", "%BATT", "80", s.URL, "")
	for app, send := range map[string]func(path, token string){
		"osmand":    func(path, _ string) { s.OK("GET", path, "") },
		"gpslogger": func(path, _ string) { s.OK("GET", path, "") },
		"traccar":   func(path, _ string) { s.OK("POST", path, fmt.Sprintf(fixJSON, "12345")) },
		"overland":  func(path, token string) { s.OK("POST", path, `{"locations":[`+feature(0, 47)+`]}`, bearer(token)...) },
		"owntracks": func(path, token string) {
			s.OK("POST", path, `{"_type":"location","lat":47,"lon":8,"tst":1750000000,"vel":36}`, basic("ada", token)...)
		},
	} {
		setup := testbed.Decode[struct{ URL, Token, QR string }](t, s.OK("POST", "/api/v1/devices/setup", `{"app":"`+app+`","device":"my `+app+`"}`, ada...))
		send(fill.Replace(setup.URL), setup.Token)
		equal(t, app, column(t, s, "/api/v1/last?device=my+"+app, "speed_kmh", ada...), 36)
		equal(t, "its token cannot read", s.Do("GET", "/api/v1/last", "", bearer(setup.Token)...).Status, 403)
		if !strings.HasPrefix(setup.QR, "data:image/png;base64,iVBOR") {
			t.Errorf("the QR code is %.40q", setup.QR)
		}
	}
}

func TestOsmAndsHDOPIsAnAccuracy(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	const usual = "&lat=47&lon=8&timestamp=1750000000000&hdop=45.0&altitude=400&speed=1"
	for device, c := range map[string]struct{ query, agent, want string }{
		"given-out":  {usual + "&bearing=0&speed_unit=ms", "Dalvik/2.1.0", "45 <nil>"},
		"usual":      {usual, "Dalvik/2.1.0", "45 <nil>"},
		"by-agent":   {"&hdop=45&lat=47&lon=8", "OsmAnd/5.0", "45 <nil>"},
		"satellites": {usual + "&sat=7", "", "<nil> 45"},
		"both":       {usual + "&accuracy=9", "", "9 45"},
		"tracker":    {"&lat=47&lon=8&timestamp=1750000000&hdop=1.5&altitude=400&speed=1", "", "<nil> 1.5"},
	} {
		s.OK("GET", "/osmand?id="+device+c.query, "", "User-Agent", c.agent)
		path := "/api/v1/last?device=" + device
		equal(t, device, column(t, s, path, "accuracy")+" "+column(t, s, path, "hdop"), c.want)
	}
	setup := testbed.Decode[struct{ URL string }](t, s.OK("POST", "/api/v1/devices/setup", `{"app":"osmand","device":"new"}`))
	equal(t, setup.URL, strings.Contains(setup.URL, "&accuracy={3}&"), true)
}

func TestAnAltitudeThatIsNoMeasurementIsUnknown(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	s.OK("GET", "/osmand?id=a&altitude=0.0&accuracy=0.0&"+fixQuery, "")
	s.OK("GET", "/osmand?id=b&altitude=0.1&"+fixQuery, "")
	s.OK("POST", "/osmand", strings.Replace(fmt.Sprintf(fixJSON, "c"), "-3", "0", 1))
	batch := func(accuracy string) string {
		return `{"locations":[` + strings.Replace(feature(0, 47), `"speed"`, `"altitude":0,"vertical_accuracy":`+accuracy+`,"speed"`, 1) + `]}`
	}
	s.OK("POST", "/overland?device=d", batch("-1"))
	s.OK("POST", "/overland?device=e", batch("4"))
	s.OK("POST", "/api/v1/imports?wait=1&device=f", batch("-1"))
	equal(t, "altitudes", column(t, s, "/api/v1/last", "altitude_m"), "<nil> 0.1 <nil> <nil> 0 <nil>")
	equal(t, "accuracy", column(t, s, "/api/v1/last?device=a", "accuracy"), "<nil>")
}
