package aprs

import (
	"bufio"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/source/sourcetest"
)

// server is the far end of a session.
type server struct {
	t *testing.T
	net.Conn
	lines *bufio.Reader
}

func connect(t *testing.T, r *sourcetest.Recorder, spec source.Spec) server {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	spec.Host = "127.0.0.1"
	spec.Port = listener.Addr().(*net.TCPAddr).Port
	r.Start(t, Source{}, spec)
	conn, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	conn.SetDeadline(time.Now().Add(time.Minute))
	s := server{t, conn, bufio.NewReader(conn)}
	s.say("# aprsc 2.1")
	return s
}

func (s server) say(line string) { fmt.Fprint(s, line, "\r\n") }

func (s server) expect(want string) {
	s.t.Helper()
	if got, err := s.lines.ReadString('\n'); got != want+"\r\n" {
		s.t.Fatalf("the client sent %q, %v; want %q", got, err, want)
	}
}

func TestSession(t *testing.T) {
	r := &sourcetest.Recorder{Known: []source.Receiver{{Name: "N1ZZQ", Grid: "FN31AA"}}}
	s := connect(t, r, source.Spec{Calls: []string{"EA8/K1ZZQ", "G4ZZQ"}})
	s.expect("user K1ZZQ pass -1 vers Wavetrail 1.2 filter b/K1ZZQ*/G4ZZQ*/N1ZZQ")
	s.say("# logresp K1ZZQ unverified, server T2TEST")
	r.Expect("connected")

	s.say("K1ZZQA>APRS,qAR,W1ZZQ-10:!4130.00N/07145.00W>another call")
	s.say("K1ZZQ-9>APRS,qAR,W1ZZQ-10:!4230.00N/07145.00W>")
	r.Expect("position of K1ZZQ-9 at 42.5000,-71.7500")
	r.Expect(`{"spotter":"W1ZZQ-10","frequency_khz":0.0,"dx_call":"K1ZZQ-9","mode":"PKT"`, `Z","source":"aprs"}`)
	s.expect("#filter b/K1ZZQ*/G4ZZQ*/W1ZZQ-10/N1ZZQ")

	s.say("W1ZZQ-10>APRS,TCPIP*,qAC,T2TEST:;REPEATER *111111z1000.00N/01000.00Er")
	s.say("W1ZZQ-10>APRS,TCPIP*,qAC,T2TEST:!4221.00NI07103.00W&")
	r.Expect("placed W1ZZQ-10 in FN42LI")
	s.say("K1ZZQ-9>APRS,qAR,W1ZZQ-10:;CAMP     *111111z1000.00N/01000.00E;")
	r.Expect(`"spotter_grid":"FN42LI"`)
	s.say("K1ZZQ-9>APRS,N1ZZQ*,qAR,W1ZZQ-10:>no position")
	r.Expect(`"spotter":"N1ZZQ"`, `"spotter_grid":"FN31AA"`)

	s.say(strings.Repeat("K1ZZQ>APRS:", 1000))
	r.Expect("damaged: the line is longer than 512 bytes")
	s.say("G4ZZQ-5>APRS,TCPIP*,qAC,T2TEST:=5130.00N/00006.00W$")
	r.Expect("position of G4ZZQ-5 at 51.5000,-0.1000")
	fmt.Fprint(s, "G4ZZQ-5>APRS,TCPIP*,qAC,T2TEST:=5130.00N/00006.00W$/A=00")
	s.Close()
	r.Expect("ended: the server closed the connection")
}

func TestRefusal(t *testing.T) {
	r := new(sourcetest.Recorder)
	s := connect(t, r, source.Spec{Callsign: "W1ZZQ-3", Calls: []string{"K1ZZQ"}})
	s.expect("user W1ZZQ-3 pass -1 vers Wavetrail 1.2 filter b/K1ZZQ*")
	s.say("# Login by user not allowed")
	r.Expect("ended: the server refused the login: Login by user not allowed")
}

func TestFilterKeepsTheLatestReceiversThatFit(t *testing.T) {
	s := session{Spec: source.Spec{Calls: []string{"K1ZZQ"}}}
	for i := range 100 {
		s.watched = append(s.watched, fmt.Sprint("W1ZZQ-", i))
	}
	filter := s.filter()
	if len(filter) > maxFilter || !strings.HasPrefix(filter, "b/K1ZZQ*/W1ZZQ-0/") || strings.Count(filter, "W1ZZQ") != len(s.watched) {
		t.Errorf("the filter for %d receivers is %s", len(s.watched), filter)
	}
}
