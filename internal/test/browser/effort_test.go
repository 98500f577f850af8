package browser

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func TestATripChartsHeartRateAndPower(t *testing.T) {
	var points strings.Builder
	for second := range 600 {
		sensors := "" // they connect after a minute
		if second >= 60 {
			sensors = fmt.Sprintf("<HeartRateBpm><Value>%d</Value></HeartRateBpm><Extensions><TPX><Watts>250</Watts></TPX></Extensions>", 100+second/10)
		}
		fmt.Fprintf(&points, "<Trackpoint><Time>%s</Time><Position><LatitudeDegrees>%f</LatitudeDegrees><LongitudeDegrees>8.5</LongitudeDegrees></Position>%s</Trackpoint>",
			noon.Add(time.Duration(second)*time.Second).Format(time.RFC3339), 47+float64(second)*0.00007, sensors)
	}
	s := serve(t, testbed.Options{})
	s.OK("POST", "/api/v1/imports?name=ride.tcx&wait=1&device=bike", `<TrainingCenterDatabase><Activity Sport="Biking">`+points.String()+"</Activity></TrainingCenterDatabase>")

	p := open(t, s.URL+"/history", noWebGL)
	p.click("#list .trip", "4.7 km")
	p.see("#charts", "106 bpm to 159 bpm")
	p.see("#charts", "up to 250 W")
	p.gone("#charts", "Cadence")
	if kml := eval[string](p, `fetch(document.querySelector('#trip [data-format="kml"]').href).then((r) => r.text())`); strings.Count(kml, "<gx:coord>") != 600 {
		t.Errorf("the trip as KML starts %.400s", kml)
	}

	link := testbed.Decode[struct{ URL string }](t, s.OK("POST", "/api/v1/shares", fmt.Sprintf(`{"device":"bike","kind":"trip","start":%q,"hours":1}`, noon.Format(time.RFC3339))))
	p.visit(link.URL)
	p.see("#charts", "Speed")
	p.gone("#charts", "Heart rate")
}
