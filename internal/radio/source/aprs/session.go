package aprs

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

const (
	// maxGrids bounds the stations whose place is remembered.
	maxGrids = 10_000
	// maxFilter leaves room in a line for the rest of the login.
	maxFilter = MaxLine - 80
	// keepAlive is how often we speak, since a server drops a client that is silent for two days.
	keepAlive = time.Hour
)

// session is one connection to a server.
type session struct {
	source.Spec
	source.Session
	conn net.Conn

	connected bool
	lastSent  time.Time
	// watched are the receivers whose beacons the filter asks for, the latest to have heard us first.
	watched []string
	grids   map[string]string // of receivers, by name
}

func (s *session) run(ctx context.Context) error {
	login := fmt.Sprintf("user %s pass -1 vers Wavetrail %s filter %s", s.loginCall(), s.Version, s.filter())
	if err := s.send(login); err != nil {
		return err
	}
	s.conn.SetReadDeadline(time.Now().Add(s.ConnectTimeout))
	lines := bufio.NewReaderSize(s.conn, 2*MaxLine)
	for {
		line, err := readLine(lines)
		if err != nil {
			return s.whyEnded(err)
		}
		if err := s.line(ctx, line); err != nil {
			return err
		}
		if s.connected {
			s.conn.SetReadDeadline(time.Now().Add(s.ReadTimeout))
		}
		if time.Since(s.lastSent) > keepAlive {
			if err := s.send("# still listening"); err != nil {
				return err
			}
		}
	}
}

// readLine keeps no more of a line than r's buffer holds, which is enough to see that it is too long.
func readLine(r *bufio.Reader) (string, error) {
	start, err := r.ReadSlice('\n')
	line := strings.TrimRight(string(start), "\r\n")
	for errors.Is(err, bufio.ErrBufferFull) {
		_, err = r.ReadSlice('\n')
	}
	return line, err
}

// loginCall has no portable prefix or suffix, since APRS-IS takes none.
func (s *session) loginCall() string {
	if callsign.CheckLogin(s.Callsign) != nil {
		return callsign.Base(s.Calls[0])
	}
	if strings.Contains(s.Callsign, "/") {
		return callsign.Base(s.Callsign)
	}
	return s.Callsign
}

// filter asks for the packets of the followed calls with any SSID, and of as many receivers as fit.
func (s *session) filter() string {
	filter := "b/" + strings.Join(s.BaseCalls(), "*/") + "*"
	for i, receiver := range s.watched {
		if len(filter)+1+len(receiver) > maxFilter {
			s.watched = s.watched[:i]
			break
		}
		filter += "/" + receiver
	}
	return filter
}

func (s *session) send(line string) error {
	s.lastSent = time.Now()
	s.conn.SetWriteDeadline(s.lastSent.Add(s.ConnectTimeout))
	if _, err := io.WriteString(s.conn, line+"\r\n"); err != nil {
		return fmt.Errorf("the connection broke: %w", err)
	}
	return nil
}

func (s *session) whyEnded(err error) error {
	silent := errors.Is(err, os.ErrDeadlineExceeded)
	switch {
	case silent && s.connected:
		return fmt.Errorf("the server sent nothing for %v", s.ReadTimeout)
	case silent:
		return fmt.Errorf("the server did not answer the login within %v", s.ConnectTimeout)
	case errors.Is(err, io.EOF):
		return errors.New("the server closed the connection")
	}
	return fmt.Errorf("the connection broke: %w", err)
}

func (s *session) line(ctx context.Context, line string) error {
	if line == "" || line[0] == '#' {
		s.Received(len(line), spot.Spot{}, spot.ErrNotSpot)
		return s.remark(strings.TrimLeft(spot.Clean([]byte(line)), "# "))
	}
	p, err := parsePacket(line)
	if err != nil {
		s.Received(len(line), spot.Spot{}, err)
		return nil
	}
	s.ready()
	arrival := time.Now().UTC().Truncate(time.Second)
	position, damage := p.position(arrival)
	if damage == nil {
		if err := s.locate(ctx, p.source, position); err != nil {
			return err
		}
	}
	receiver := p.firstReceiver()
	if receiver == "" || !s.Follows(p.source) {
		if damage == nil || errors.Is(damage, errNoPosition) {
			damage = spot.ErrNotSpot
		}
		s.Received(len(line), spot.Spot{}, damage)
		return nil
	}
	s.Received(len(line), spot.Spot{
		Source: spot.APRS, Mode: spot.Packet, Type: spot.OtherType, At: arrival,
		DXCall: p.source, Spotter: receiver, SpotterGrid: s.grids[receiver],
	}, nil)
	return s.watch(receiver)
}

// remark acts on what the server itself says.
func (s *session) remark(text string) error {
	switch lower := strings.ToLower(text); {
	case s.connected:
	case strings.HasPrefix(lower, "logresp"):
		s.ready()
	case strings.HasPrefix(lower, "invalid"), strings.Contains(lower, "not allowed"):
		return source.Refusal(text)
	}
	return nil
}

func (s *session) ready() {
	if !s.connected {
		s.connected = true
		s.Connected()
	}
}

// locate stores a followed call's position. Any station's may also place it as a receiver.
func (s *session) locate(ctx context.Context, station string, p source.Position) error {
	if s.Follows(station) {
		if err := s.Tracks.Add(ctx, station, p); err != nil {
			s.Warn(fmt.Sprintf("a position of %s was not stored: %v", station, err))
		} else {
			s.Warn("")
		}
	}
	old, known := s.grids[station]
	if known || len(s.grids) < maxGrids {
		s.grids[station] = gridOf(p)
	}
	if old == "" && slices.Contains(s.watched, station) {
		return s.Store.PlaceReceiver(ctx, source.Receiver{Name: station, Grid: gridOf(p)})
	}
	return nil
}

// gridOf is no finer than the position is sure.
func gridOf(p source.Position) string {
	const subsquareHeight = 2.5 * metresPerMinute
	grid := strings.ToUpper(callsign.Grid(p.Lat, p.Lon))
	if p.Accuracy != nil && *p.Accuracy > subsquareHeight {
		return grid[:4]
	}
	return grid
}

// watch asks for the beacons of a receiver, which say where it is.
func (s *session) watch(receiver string) error {
	if slices.Contains(s.watched, receiver) {
		return nil
	}
	s.watched = slices.Insert(s.watched, 0, receiver)
	return s.send("#filter " + s.filter())
}
