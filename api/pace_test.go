package api

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"testing"
	"testing/synctest"
	"time"
)

// oneConnection is a listener without a socket, so that the test's clock can be virtual.
type oneConnection chan net.Conn

func (l oneConnection) Addr() net.Addr { return &net.TCPAddr{} }
func (l oneConnection) Close() error   { close(l); return nil }
func (l oneConnection) Accept() (net.Conn, error) {
	if conn, ok := <-l; ok {
		return conn, nil
	}
	return nil, net.ErrClosed
}

func TestOnlyAStalledTransferIsCutOff(t *testing.T) {
	const pause, steps = stallLimit - time.Second, 5
	for name, c := range map[string]struct {
		request string
		step    func(net.Conn)
	}{
		"body":   {"POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 100\r\n\r\n", func(c net.Conn) { c.Write([]byte("x")) }},
		"answer": {"GET / HTTP/1.1\r\nHost: a\r\n\r\n", func(c net.Conn) { io.CopyN(io.Discard, c, 1<<20) }},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				failed := make(chan time.Time)
				server := &http.Server{Handler: http.HandlerFunc(func(inner http.ResponseWriter, r *http.Request) {
					w := pace(inner, r)
					_, err := io.ReadAll(&pacedBody{ReadCloser: r.Body, control: w.control})
					for err == nil {
						_, err = w.Write(make([]byte, 1<<16))
					}
					failed <- time.Now()
				})}
				client, served := net.Pipe()
				listener := make(oneConnection, 1)
				listener <- served
				go server.Serve(listener)
				defer server.Close()
				defer client.Close()

				start := time.Now()
				fmt.Fprint(client, c.request)
				for range steps {
					time.Sleep(pause)
					c.step(client)
				}
				if got, want := (<-failed).Sub(start), steps*pause+stallLimit; got != want {
					t.Errorf("cut off after %v, want %v", got, want)
				}
			})
		})
	}
}
