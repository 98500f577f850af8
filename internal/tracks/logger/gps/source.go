package gps

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/url"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"

	"go.bug.st/serial"
)

// The baud rate of a serial port that names none, and the range of the others.
const (
	DefaultBaud = 9600
	MinBaud     = 300
	MaxBaud     = 4_000_000
)

const (
	gpsdPort    = "2947"
	gpsdWatch   = `?WATCH={"enable":true,"nmea":true};` + "\n"
	gpsdTimeout = 10 * time.Second
)

var (
	withBaud = regexp.MustCompile(`^(.+):([0-9]+)$`)
	comPort  = regexp.MustCompile(`(?i)^(\\\\\.\\)?COM[0-9]+$`)
)

// source is somewhere that sentences come from.
type source struct {
	name string
	live bool // its end is an outage, not the end of the input
	open func(context.Context) (io.ReadCloser, error)
}

func parseSource(text string, stdin io.Reader) (source, error) {
	if text == "" || text == "-" {
		return source{name: "standard input", open: func(context.Context) (io.ReadCloser, error) { return io.NopCloser(stdin), nil }}, nil
	}
	if strings.Contains(text, "://") {
		return gpsdSource(text)
	}
	info, err := os.Stat(text)
	if match := withBaud.FindStringSubmatch(text); match != nil && err != nil {
		baud, _ := strconv.Atoi(match[2])
		if baud < MinBaud || baud > MaxBaud {
			return source{}, fmt.Errorf("the baud rate is %s; it must be from %d to %d", match[2], MinBaud, MaxBaud)
		}
		return serialSource(match[1], baud), nil
	}
	switch {
	case err == nil && info.Mode().IsRegular():
	case err == nil && info.IsDir():
		return source{}, fmt.Errorf("%s is a folder, not a receiver or a file", text)
	case err == nil && info.Mode()&fs.ModeCharDevice != 0, comPort.MatchString(text):
		return serialSource(text, DefaultBaud), nil
	}
	return source{name: text, open: func(ctx context.Context) (io.ReadCloser, error) { return openFile(ctx, text) }}, nil
}

// openFile heeds ctx, because opening a named pipe waits for its writer.
func openFile(ctx context.Context, path string) (io.ReadCloser, error) {
	var file *os.File
	opened := make(chan error)
	go func() {
		var err error
		file, err = os.Open(path)
		select {
		case opened <- err:
		case <-ctx.Done():
			file.Close()
		}
	}()
	select {
	case err := <-opened:
		return file, errors.Unwrap(err) // the caller names the path
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func serialSource(device string, baud int) source {
	return source{name: fmt.Sprintf("%s at %d baud", device, baud), live: true, open: func(context.Context) (io.ReadCloser, error) {
		port, err := serial.Open(device, &serial.Mode{BaudRate: baud})
		if refusal, ok := errors.AsType[*serial.PortError](err); ok && refusal.Code() == serial.PermissionDenied {
			err = fmt.Errorf("%w (join the group that owns the device, usually dialout)", err)
		}
		return port, err
	}}
}

func gpsdSource(text string) (source, error) {
	u, err := url.Parse(text)
	if err != nil || u.Scheme != "gpsd" || u.Hostname() == "" || u.User != nil || u.RawQuery != "" || len(u.Path) > 1 {
		return source{}, fmt.Errorf("the source is %q; a network source must be gpsd://HOST or gpsd://HOST:PORT", text)
	}
	address := net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), gpsdPort))
	return source{name: "gpsd://" + address, live: true, open: func(ctx context.Context) (io.ReadCloser, error) {
		conn, err := (&net.Dialer{Timeout: gpsdTimeout}).DialContext(ctx, "tcp", address)
		if err != nil {
			return nil, err
		}
		conn.SetWriteDeadline(time.Now().Add(gpsdTimeout))
		if _, err := io.WriteString(conn, gpsdWatch); err != nil {
			conn.Close()
			return nil, err
		}
		return conn, nil
	}}, nil
}
