package system

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/storage"

	"github.com/wavetrail/wavetrail/storage/storagetest"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// person is someone with a full token.
type person struct {
	t      *testing.T
	server *testbed.Server
	header []string
}

// join creates an account from the shell, and returns its owner with what the command said.
func join(t *testing.T, s *testbed.Server, name string, flags ...string) (person, string) {
	t.Helper()
	cmd := testbed.Command(t, append([]string{"user", "add", "--data", s.Data, name}, flags...)...)
	cmd.Stdin = strings.NewReader("correct horse")
	said, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	token := strings.TrimSpace(testbed.Run(t, "", "token", "add", "--data", s.Data, name))
	return person{t, s, []string{"Authorization", "Bearer " + token}}, string(said)
}

// try sends "METHOD PATH", where a path without a leading slash is under /api/v1/.
func (p person) try(request, body string) testbed.Reply {
	method, path, _ := strings.Cut(request, " ")
	if !strings.HasPrefix(path, "/") {
		path = "/api/v1/" + path
	}
	return p.server.Do(method, path, body, p.header...)
}

// does wants the request to succeed with all of the texts in its answer, but none that starts with !.
func (p person) does(request, body string, texts ...string) string {
	p.t.Helper()
	reply := p.try(request, body)
	if reply.Status >= 300 {
		p.t.Fatalf("%s: %d %s", request, reply.Status, reply.Body)
	}
	for _, text := range texts {
		if text, absent := strings.CutPrefix(text, "!"); strings.Contains(reply.Body, text) == absent {
			p.t.Errorf("%s: having %q should be %v, in %.500s", request, text, !absent, reply.Body)
		}
	}
	return reply.Body
}

func (p person) gets(status int, request, body string) {
	p.t.Helper()
	if reply := p.try(request, body); reply.Status != status {
		p.t.Errorf("%s: got %d %.300s, want %d", request, reply.Status, reply.Body, status)
	}
}

// shares makes a link, and returns the request that follows it.
func (p person) shares(body string) string {
	p.t.Helper()
	_, token, _ := strings.Cut(testbed.Decode[struct{ URL string }](p.t, p.does("POST shares", body)).URL, "/s/")
	return "GET shared/" + token
}

func location(tst int, lat float64) string {
	return fmt.Sprintf(`{"_type":"location","tst":%d,"lat":%v,"lon":8}`, 1750100000+tst, lat)
}

const sharedTrip = `{"device":%q,"kind":"trip","start":"2025-06-15T14:01:00Z","hours":1}`

func TestEverythingFollowsARenameAndAMerge(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	ada, _ := join(t, s, "ada")
	bo, _ := join(t, s, "bo")
	ada.does("POST imports?wait=1&device=carr", testbed.Card(0, 300))
	ada.does("POST /pub?d=carr", `{"_type":"waypoint","desc":"garage","lat":47.1,"lon":8,"rad":50,"tst":1}`)
	ada.does("POST /pub?d=carr", `{"_type":"transition","event":"leave","desc":"garage","tst":1749996010}`)
	ada.does("POST /pub?d=van", `{"_type":"waypoint","desc":"depot","lat":47.2,"lon":8,"rad":50,"tst":2}`)
	ada.does("PUT owntracks/settings?device=carr", `{"secret":"sesame"}`)
	ada.does("PUT grants?device=carr&reader=bo", "")
	ada.does("PUT operators/K1ZZQ", `{"devices":["carr"]}`)
	bo.does("PUT owntracks/settings?device=phone", `{"friends":["ada/carr"]}`)
	token := testbed.Decode[struct{ Token string }](t, ada.does("POST tokens", `{"device":"carr"}`)).Token
	phone := person{t, s, []string{"Authorization", "Bearer " + token}}
	link := ada.shares(fmt.Sprintf(sharedTrip, "carr"))
	socket := s.Dial("/api/v1/stream?device=ada/carr", bo.header...)
	socket.Expect("hello")

	for i, change := range [][]string{{"rename", "ada/carr", "car"}, {"merge", "ada/car", "van"}} {
		testbed.Run(t, "", append([]string{"device", change[0], "--data", s.Data}, change[1:]...)...)
		now := change[2]
		phone.does("POST positions", location(2*i, 47.3), `"added":1`)
		ada.does("POST /pub?d=Carr", location(2*i+1, 47.3))
		if got := socket.Expect("location.stored")["device"]; got != now {
			t.Errorf("the reader's socket names the device %v", got)
		}
		socket.Expect("location.stored")
		bo.does("GET devices?user=ada", "", fmt.Sprintf(`"device":%q,"points":%d`, now, 302+2*i), `"ada/carr"`, `!"device":"carr"`)
		bo.does("GET owntracks/settings?device=phone", "", `["ada/`+now+`"]`)
		bo.does("POST /pub?d=phone", location(0, 10), `"topic":"owntracks/ada/`+now+`"`)
		bo.does(link, "", `"profile":[{`)
		ada.does("GET operators/K1ZZQ", "", `["`+now+`"]`)
		ada.does("GET owntracks/settings?device="+now, "", `"has_secret":true`)
		ada.does("GET transitions?device="+now, "", "garage")
		ada.does("GET imports", "", `"device":"`+now+`"`)
	}
	ada.does("GET regions?device=van", "", "garage", "depot")
	ada.does("DELETE imports/1", "", `"removed":300`)
	bo.gets(404, link, "")

	ada.gets(409, "DELETE positions?all=1&device=carr", "")
	ada.does("DELETE devices/old-names?device=carr", "")
	ada.does("POST positions?device=carr", location(9, 47.3))
	bo.gets(403, "GET positions?user=ada&device=carr", "")
	ada.does("PUT owntracks/settings?device=carr", `{"secret":"another"}`)
	ada.gets(409, "POST devices/merge?device=carr", `{"into":"van"}`)
	if list := testbed.Run(t, "", "device", "list", "--data", s.Data); !strings.Contains(list, "ada/van\t4\t2025-06-16\t2025-06-16\twas ada/car\n") {
		t.Errorf("device list gave %s", list)
	}
	testbed.Run(t, "", "check", "--data", s.Data)
}

func TestTheHistoryOfMeIsTakenOver(t *testing.T) {
	for _, later := range []bool{false, true} {
		s := testbed.Serve(t, testbed.Options{Config: "[[operators]]\ncallsign = 'K3ZZQ'\ndevices = ['phone']\n"})
		me := person{t: t, server: s}
		me.does("POST imports?wait=1&device=phone", testbed.Card(0, 300))
		me.does("PUT operators/K1ZZQ", `{"home_grid":"FN42"}`)
		link := me.shares(fmt.Sprintf(sharedTrip, "phone"))
		ada, said := join(t, s, "ada", fmt.Sprint("--adopt=", !later))
		if !strings.Contains(said, "1 device with 300 positions") {
			t.Errorf("user add said %q", said)
		}
		ada.does("POST positions?device=phone", location(0, 47.3))
		if later {
			ada.does("GET unclaimed", "", `{"name":"me","devices":1,"positions":300,"annotations":0}`)
			ada.does("POST unclaimed/me/adopt", "")
		}
		ada.does("POST /pub?u=me&d=phone", location(1, 47.3))
		ada.does("GET devices", "", `"user":"ada","device":"phone","points":302`, `!"user":"me"`)
		ada.does("GET operators", "", `"K1ZZQ","user":"ada"`, `"K3ZZQ","user":"ada"`)
		ada.does("GET shares", "", `"user":"ada"`)
		me.does(link, "")

		// Another administrator looks after the name me, but not after what has left it.
		bo, _ := join(t, s, "bo", "--admin")
		bo.try("POST /pub?u=me&d=phone", location(2, 12))
		ada.does("GET last?device=phone", "", `!"lat":12`)
		ada.does("DELETE imports/1", "", `"removed":300`)
	}
}

func TestANewAccountInheritsNoReadersAndNoSecrets(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	ada, _ := join(t, s, "ada")
	bo, _ := join(t, s, "bo")
	cy, _ := join(t, s, "cy")
	bo.does("POST /pub?d=phone", location(0, 47.1))
	bo.does("POST /pub?d=phone", location(1, 95))
	bo.does("PUT operators/K1ZZQ", `{"home_grid":"FN42"}`)
	bo.does("PUT owntracks/settings?device=phone", `{"secret":"sesame"}`)
	bo.gets(422, "POST imports?wait=1&device=none&name=diary.txt", "dear diary")
	own := bo.shares(`{"device":"phone","kind":"live","hours":1}`)

	said, err := testbed.Command(t, "user", "remove", "--data", s.Data, "bo").CombinedOutput()
	if err != nil || !strings.Contains(string(said), "1 device with 1 position") {
		t.Fatalf("user remove said %s, %v", said, err)
	}
	cy.gets(404, own, "")
	ada.does("PUT grants?user=bo&reader=cy", "")
	meanwhile := ada.shares(`{"user":"bo","device":"phone","kind":"live","hours":1}`)

	bo, told := join(t, s, "bo")
	if !strings.Contains(told, "1 device with 1 position") {
		t.Errorf("user add said %q", told)
	}
	bo.does("POST /pub?d=phone", location(2, 47.2), "!encrypted")
	cy.gets(403, "GET last?user=bo&device=phone", "")
	cy.gets(404, meanwhile, "")
	bo.does("GET operators", "", "!K1ZZQ")
	bo.does("GET imports", "", "!diary")
	bo.does("GET rejected", "", "!95")
	bo.does("GET devices", "", `"points":2`)

	ada.does("DELETE accounts/bo", "")
	ada.does("POST accounts", `{"name":"bo","password":"correct horse","delete_data":true}`, `"positions":0`)
	cy.does("POST positions?device=phone", location(0, 47.1))
	ada.does("DELETE accounts/cy?delete_data=1", "")
	ada.does("GET devices", "", "!phone")
	testbed.Run(t, "", "check", "--data", s.Data)
}

func TestAnAdministratorPostsForANameWithoutAnAccount(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	ada, _ := join(t, s, "ada")
	ada.does("POST /pub?d=phone", location(0, 47.1))
	ada.does("POST /pub?u=grandma&d=phone", location(1, 12))
	ada.does("POST positions?user=grandpa&device=phone", location(1, 12))
	ada.does("GET positions?device=phone", "", `!"lat":12`)
	ada.does("GET users", "", "grandma", "grandpa")
}

func TestALinkShowsOnlyWhatIsLeftOfItsTrip(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	me := person{t: t, server: s}
	me.does("POST imports?wait=1&device=car", testbed.Card(0, 2000))
	link := me.shares(fmt.Sprintf(sharedTrip, "car"))
	me.does("DELETE positions?device=car&to=2025-06-15T14:30:00Z", "")
	name := testbed.Decode[[]struct{ Name string }](t, me.does("GET trips", ""))[0].Name
	me.does(link, "", `"start":"2025-06-15T14:30:00Z"`, `"name":"`+name+`"`)
	me.does("DELETE positions?device=car&all=1", "")
	me.does("POST imports?wait=1&device=car", testbed.Card(0, 2000))
	me.gets(404, link, "")
}

func TestADeviceGoesWithItsOnlyImport(t *testing.T) {
	me := person{t: t, server: testbed.Serve(t, testbed.Options{})}
	me.does("PUT devices/import-options?device=car", `{"date_order":"dmy"}`)
	me.does("PUT devices/extra?device=van", `{"plate":"ZG 1"}`)
	for i, device := range []string{"car", "van"} {
		me.does("POST imports?wait=1&device="+device, testbed.Card(0, 10))
		me.does(fmt.Sprint("DELETE imports/", i+1), "")
	}
	me.does("GET devices", "", "van", "!car")
}

// endLeases spares a test the wait for a killed server's leases to run out.
func endLeases(t *testing.T, db *storage.DB) {
	if _, err := db.Pointers().DeletePrefix(t.Context(), storage.LocalPrefix+"lease/"); err != nil {
		t.Fatal(err)
	}
}

func TestAJobThatIsKilledFinishesAfterTheRestart(t *testing.T) {
	t.Parallel()
	const rows = 60_000
	s := testbed.Serve(t, testbed.Options{})
	me := person{t: t, server: s}
	card, db := testbed.Card(0, rows), storagetest.Of(t, s.Data)
	for _, job := range []struct{ before, request, body, want string }{
		{"a", "POST imports/1/move", `{"device":"b"}`, "me/b 60000"},
		{"c", "POST devices/merge?device=c", `{"into":"b"}`, "me/b 60000"},
		{"", "DELETE positions?device=b&from=2025-06-15T14:00:10Z", "", "me/b 10"},
		{"d", "DELETE devices?device=d", "", "me/b 10"},
		{"e", "DELETE imports/4", "", "me/b 10"},
		{"ada/b", "POST accounts", `{"name":"ada","password":"correct horse","adopt":true}`, "ada/b 60000"},
	} {
		if user, device, both := strings.Cut(job.before, "/"); both {
			me.does("POST imports?wait=1&device=b", card)
			me.does("POST positions?user="+user+"&device="+device, `{"tst":1749996000,"lat":47.1,"lon":8}`)
		} else if job.before != "" {
			me.does("POST imports?wait=1&device="+job.before, card)
		}
		pending := func() int {
			jobs, err := db.Jobs(context.Background(), "")
			if err != nil {
				t.Fatal(err)
			}
			return len(jobs)
		}
		method, path, _ := strings.Cut(job.request, " ")
		go me.server.Try(method, "/api/v1/"+path, job.body)
		testbed.Eventually(t, job.request+" to begin", func() bool { return pending() > 0 })
		me.server.Kill()
		if pending() == 0 {
			t.Fatalf("%s ended before the kill", job.request)
		}
		endLeases(t, db)
		me.server = testbed.Serve(t, testbed.Options{Data: s.Data})
		testbed.Eventually(t, job.request+" to end", func() bool { return pending() == 0 })
		list := testbed.Run(t, "", "device", "list", "--data", s.Data)
		if strings.Count(list, "\n") != 1 || strings.Join(strings.Fields(list)[:2], " ") != job.want {
			t.Fatalf("after %s the devices are %s", job.request, list)
		}
	}
	testbed.Run(t, "", "check", "--data", s.Data)
}
