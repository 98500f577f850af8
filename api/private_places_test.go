package api_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// northward returns a logger's rows for a drive along longitude 8.5, 0.0001 degrees (11 m) a second.
func northward(start int64, lat float64, seconds, every int) string {
	rows := "timestamp,latitude,longitude\n"
	for i := 0; i <= seconds; i += every {
		rows += fmt.Sprintf("%s,%.6f,8.5\n", time.Unix(start+int64(i), 0).UTC().Format(time.RFC3339), lat+float64(i)/10_000)
	}
	return rows
}

type sharedTrip struct {
	Name       string
	Start, End time.Time
	Extent     struct {
		Bounds [4]float64
		Meters float64 `json:"distance_m"`
	}
	Profile []struct {
		Time   time.Time
		Lat    float64
		Meters float64 `json:"distance_m"`
		Break  bool
	}
}

// linkTo makes a link that lasts an hour, and returns its route.
func linkTo(t *testing.T, s *testbed.Server, fields string, header ...string) string {
	t.Helper()
	link := testbed.Decode[struct{ URL string }](t, s.OK("POST", "/api/v1/shares", `{"hours":1,`+fields+`}`, header...))
	return strings.Replace(link.URL, s.URL+"/s/", "/api/v1/shared/", 1)
}

// annotate posts an annotation, and returns its id.
func annotate(t *testing.T, s *testbed.Server, kind, body string, header ...string) string {
	t.Helper()
	return fmt.Sprint(testbed.Decode[struct{ ID int64 }](t, s.OK("POST", "/api/v1/"+kind, body, header...)).ID)
}

func privatePlace(lat float64) string {
	return fmt.Sprintf(`{"name":"Secret","lat":%g,"lon":8.5,"private":true}`, lat)
}

const (
	theTrip = `"kind":"trip","start":"2025-06-15T14:05:00Z"`
	theDay  = `{"name":"Day out","first_day":"2025-06-15","last_day":"2025-06-15"}`
)

func TestAnOlderLinkLeavesOutPrivatePlaces(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	s.OK("POST", "/api/v1/imports?device=car&wait=1", northward(t0, 47.1, 1000, 1))
	trip, live := linkTo(t, s, theTrip+`,"device":"car"`), linkTo(t, s, `"kind":"live","device":"car"`)
	whole := testbed.Decode[sharedTrip](t, s.OK("GET", trip, ""))
	equal(t, "the bounds before", whole.Extent.Bounds, [4]float64{8.5, 47.1, 8.5, 47.2})

	places := []float64{47.1, 47.15, 47.2}
	for _, lat := range places {
		annotate(t, s, "places", privatePlace(lat))
	}
	shown := testbed.Decode[sharedTrip](t, s.OK("GET", trip, ""))
	first, last := shown.Profile[0], shown.Profile[len(shown.Profile)-1]
	breaks := 0
	for i, sample := range shown.Profile {
		for _, lat := range places {
			if sample.Lat > lat-0.00135 && sample.Lat < lat+0.00135 {
				t.Fatalf("a sample at %v is within 150 m of %v", sample.Lat, lat)
			}
		}
		if sample.Break {
			breaks++
			equal(t, "the distance across the break", sample.Meters, shown.Profile[i-1].Meters)
		}
	}
	equal(t, "breaks", breaks, 1)
	equal(t, "the name", shown.Name, "Trip")
	equal(t, "the times", fmt.Sprint(shown.Start, shown.End), fmt.Sprint(first.Time, last.Time))
	equal(t, "the bounds", shown.Extent.Bounds, [4]float64{8.5, first.Lat, 8.5, last.Lat})
	equal(t, "the distances", fmt.Sprint(first.Meters, last.Meters), fmt.Sprint(0, shown.Extent.Meters))
	equal(t, "lines in the image", strings.Count(s.OK("GET", trip+"/map.svg", ""), `l `), 2)
	if body := s.OK("GET", live, ""); !strings.Contains(body, `"position":null`) {
		t.Errorf("the live link shows %s", body)
	}

	annotate(t, s, "places", `{"name":"All","lat":47.15,"lon":8.5,"radius_m":9000,"private":true}`)
	if body := s.OK("GET", trip, "") + s.OK("GET", trip+"/map.svg", ""); strings.Contains(body, "47.") || strings.Contains(body, "2025-06") || strings.Contains(body, "<path") {
		t.Errorf("a trip that is wholly hidden shows %s", body)
	}
}

func TestALinkIsTheSameWhereverTheHiddenPartGoes(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	var answers []string
	for user, skipped := range map[string]int{"ada": 0, "bo": 8} {
		lat := 47.1 + float64(skipped)/10_000
		s.OK("POST", "/api/v1/imports?device=car&wait=1&user="+user, northward(t0+int64(skipped), lat, 600-skipped, 1))
		annotate(t, s, "places?user="+user, privatePlace(lat))
		trip := linkTo(t, s, theTrip+`,"user":"`+user+`"`)
		_, body, _ := strings.Cut(s.OK("GET", trip, ""), `"name"`)
		answers = append(answers, body+s.OK("GET", trip+"/map.svg", ""))
	}
	if answers[0] != answers[1] || !strings.Contains(answers[0], `"lat":47.16`) {
		t.Errorf("two homes 90 m apart give\n%.400s\n%.400s", answers[0], answers[1])
	}
}

func TestNoLineJumpsOverAPrivatePlace(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	s.OK("POST", "/api/v1/imports?device=phone&wait=1", northward(t0, 47.1, 1000, 200))
	annotate(t, s, "places", privatePlace(47.15))
	shown := testbed.Decode[sharedTrip](t, s.OK("GET", linkTo(t, s, theTrip), ""))
	equal(t, "the sample after the place", fmt.Sprint(shown.Profile[3].Lat, shown.Profile[3].Break), "47.16 true")
}

func TestATripLinkIsTheTripAsItsOwnerSeesIt(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	s.OK("POST", "/api/v1/imports?device=phone&wait=1", northward(t0, 47.1, 1000, 10))
	s.OK("POST", "/api/v1/imports?device=car&wait=1", northward(t0+200, 47.12, 800, 1))
	annotate(t, s, "places", `{"name":"Secret","lat":47.1,"lon":8.5}`)
	s.OK("PATCH", "/api/v1/trips?start=2025-06-15T14:05:00Z", `{"purpose":"Secret","note":"Secret"}`)
	bounds := func(fields string) [4]float64 {
		body := s.OK("GET", linkTo(t, s, fields), "")
		if strings.Contains(body, "Secret") {
			t.Errorf("the link shows %.300s", body)
		}
		return testbed.Decode[sharedTrip](t, body).Extent.Bounds
	}
	equal(t, "the car's", bounds(theTrip+`,"device":"car"`), [4]float64{8.5, 47.12, 8.5, 47.2})
	equal(t, "the joined one", bounds(theTrip), [4]float64{8.5, 47.1, 8.5, 47.2})
	annotate(t, s, "corrections", `{"kind":"stay","start":"2025-06-15T14:10:00Z","end":"2025-06-15T14:11:00Z","lat":47.16,"lon":8.5}`)
	equal(t, "up to an added stay", bounds(theTrip), [4]float64{8.5, 47.1, 8.5, 47.16})
}

func TestJourneyLinks(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	s.OK("POST", "/api/v1/imports?device=car&wait=1", northward(t0, 47.1, 1000, 1))
	s.OK("POST", "/api/v1/imports?device=car&wait=1", northward(t0+7200, 47.6, 100, 1))
	s.OK("POST", "/api/v1/imports?device=dog&wait=1", northward(t0+20_000, 48.1, 1000, 1))
	s.OK("PUT", "/api/v1/devices/timeline?device=dog", `{"left_out":true}`)
	id := annotate(t, s, "journeys", theDay)
	link := linkTo(t, s, `"kind":"journey","journey":`+id)
	summary := func() string {
		shown := testbed.Decode[struct {
			Name   string
			Extent struct {
				Bounds [4]float64
				Trips  int
			}
			Map struct {
				Features []struct{ Properties struct{ Kind string } }
			}
		}](t, s.OK("GET", link, ""))
		return fmt.Sprint(shown.Name, shown.Extent, shown.Map.Features)
	}
	equal(t, "the journey", summary(), "Day out{[8.5 47.1 8.5 47.61] 2} [{{trip}} {{gap}} {{trip}}]")
	annotate(t, s, "places", `{"name":"Secret","lat":47.6,"lon":8.5,"radius_m":2000,"private":true}`)
	s.OK("PUT", "/api/v1/journeys/"+id, `{"name":"Sunday"}`)
	const hidden = "Sunday{[8.5 47.1 8.5 47.2] 1} [{{trip}}]"
	equal(t, "no gap points at a private place", summary(), hidden)

	testbed.Run(t, password+"\n", "user", "add", "--data", s.Data, "ada", "--adopt")
	testbed.Run(t, password+"\n", "user", "add", "--data", s.Data, "bo")
	ada, bo := basic("ada", password), basic("bo", password)
	equal(t, "after adoption", summary(), hidden)
	equal(t, "her links", column(t, s, "/api/v1/shares", "name", ada...), "Sunday")
	refused(t, s.Do("POST", "/api/v1/shares", `{"kind":"journey","hours":1,"journey":`+id+`}`, bo...), 404, "NOT_FOUND", "no journey")
	equal(t, "in her name", s.Do("POST", "/api/v1/shares", `{"kind":"journey","user":"ada","hours":1,"journey":`+id+`}`, bo...).Status, 403)
	s.OK("DELETE", "/api/v1/journeys/"+id, "", ada...)
	equal(t, "after its journey", s.Do("GET", link, "").Status, 404)

	link = linkTo(t, s, `"kind":"journey","journey":`+annotate(t, s, "journeys", theDay, bo...), bo...)
	s.OK("GET", link+"/map.svg", "")
	s.OK("DELETE", "/api/v1/accounts/bo", "", ada...)
	equal(t, "after its account", s.Do("GET", link, "").Status, 404)
}
