package wsjtx

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/source/sourcetest"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// encode writes a datagram of the type, with text as Qt writes it.
func encode(kind uint32, fields ...any) (data []byte) {
	for _, field := range append([]any{uint32(magic), uint32(2), kind, "WSJT-X"}, fields...) {
		if text, ok := field.(string); ok {
			data = append(binary.BigEndian.AppendUint32(data, uint32(len(text))), text...)
		} else {
			data, _ = binary.Append(data, binary.BigEndian, field) // a wrong type shows as a short datagram
		}
	}
	return data
}

func statusOf(call, grid string) []byte {
	return encode(statusType, uint64(14_074_000), "FT8", uint32(nullText), "-15", "FT8", false, false, false, uint32(800), uint32(1500), call, grid, "", "later fields")
}

func decodeOf(message string, clock time.Duration, isNew, offAir bool) []byte {
	return encode(decodeType, isNew, uint32(clock.Milliseconds()), int32(-3), 0.2, uint32(900), "~", message, false, offAir)
}

func contactOf(myCall string) []byte {
	const march14 = uint64(2461114)
	return encode(contactType, march14, uint32(36_060_000), byte(1), "dl1zzq", "JO62", uint64(7_075_950), "FT4", "-03", "-07", "5", "", "",
		march14, uint32(39_600_000), byte(2), int32(3600), "", myCall, "FN42et")
}

func entryOf(call string) []byte {
	return encode(logType, "\n<adif_ver:5>3.1.0\n<EOH>\n<call:6>"+call+" <mode:4>MFSK <submode:3>FT4 <qso_date:8>20260314 <time_on:6>100000 <station_callsign:5>K1ZZQ <EOR>")
}

func start(t *testing.T, r *sourcetest.Recorder, setGrid bool) net.Conn {
	address := fmt.Sprint("127.0.0.1:", testbed.FreePort(t))
	r.Start(t, Source{}, source.Spec{Listen: address, SetGrid: setGrid, Calls: []string{"K1ZZQ"}})
	r.Expect("connected")
	conn, err := net.Dial("udp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	conn.SetDeadline(time.Now().Add(time.Minute))
	return conn
}

func TestSession(t *testing.T) {
	r := new(sourcetest.Recorder)
	conn := start(t, r, false)
	now := time.Now().UTC().Truncate(time.Second)
	clock := now.Sub(now.Truncate(24 * time.Hour))
	conn.Write(decodeOf("K1ZZQ G4ZZQ -01", clock, true, false)) // before any status
	conn.Write(statusOf("K1ZZQ/P", "FN42"))
	conn.Write(decodeOf("K1ZZQ/P G4ZZQ -02", clock, false, false))
	conn.Write(decodeOf("K1ZZQ/P G4ZZQ -03", clock, true, true))
	for _, message := range []string{"W1ZZQ G4ZZQ -04", "CQ DL1ZZQ JO62", "<K1ZZQ/P> DL1ZZQ -12", "K1ZZQ DL1ZZQ R-12", "K1ZZQ DL1ZZQ RR73", "K1ZZQ DL1ZZQ +01"} {
		conn.Write(decodeOf(message, clock, true, false))
	}
	r.Expect(`{"spotter":"DL1ZZQ","frequency_khz":14075.5,"dx_call":"K1ZZQ/P","mode":"FT8","snr_db":-12,"spot_type":"OTHER"`,
		now.Format(time.RFC3339), `"grid":"FN42","spotter_grid":"JO62","source":"wsjtx"`)
	r.Expect(`"snr_db":1,`, `"spotter_grid":"JO62"`)

	conn.Write(contactOf("W1ZZQ"))
	conn.Write(contactOf("K1ZZQ"))
	r.Expect(`{"spotter":"DL1ZZQ","frequency_khz":7075.95,"dx_call":"K1ZZQ","mode":"FT4","snr_db":-7,"spot_type":"CONTACT"`,
		`"at":"2026-03-14T10:00:00Z"`, `"grid":"FN42ET","spotter_grid":"JO62"`)
	conn.Write(entryOf("DL1ZZQ")) // the same contact
	conn.Write(entryOf("DL2ZZQ"))
	r.Expect(`{"spotter":"DL2ZZQ","frequency_khz":0.0,"dx_call":"K1ZZQ","mode":"FT4","spot_type":"CONTACT"`, `"source":"wsjtx"`)

	conn.Write(contactOf("K1ZZQ")[:60])
	r.Expect("damaged: a datagram of type 5: it is cut short")
	conn.Write([]byte("hello"))
	r.Expect("damaged: the datagram is not from WSJT-X")
	conn.Write(statusOf("W1ZZQ", "FN42"))
	r.Expect(`warning: WSJT-X has the call "W1ZZQ", which is not linked`)
}

func TestSetsTheGrid(t *testing.T) {
	r := new(sourcetest.Recorder)
	conn := start(t, r, true)
	conn.Write(statusOf("K1ZZQ", "FN42et"))
	r.Expect("warning: the track does not say where K1ZZQ is now")

	r.Square.Store("FN43ab")
	conn.Write(encode(closeType))
	conn.Write(statusOf("K1ZZQ", "FN42et"))
	reply := make([]byte, 100)
	n, err := conn.Read(reply)
	if want := encode(locationType, "FN43ab"); !bytes.Equal(reply[:n], want) {
		t.Errorf("the reply is %q, %v; want %q", reply[:n], err, want)
	}
}

func TestWarnsWhileTheGridIsNotTaken(t *testing.T) {
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	tracks := new(sourcetest.Recorder)
	tracks.Square.Store("FN43ab")
	s := session{Spec: source.Spec{Calls: []string{"K1ZZQ"}, SetGrid: true}, conn: conn, programs: map[string]*program{}}
	s.Tracks = tracks
	var warned []bool
	s.Warn = func(reason string) { warned = append(warned, strings.Contains(reason, "tick AutoGrid")) }
	for i, grid := range []string{"FN42", "FN42", "FN43AB"} {
		s.datagram(t.Context(), statusOf("K1ZZQ", grid), conn.LocalAddr().(*net.UDPAddr).AddrPort(), time.Now().Add(time.Duration(i)*gridEvery))
	}
	if want := []bool{false, true, false}; !slices.Equal(warned, want) {
		t.Errorf("the warnings were %v, want %v", warned, want)
	}
}

func TestDecodeGetsTheNearestDay(t *testing.T) {
	p := program{status: status{myCall: "K1ZZQ"}, stations: map[string]station{}}
	now := time.Date(2026, 3, 15, 0, 0, 1, 0, time.UTC)
	got, err := p.decoded(decode{clock: 24*time.Hour - 15*time.Second, message: "K1ZZQ DL1ZZQ -12"}, now)
	if want := now.Add(-16 * time.Second); !got.At.Equal(want) {
		t.Errorf("the time is %v, %v; want %v", got.At, err, want)
	}
}

func TestMessages(t *testing.T) {
	for text, want := range map[string]message{
		"K1ZZQ DL1ZZQ R+05":                  {to: "K1ZZQ", from: "DL1ZZQ", snr: spot.Known(5)},
		"K1ZZQ DL1ZZQ -12          a3":       {to: "K1ZZQ", from: "DL1ZZQ", snr: spot.Known(-12)},
		"W9ZZQ RR73; K1ZZQ <KH1/KH7ZZQ> -08": {to: "K1ZZQ", from: "KH1/KH7ZZQ", snr: spot.Known(-8)},
		"CQ POTA DL1ZZQ JO62":                {from: "DL1ZZQ", grid: "JO62"},
		"<...> DL1ZZQ JO62":                  {from: "DL1ZZQ", grid: "JO62"},
		"K1ZZQ DL1ZZQ RR73":                  {to: "K1ZZQ", from: "DL1ZZQ"},
		"K1ZZQ DL1ZZQ 73":                    {to: "K1ZZQ", from: "DL1ZZQ"},
		"K1ZZQ <...> -12":                    {},
		"K1ZZQ DL1ZZQ -12        ? a2":       {},
		"K1ZZQ DL1ZZQ 559 0013":              {},
		"TNX 73 GL":                          {},
	} {
		got, ok := parseMessage(text)
		if ok != (want != message{}) || ok && got != want {
			t.Errorf("%q gave %+v, %v; want %+v", text, got, ok, want)
		}
	}
}

func TestListenAddress(t *testing.T) {
	for text, want := range map[string]string{
		"localhost:2237": "127.0.0.1:2237", ":2238": "0.0.0.0:2238", "[::1]:2237": "[::1]:2237",
		"2237": "<nil>", "127.0.0.1": "<nil>", "127.0.0.1:0": "<nil>", "shack:2237": "<nil>",
	} {
		if got, _ := listenAddress(text); got.String() != want {
			t.Errorf("%q is %v, want %s", text, got, want)
		}
	}
}

func FuzzDatagram(f *testing.F) {
	f.Add(statusOf("K1ZZQ", "FN42"), decodeOf("K1ZZQ DL1ZZQ R-12", time.Hour, true, false))
	f.Add(entryOf("DL1ZZQ"), contactOf("K1ZZQ"))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		s := session{Spec: source.Spec{Calls: []string{"K1ZZQ"}}, programs: map[string]*program{}}
		s.Warn = func(string) {}
		for _, data := range [][]byte{first, second} {
			heard, err := s.datagram(t.Context(), data, netip.AddrPort{}, time.Now())
			if err == nil && (!s.Follows(heard.DXCall) || !json.Valid(heard.AppendJSON(nil))) {
				t.Errorf("the report is %+v", heard)
			}
		}
	})
}
