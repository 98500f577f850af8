package api_test

import (
	"encoding/base64"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/internal/tracks/owntracks"
)

func ownTracksLocation(tid string) string {
	return fmt.Sprintf(`{"_type":"location","lat":47,"lon":8,"tst":1750000000,"tid":%q}`, tid)
}

func TestOwnTracksIsGivenNamesThatItCanSend(t *testing.T) {
	s := withAccounts(t, testbed.Options{}, "josé") // an administrator, who may post for any name
	owner := basic("josé", password)
	for device, friends := range map[string]bool{"jörg’s phone": true, "电话": true, "手机": false, "tablet": true} {
		request := fmt.Sprintf(`{"app":"owntracks","device":%q,"friends":%t}`, device, friends)
		link := testbed.Decode[struct{ Link string }](t, s.OK("POST", "/api/v1/devices/setup", request, owner...)).Link
		inline, _ := url.QueryUnescape(strings.TrimPrefix(link, "owntracks:///config?inline="))
		text, _ := base64.StdEncoding.DecodeString(inline)
		equal(t, string(text)+" is ASCII", owntracks.IsASCII(string(text)), true)
		config := testbed.Decode[struct{ URL, Username, Password, DeviceID, TID string }](t, string(text))
		equal(t, "the tid's length", len(config.TID), 2)
		header := append(basic(config.Username, config.Password), "X-Limit-U", config.Username, "X-Limit-D", config.DeviceID)
		s.OK("POST", strings.TrimPrefix(config.URL, s.URL), ownTracksLocation(config.TID), header...)
	}
	equal(t, "users", column(t, s, "/api/v1/devices", "user", owner...), "josé josé josé josé")
	equal(t, "devices", column(t, s, "/api/v1/devices", "device", owner...), "jörg’s phone tablet 手机 电话")
}

func TestFriendsHaveDifferentTIDs(t *testing.T) {
	s := testbed.Serve(t, testbed.Options{})
	for _, friend := range [][2]string{{"bob&d=phone", "ne"}, {"carol&d=phone", "NE"}, {"dan&d=phone", ""}, {"eve&d=car", "JD"}, {"fay&d=van", "JD"}} {
		s.OK("POST", "/pub?u="+friend[0], ownTracksLocation(friend[1]))
	}
	s.OK("POST", "/pub?u=carol&d=phone", `{"_type":"card","name":"Carol"}`)
	tids := func(friends string) string {
		s.OK("PUT", "/api/v1/owntracks/settings?user=ada&device=watch", `{"friends":[`+friends+`]}`)
		var list []string
		for _, message := range testbed.Decode[[]object](t, s.OK("POST", "/pub?u=ada&d=watch", "")) {
			list = append(list, message["tid"].(string))
		}
		return strings.Join(list, " ")
	}
	equal(t, "all", tids(`"fay/van","eve/car","dan/phone","carol/phone","bob/phone"`), "fv5 JD dp3 cp2 cp2 ne")
	equal(t, "carol's card and location alone", tids(`"carol/phone"`), "cp2 cp2")
	equal(t, "as stored", column(t, s, "/api/0/last?user=carol", "tid"), "NE")
}

func TestARefusedOriginIsLoggedOnce(t *testing.T) {
	const frontend = "http://frontend.example:8080"
	s := withAccounts(t, testbed.Options{}, "ada")
	stock := append(basic("ada", password), "Origin", frontend, "Host", "otrecorder")
	for range 3 {
		equal(t, "the socket", s.Do("GET", "/ws/last", "", stock...).Status, 403)
	}
	for i := range 150 {
		s.Do("GET", "/ws/last", "", "Origin", fmt.Sprint("http://other.example:", i))
	}
	s.Stop()
	equal(t, "lines about the Frontend", strings.Count(s.Log(), frontend), 1)
	equal(t, "lines in all", strings.Count(s.Log(), "allowed_origins"), 100)

	s = testbed.Serve(t, testbed.Options{Data: s.Data, Config: "[http]\nallowed_origins = ['" + frontend + "']"})
	s.Dial("/ws/last", stock...)
}
