// Package radiosim simulates a Reverse Beacon Network relay on loopback, so that
// the demo and the tests reach the real telnet client.
package radiosim

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

const (
	loginTimeout = time.Minute
	writeTimeout = 30 * time.Second
)

// Relay is a telnet server that asks for a call and then sends what it is given.
type Relay struct {
	listener net.Listener
	serving  sync.WaitGroup

	mu      sync.Mutex
	conns   map[net.Conn]bool // true once logged in
	clients int
	most    int
	closed  bool
}

// Listen starts a relay on a free port of 127.0.0.1.
func Listen() (*Relay, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("starting the simulated relay: %w", err)
	}
	r := &Relay{listener: listener, conns: map[net.Conn]bool{}}
	r.serving.Go(r.accept)
	return r, nil
}

// Addr returns the relay's host:port.
func (r *Relay) Addr() string { return r.listener.Addr().String() }

// Port returns the relay's port.
func (r *Relay) Port() int { return r.listener.Addr().(*net.TCPAddr).Port }

// Send writes line and a line end to everyone who is logged in. As on the real
// relays, a client that logs in later does not get it.
func (r *Relay) Send(line string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for conn, loggedIn := range r.conns {
		if loggedIn {
			write(conn, line+"\r\n")
		}
	}
}

// SendSpot sends s as a line.
func (r *Relay) SendSpot(s spot.Spot) { r.Send(s.Line()) }

// Clients returns how many clients are logged in now.
func (r *Relay) Clients() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.clients
}

// MostClients returns the most clients that were ever logged in at once.
func (r *Relay) MostClients() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.most
}

// Close drops every client and stops listening.
func (r *Relay) Close() {
	r.listener.Close()
	r.mu.Lock()
	r.closed = true
	for conn := range r.conns {
		conn.Close()
	}
	r.mu.Unlock()
	r.serving.Wait()
}

func (r *Relay) accept() {
	for {
		conn, err := r.listener.Accept()
		if err != nil {
			return
		}
		r.mu.Lock()
		if r.closed {
			conn.Close()
		}
		r.conns[conn] = false
		r.mu.Unlock()
		r.serving.Go(func() { r.serve(conn) })
	}
}

func (r *Relay) serve(conn net.Conn) {
	defer r.drop(conn)
	write(conn, "Please enter your call: ")
	conn.SetReadDeadline(time.Now().Add(loginTimeout))
	answer, err := bufio.NewReader(conn).ReadSlice('\n')
	if err != nil {
		return
	}
	call := strings.TrimSpace(string(answer))
	if callsign.CheckLogin(call) != nil {
		write(conn, "Sorry, that is not a valid callsign.\r\n")
		return
	}
	conn.SetReadDeadline(time.Time{})

	r.mu.Lock()
	r.conns[conn] = true
	r.clients++
	r.most = max(r.most, r.clients)
	write(conn, fmt.Sprintf("Hello, %s! Connected to a simulated relay.\r\nLocal users: %d\r\n%[1]s de RELAY %[3]s >\r\n",
		call, r.clients, time.Now().UTC().Format("02-Jan-2006 15:04Z")))
	r.mu.Unlock()

	io.Copy(io.Discard, conn) // a relay takes no commands
}

func (r *Relay) drop(conn net.Conn) {
	conn.Close()
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.conns[conn] {
		r.clients--
	}
	delete(r.conns, conn)
}

// write closes a connection that fails or stalls, which ends its serve.
func write(conn net.Conn, text string) {
	conn.SetWriteDeadline(time.Now().Add(writeTimeout))
	if _, err := io.WriteString(conn, text); err != nil {
		conn.Close()
	}
}
