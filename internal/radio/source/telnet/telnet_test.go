package telnet

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/outbound"
	"github.com/wavetrail/wavetrail/internal/radio/radiosim"
	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

const spotLine = "DX de W3ZZQ-#:    7022.2  SM3ZZQ         CW    24 dB  26 WPM  CQ      0936Z"

// telnetLog is what a client reported: states, spotted calls and "bad".
type telnetLog []string

// setup is what a test changes about a client.
type setup struct {
	Addr, Password              string
	Commands                    []string
	ConnectTimeout, ReadTimeout time.Duration
	Reconnect                   bool
}

func runTelnet(t *testing.T, client setup, until func(telnetLog) bool) (log telnetLog, reason string) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	note := func(entry string) {
		if log = append(log, entry); until != nil && until(log) {
			cancel()
		}
	}
	addr := netip.MustParseAddrPort(client.Addr)
	source.Runner{
		Source: Source{},
		Spec:   source.Spec{Host: addr.Addr().String(), Port: int(addr.Port()), Callsign: "K1ZZQ-2", Password: client.Password, Commands: client.Commands},
		Session: source.Session{
			Allow:          outbound.OfflineRule(true),
			ConnectTimeout: cmp.Or(client.ConnectTimeout, time.Minute),
			ReadTimeout:    cmp.Or(client.ReadTimeout, time.Minute),
			Received: func(_ int, s spot.Spot, err error) {
				if err == nil {
					note(s.DXCall)
				} else if !errors.Is(err, spot.ErrNotSpot) {
					note("bad")
				}
			},
		},
		Reconnect: client.Reconnect,
		Backoff:   outbound.Backoff{First: time.Millisecond, Longest: time.Second},
		OnState: func(state source.State, why string) {
			reason = why
			note(string(state))
		},
	}.Run(ctx)
	return log, reason
}

// scriptedCluster plays steps to each client: "<" reads a line, "~" waits for
// the client to leave, and anything else is sent a byte at a time. It reports
// all that the first client said.
func scriptedCluster(t *testing.T, steps ...string) (addr string, said chan string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	said = make(chan string, 100)
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			var heard strings.Builder
			in := bufio.NewReader(io.TeeReader(conn, &heard))
			for _, step := range steps {
				switch step {
				case "<":
					in.ReadString('\n')
				case "~":
					io.Copy(io.Discard, in)
				default:
					io.Copy(conn, iotest.OneByteReader(strings.NewReader(step)))
				}
			}
			conn.(*net.TCPConn).CloseWrite()
			io.Copy(io.Discard, in)
			conn.Close()
			said <- heard.String()
		}
	}()
	return listener.Addr().String(), said
}

func TestTelnetSessions(t *testing.T) {
	const call, once = "K1ZZQ-2\r\n", "connecting connected SM3ZZQ stopped"
	for name, c := range map[string]struct {
		client            setup
		steps             []string
		log, reason, said string
	}{
		"relay":    {steps: []string{"Please enter your call: ", "<", "Hello!\r\n" + spotLine + "\r\n"}, log: once, reason: "closed", said: call},
		"callsign": {steps: []string{"\xff\xfb\x01Your callsign:", "<", spotLine + "\a\a\n"}, log: once, said: call},
		"two prompts": {
			client: setup{Commands: []string{"set/skimmer", "set/ft8"}},
			steps:  []string{"Please login with a callsign\r\nPlease enter your call: \r\nlogin: ", "<", "K1ZZQ de NODE CCC >\r\n", "<", "<", "CCC >\r\n" + spotLine + "\r\n"},
			log:    once, said: call + "set/skimmer\r\nset/ft8\r\n",
		},
		"damage": {
			steps: []string{"login: ", "<", "node>\r\n", strings.Repeat("\xa0x", spot.MaxLine) + "\r\nDX de \xfe\r\n" + spotLine + "\r\n"},
			log:   "connecting connected bad bad SM3ZZQ stopped", said: call,
		},
		"refused and dropped": {
			client: setup{Reconnect: true}, steps: []string{"login: ", "<", "Sorry K1ZZQ-2 is an invalid callsign"},
			log: "connecting refused", reason: "is an invalid callsign", said: call,
		},
		"refused and asked again": {
			client: setup{Reconnect: true}, steps: []string{"login: ", "<", "That is not a valid callsign.\r\nlogin: ", "~"},
			log: "connecting refused", reason: "not a valid callsign", said: call,
		},
		"warning in the banner": {steps: []string{"login: ", "<", "Spots of invalid calls are dropped\r\nnode>\r\n" + spotLine + "\r\n"}, log: once, said: call},
		"password wanted":       {steps: []string{"login: ", "<", "password: ", "~"}, log: "connecting refused", reason: "password", said: call},
		"password given": {
			client: setup{Password: "sesame"}, steps: []string{"login: ", "<", "password: ", "<", spotLine + "\r\n"},
			log: once, said: call + "sesame\r\n",
		},
		"password asked in other words": {steps: []string{"login: ", "<", "Enter password: ", "~"}, log: "connecting refused", reason: "password", said: call},
		"password asked for the call":   {steps: []string{"login: ", "<", "Password for K1ZZQ: ", "~"}, log: "connecting refused", reason: "password", said: call},
		"password wrong": {
			client: setup{Password: "barley", Reconnect: true}, steps: []string{"login: ", "<", "password: ", "<", "Sorry\r\n"},
			log: "connecting refused", reason: "after the password", said: call + "barley\r\n",
		},
		"refused in other words": {steps: []string{"login: ", "<", "Callsign not recognised\r\n"}, log: "connecting refused", reason: "not recognised", said: call},
		"cut off":                {steps: []string{"login: ", "<", spotLine + "\r\n" + spotLine[:50]}, log: "connecting connected SM3ZZQ bad stopped", said: call},
		"idle": {
			client: setup{ReadTimeout: 300 * time.Millisecond}, steps: []string{"login: ", "<", "~"},
			log: "connecting connected stopped", reason: "sent nothing", said: call,
		},
		"no prompt": {client: setup{ConnectTimeout: 500 * time.Millisecond}, steps: []string{"~"}, log: "connecting stopped", reason: "no login prompt"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var said chan string
			c.client.Addr, said = scriptedCluster(t, c.steps...)
			log, reason := runTelnet(t, c.client, nil)
			if got := strings.Join(log, " "); got != c.log || !strings.Contains(reason, c.reason) {
				t.Errorf("got %q (%s), want %q (%s)", got, reason, c.log, c.reason)
			}
			if got := <-said; got != c.said {
				t.Errorf("the client said %q, want %q", got, c.said)
			}
		})
	}
}

func TestTelnetReconnects(t *testing.T) {
	addr, _ := scriptedCluster(t, "login: ", "<", spotLine+"\r\n")
	want := telnetLog{"connecting", "connected", "SM3ZZQ", "waiting", "connecting", "connected", "SM3ZZQ"}
	log, _ := runTelnet(t, setup{Addr: addr, Reconnect: true}, func(l telnetLog) bool { return len(l) == len(want) })
	if !slices.Equal(log, want) {
		t.Errorf("got %v", log)
	}
}

func TestTelnetLogsInToTheSimulatedRelay(t *testing.T) {
	r, err := radiosim.Listen()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	log, _ := runTelnet(t, setup{Addr: r.Addr()}, func(l telnetLog) bool {
		if len(l) == 2 {
			r.Send(spotLine)
		}
		return len(l) == 3
	})
	if !slices.Equal(log, telnetLog{"connecting", "connected", "SM3ZZQ"}) || r.MostClients() != 1 {
		t.Errorf("got %v with %d clients", log, r.MostClients())
	}
}

func readAllSpots(t *testing.T, r io.Reader) (log []string) {
	err := ReadSpots(r, time.Unix(0, 0),
		func(s spot.Spot) error { log = append(log, s.DXCall); return nil },
		func(line int, _ error) { log = append(log, fmt.Sprint(line)) })
	if err != nil {
		t.Fatal(err)
	}
	return log
}

func TestReadSpotsNumbersBadLines(t *testing.T) {
	text := "\uFEFF" + spotLine + "\r\nhello\n\nDX de X\r" + strings.Repeat("x", 1<<20) + "\n" + spotLine
	if got := readAllSpots(t, strings.NewReader(text)); !slices.Equal(got, []string{"SM3ZZQ", "4", "5", "SM3ZZQ"}) {
		t.Errorf("got %v", got)
	}
}

func FuzzReadSpotsSplitAnywhere(f *testing.F) {
	f.Add(spotLine + "\r\nDX de X\r\r\n\n" + spotLine)
	f.Fuzz(func(t *testing.T, text string) {
		whole, split := readAllSpots(t, strings.NewReader(text)), readAllSpots(t, iotest.OneByteReader(strings.NewReader(text)))
		if !slices.Equal(whole, split) {
			t.Fatalf("whole %v, split %v", whole, split)
		}
	})
}
