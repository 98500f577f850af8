package wsjtx

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

const (
	maxPrograms = 16
	// maxStations bounds the stations that are remembered for each program.
	maxStations = 10_000
	// repeatWindow is how long a station's same report counts as a repeat. It sends one until that is answered.
	repeatWindow = 10 * time.Minute
	// gridEvery is the shortest time between two looks at the track.
	gridEvery = 10 * time.Second
)

// session is the time for which one socket is open.
type session struct {
	source.Spec
	source.Session
	conn       *net.UDPConn
	programs   map[string]*program // by id
	lastLogged spot.Spot
}

// program is what is known of a running WSJT-X.
type program struct {
	status
	stations map[string]station // that it has decoded, by call

	gridChecked time.Time
	gridSent    string
}

type station struct {
	grid     string
	snr      spot.Reading // its latest report of our signal
	reported time.Time
}

// datagram returns the report that a datagram holds, or spot.ErrNotSpot.
func (s *session) datagram(ctx context.Context, data []byte, from netip.AddrPort, now time.Time) (spot.Spot, error) {
	d, err := parseDatagram(data)
	if err != nil {
		return spot.Spot{}, err
	}
	p := s.program(d.id)
	switch body := d.body.(type) {
	case closing:
		delete(s.programs, d.id)
		return spot.Spot{}, spot.ErrNotSpot
	case contact:
		return s.logged(body.spot())
	case logEntry:
		return s.logged(body.spot(p.myCall))
	case decode:
		if s.Follows(p.myCall) {
			return p.decoded(body, now)
		}
	case status:
		p.status = body
		p.noteGrid(body.dxCall, body.dxGrid)
		if !s.Follows(p.myCall) {
			s.Warn(fmt.Sprintf("WSJT-X has the call %.32q, which is not linked or not followed", p.myCall))
		} else if !s.SetGrid {
			s.Warn("")
		}
	}
	if s.SetGrid && s.Follows(p.myCall) && !p.transmitting && now.Sub(p.gridChecked) >= gridEvery {
		p.gridChecked = now
		s.Warn(s.setGrid(ctx, p, d, from))
	}
	return spot.Spot{}, spot.ErrNotSpot
}

func (s *session) program(id string) *program {
	if s.programs[id] == nil {
		if len(s.programs) == maxPrograms {
			clear(s.programs) // those that still run send their status again
		}
		s.programs[id] = &program{stations: map[string]station{}}
	}
	return s.programs[id]
}

// setGrid sends the track's square if the program has another, and returns what is amiss.
func (s *session) setGrid(ctx context.Context, p *program, d datagram, to netip.AddrPort) (warning string) {
	grid, err := s.Tracks.Grid(ctx, p.myCall)
	switch {
	case err != nil:
		return "cannot read the track: " + err.Error()
	case grid == "":
		return fmt.Sprintf("the track does not say where %s is now, so WSJT-X keeps its grid", p.myCall)
	case strings.EqualFold(grid, p.myGrid):
		p.gridSent = ""
		return ""
	case grid == p.gridSent:
		warning = "WSJT-X does not take the track's grid: in its settings, tick AutoGrid and Accept UDP requests"
	}
	p.gridSent = grid
	if _, err := s.conn.WriteToUDPAddrPort(locationDatagram(d, grid), to); err != nil {
		return "cannot send the grid to WSJT-X: " + err.Error()
	}
	return warning
}

// logged passes on a contact of a followed call, once.
func (s *session) logged(c spot.Spot, err error) (spot.Spot, error) {
	if err != nil {
		return c, err
	}
	if !s.Follows(c.DXCall) || c.Spotter == s.lastLogged.Spotter && c.At.Equal(s.lastLogged.At) {
		return spot.Spot{}, spot.ErrNotSpot
	}
	s.lastLogged = c
	return c, nil
}

// decoded returns a station's report of the program's own signal.
func (p *program) decoded(d decode, now time.Time) (spot.Spot, error) {
	m, ok := parseMessage(d.message)
	if !ok || d.unreliable {
		return spot.Spot{}, spot.ErrNotSpot
	}
	p.noteGrid(m.from, m.grid)
	if !m.snr.Known || callsign.Base(m.to) != callsign.Base(p.myCall) {
		return spot.Spot{}, spot.ErrNotSpot
	}
	// A decode has no date, so it gets the day that puts it nearest to now.
	at := now.Add(-d.clock).Round(24 * time.Hour).Add(d.clock)
	receiver := p.stations[m.from]
	if receiver.snr == m.snr && at.Sub(receiver.reported) < repeatWindow {
		return spot.Spot{}, spot.ErrNotSpot
	}
	p.remember(m.from, station{grid: receiver.grid, snr: m.snr, reported: at})
	return source.Report{
		Source: spot.WSJTX, Sender: p.myCall, SenderGrid: p.myGrid, Receiver: m.from, ReceiverGrid: receiver.grid,
		KHz: float64(p.dialHz+uint64(p.txOffsetHz)) / 1000, Mode: p.mode, SNR: m.snr, At: at,
	}.Spot()
}

// noteGrid remembers a station's square, since the message with its report has no room for it.
func (p *program) noteGrid(call, grid string) {
	if _, _, ok := callsign.ParseGrid(grid); ok && callsign.Spelled(call) {
		known := p.stations[call]
		known.grid = grid
		p.remember(call, known)
	}
}

func (p *program) remember(call string, s station) {
	if len(p.stations) == maxStations {
		clear(p.stations)
	}
	p.stations[call] = s
}
