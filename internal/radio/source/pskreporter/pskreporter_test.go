package pskreporter

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/source/sourcetest"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func payloadOf(sender string) string {
	return `{"sq":1,"f":14075311,"md":"FT8","rp":-11,"t":1773480975,"t_tx":1773480960,"sc":"` + sender + `","sl":"fn42et","rc":"EA8-DL1ZZQ","rl":"IL38bp12","sa":291,"ra":null,"b":"20m"}`
}

func publish(broker *testbed.Mosquitto, form, payload string) {
	broker.Publish("pskr/filter/v2/20m/FT8/"+form+"/EA8-DL1ZZQ/FN42/IL38/291/", payload)
}

func TestFollowsTheFormsOfACall(t *testing.T) {
	broker := testbed.StartMosquitto(t)
	r := new(sourcetest.Recorder)
	r.Start(t, Source{}, source.Spec{Host: "127.0.0.1", Port: broker.Port, Calls: []string{"VE3/K1ZZQ"}})
	r.Expect("connected")
	publish(broker, "W1ZZQ", "not subscribed to")
	publish(broker, "K1ZZQ", payloadOf("W1ZZQ"))
	publish(broker, "K1ZZQ", payloadOf("K1ZZQ"))
	r.Expect(`spot {"spotter":"EA8-DL1ZZQ","frequency_khz":14075.311,"dx_call":"K1ZZQ","mode":"FT8","snr_db":-11`,
		`"at":"2026-03-14T09:36:00Z","band":"20m","grid":"FN42ET","spotter_grid":"IL38BP12","source":"pskreporter"`)
	publish(broker, "K1ZZQ.P", payloadOf("K1ZZQ.P"))
	r.Expect(`"dx_call":"K1ZZQ/P"`)
	publish(broker, "VE3.K1ZZQ", `{"sc":"VE3/K1ZZQ","rc":"WCF190","t":1773480975,"rp":null,"md":"WSPR"}`)
	r.Expect(`{"spotter":"WCF190","frequency_khz":0.0,"dx_call":"VE3/K1ZZQ","mode":"WSPR","spot_type"`, "09:36:15")
	publish(broker, "K1ZZQ", `{"sc":"K1ZZQ","rc":"W1ZZQ"}`)
	r.Expect("damaged: the time 1970")
	publish(broker, "K1ZZQ", strings.Repeat(" ", MaxPayload+1))
	r.Expect("damaged: the message is longer")
	broker.Stop()
	r.Expect("ended: the connection broke")
}

func TestFillIn(t *testing.T) {
	broker := testbed.StartMosquitto(t)
	for answer, want := range map[string]string{
		`<receptionReports><activeReceiver callsign="G4ZZQ"/>
		<receptionReport receiverCallsign="G4ZZQ" senderCallsign="W1ZZQ" flowStartSeconds="1773480975"/>
		<receptionReport receiverCallsign="G4ZZQ" senderCallsign="K1ZZQ" frequency="7074500" flowStartSeconds="1773480975" mode="FT8" sNR="-4"/>
		</receptionReports>`: `past {"spotter":"G4ZZQ","frequency_khz":7074.5,"dx_call":"K1ZZQ","mode":"FT8","snr_db":-4`,
		`<html>Too many queries</html>`: `warning: cannot fill in the last day of K1ZZQ: the answer is not a list of reports: "<html>Too many`,
		`<receptionReports><receptionReport senderCallsign="K1ZZQ"/></receptionReports>`: "damaged: line 1 of an answer",
	} {
		site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if want := "appcontact=me%40example.org&flowStartSeconds=-86400&rronly=1&senderCallsign=K1ZZQ"; r.URL.RawQuery != want {
				t.Errorf("the query is %s, want only %s", r.URL.RawQuery, want)
			}
			fmt.Fprint(w, answer)
		}))
		t.Cleanup(site.Close)
		r := new(sourcetest.Recorder)
		r.Start(t, Source{}, source.Spec{Host: "127.0.0.1", Port: broker.Port, URL: site.URL + "/query?appcontact=me@example.org", Calls: []string{"K1ZZQ"}})
		r.Expect("connected")
		r.Expect(want)
	}
}

func FuzzPayload(f *testing.F) {
	f.Add([]byte(payloadOf("K1ZZQ.P")))
	f.Fuzz(func(t *testing.T, text []byte) {
		s, err := parsePayload(text)
		if err == nil && (!callsign.Spelled(s.DXCall) || !callsign.Spelled(s.Spotter) || !json.Valid(s.AppendJSON(nil))) {
			t.Errorf("the report is %+v", s)
		}
	})
}
