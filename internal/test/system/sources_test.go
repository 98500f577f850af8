package system

import (
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// TestAnAPRSTrackSetsTheGridOfWSJTX takes a position from a packet to a device, and from there to WSJT-X.
func TestAnAPRSTrackSetsTheGridOfWSJTX(t *testing.T) {
	t.Parallel()
	aprs, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer aprs.Close()
	udp := fmt.Sprint("127.0.0.1:", testbed.FreePort(t))
	s := testbed.Serve(t, testbed.Options{Config: fmt.Sprintf(`
		[[operators]]
		callsign = "K1ZZQ"
		[[feeds]]
		kind = "aprs"
		host = "127.0.0.1"
		port = %d
		[[feeds]]
		kind = "wsjtx"
		listen = %q
		set_grid = true`, aprs.Addr().(*net.TCPAddr).Port, udp)})
	server, err := aprs.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	fmt.Fprint(server, "# logresp K1ZZQ unverified, server TEST\r\n",
		"K1ZZQ-9>APRS,WIDE1-1,qAR,W1ZZQ-10:!4231.0 N/07146.0 W>090/000/A=001000\r\n",
		"W1ZZQ-10>APRS,TCPIP*,qAC,TEST:!4221.00NI07103.00W&\r\n")
	var heard string
	testbed.Eventually(t, "the gate to be placed", func() bool {
		heard = s.OK("GET", "/api/v1/heard?call=K1ZZQ", "")
		return strings.Contains(heard, `"grid":"FN42li"`) && strings.Count(s.OK("GET", "/api/v1/feeds", ""), `"connected"`) == 2
	})
	answers := heard + s.OK("GET", "/api/v1/positions?device=k1zzq-9", "")
	for _, want := range []string{`"source":"track"`, `"device":"k1zzq-9"`, `"lat":42.5175`, `"altitude_m":304.8`, `"accuracy":92.6`} {
		if !strings.Contains(answers, want) {
			t.Errorf("no %s in %s", want, answers)
		}
	}

	wsjtx, err := net.Dial("udp", udp)
	if err != nil {
		t.Fatal(err)
	}
	defer wsjtx.Close()
	const header = "\xad\xbc\xcb\xda\x00\x00\x00\x02"
	text := func(s string) string { return "\x00\x00\x00" + string(rune(len(s))) + s }
	unusedFields := strings.Repeat("\x00", 8+4*4+3+2*4)
	fmt.Fprint(wsjtx, header+"\x00\x00\x00\x01"+text("rig")+unusedFields+text("K1ZZQ/R")+text("FN31")+text(""))
	wsjtx.SetDeadline(time.Now().Add(time.Minute))
	reply := make([]byte, 100)
	n, err := wsjtx.Read(reply)
	if want := header + "\x00\x00\x00\x0b" + text("rig") + text("FN42cm"); string(reply[:n]) != want {
		t.Errorf("WSJT-X got %q, %v; want %q", reply[:n], err, want)
	}
}

func TestPOTANamesTheOperatingPlace(t *testing.T) {
	t.Parallel()
	pota := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		const activation = `"activator":"K1ZZQ","frequency":"14285","mode":"SSB","reference":"US-0817","name":"Quabbin Reservoir"`
		fmt.Fprintf(w, `[{"spotId":1,"spotTime":"2026-03-14T09:36:00","spotter":"K1ZZQ",%s},
			{"spotId":2,"spotTime":"2026-03-14T09:40:00","spotter":"W9ZZQ",%[1]s}]`, activation)
	}))
	defer pota.Close()
	s := testbed.Serve(t, testbed.Options{})
	s.OK("PUT", "/api/v1/operators/K1ZZQ", `{"home_grid":"FN32"}`)
	s.OK("PUT", "/api/v1/feeds/parks", `{"kind":"pota","url":"`+pota.URL+`"}`)
	testbed.Eventually(t, "both spots", func() bool { return strings.Contains(s.OK("GET", "/api/v1/feeds", ""), `"spots":2`) })
	places := s.OK("GET", "/api/v1/heard/places?call=K1ZZQ", "")
	if !strings.Contains(places, "Quabbin Reservoir") || !strings.Contains(places, `"receivers":1`) {
		t.Errorf("want the park, with the hunter as its one receiver, in %s", places)
	}
}
