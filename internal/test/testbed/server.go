package testbed

import (
	"crypto/tls"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

// Options says how to start a server. The zero value is a fresh one with no config.
type Options struct {
	Data   string // the data folder; a temporary one by default
	Config string // the text of a config file
	Listen string // a free loopback port by default
	Args   []string
	Env    []string
	Adjust func(*exec.Cmd) // called just before the start
	TLS    *tls.Config     // how to trust the certificate, if Config names one
}

// Server is a running `wavetrail serve --offline`. It is stopped when the test ends.
type Server struct {
	URL  string // such as http://127.0.0.1:41234
	Data string
	Cmd  *exec.Cmd

	t      testing.TB
	tls    *tls.Config
	client *http.Client
	log    string
	done   chan struct{}
}

var listening = regexp.MustCompile(`listening.*(https?://\S+:\d+)\s`)

// Serve starts a server and waits until it listens.
func Serve(t testing.TB, o Options) *Server {
	t.Helper()
	dir := t.TempDir()
	if o.Data == "" {
		o.Data = filepath.Join(dir, "data")
	}
	if o.Listen == "" {
		o.Listen = "127.0.0.1:0"
	}
	args := []string{"serve", "--offline", "--data", o.Data, "--listen", o.Listen}
	if o.Config != "" {
		args = append(args, "--config", WriteFile(t, dir, "config.toml", o.Config))
	}
	s := &Server{Data: o.Data, Cmd: Command(t, append(args, o.Args...)...), t: t, log: filepath.Join(dir, "log"), done: make(chan struct{})}
	s.tls = o.TLS
	s.client = newClient(o.TLS)
	log, err := os.Create(s.log)
	if err != nil {
		t.Fatal(err)
	}
	// Through a pipe, so that a file size limit on the server spares its log.
	s.Cmd.Stdout = io.MultiWriter(log)
	s.Cmd.Stderr = s.Cmd.Stdout
	s.Cmd.Env = append(s.Cmd.Env, o.Env...)
	if o.Adjust != nil {
		o.Adjust(s.Cmd)
	}
	if err := s.Cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = s.Cmd.Wait() // read through Cmd.ProcessState
		log.Close()
		close(s.done)
	}()
	t.Cleanup(s.end)
	Eventually(t, "the server to listen", func() bool {
		select {
		case <-s.done:
			t.Fatal("the server ended before it listened")
		default:
		}
		if m := listening.FindStringSubmatch(s.Log()); m != nil {
			s.URL = m[1]
		}
		return s.URL != ""
	})
	return s
}

// end ends the server with its test.
func (s *Server) end() {
	s.client.CloseIdleConnections()
	if coverageFolder() != "" {
		s.Stop() // a killed program writes no counters
	} else {
		s.Kill()
	}
	if strings.Contains(s.Log(), "WARNING: DATA RACE") {
		s.t.Error("the race detector reported a race in the server")
	}
	if s.t.Failed() {
		s.t.Logf("server log:\n%s", s.Log())
	}
}

// Log returns all that the server has printed.
func (s *Server) Log() string {
	text, _ := os.ReadFile(s.log)
	return string(text)
}

// Stop sends SIGTERM and returns the exit code.
func (s *Server) Stop() int {
	_ = s.Cmd.Process.Signal(syscall.SIGTERM) // it may have ended already
	<-s.done
	return s.Cmd.ProcessState.ExitCode()
}

// Kill sends SIGKILL and waits for the end.
func (s *Server) Kill() {
	_ = s.Cmd.Process.Kill() // it may have ended already
	<-s.done
}

// Reply is a whole HTTP response.
type Reply struct {
	Status int
	Header http.Header
	Body   string
}

func newClient(trust *tls.Config) *http.Client {
	return &http.Client{
		Transport:     &http.Transport{TLSClientConfig: trust, MaxIdleConnsPerHost: 64, ExpectContinueTimeout: time.Minute},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// Try sends a request; header holds names and values in turn. Redirects are not followed.
func (s *Server) Try(method, path, body string, header ...string) (Reply, error) {
	req, err := http.NewRequest(method, s.URL+path, strings.NewReader(body))
	if err != nil {
		return Reply{}, err
	}
	for i := 0; i < len(header); i += 2 {
		req.Header.Set(header[i], header[i+1])
	}
	if len(body) > 128<<10 { // or a refusal may close the connection while this is being sent
		req.Header.Set("Expect", "100-continue")
	}
	if host := req.Header.Get("Host"); host != "" {
		req.Host = host
	}
	res, err := s.client.Do(req)
	if err != nil {
		return Reply{}, err
	}
	defer res.Body.Close()
	text, err := io.ReadAll(res.Body)
	return Reply{res.StatusCode, res.Header, string(text)}, err
}

// Do is Try for a request that must get an answer.
func (s *Server) Do(method, path, body string, header ...string) Reply {
	s.t.Helper()
	reply, err := s.Try(method, path, body, header...)
	if err != nil {
		s.t.Fatalf("%s %s: %v", method, path, err)
	}
	return reply
}

// OK is Do for a request that must get a 2xx; it returns the body.
func (s *Server) OK(method, path, body string, header ...string) string {
	s.t.Helper()
	reply := s.Do(method, path, body, header...)
	if reply.Status/100 != 2 {
		s.t.Fatalf("%s %s: status %d: %s", method, path, reply.Status, reply.Body)
	}
	return reply.Body
}

// Decode parses JSON that must be well formed.
func Decode[T any](t testing.TB, text string) T {
	t.Helper()
	var v T
	if err := json.Unmarshal([]byte(text), &v); err != nil {
		t.Fatalf("%v in %.300s", err, text)
	}
	return v
}
