package gps

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

var quiet = slog.New(slog.DiscardHandler)

func sentence(body string) string {
	var sum byte
	for _, c := range []byte(body) {
		sum ^= c
	}
	return fmt.Sprintf("$%s*%02X\r\n", body, sum)
}

func rmc(second int) string {
	return sentence(fmt.Sprintf("GNRMC,1200%02d.00,A,5130.0000,N,00007.5000,W,10.0,90.0,150625,,,A", second))
}

func instant(second int) string {
	return rmc(second) + sentence(fmt.Sprintf("GNGGA,1200%02d.00,5130.0000,N,00007.5000,W,1,09,0.9,21.0,M,47.0,M,,", second))
}

// follow runs r until the test ends, and passes on the second of each fix.
func follow(t *testing.T, r *Receiver) <-chan int {
	seconds, done := make(chan int, 100), make(chan error)
	go func() {
		done <- r.Run(t.Context(), func(p track.Position) error {
			seconds <- p.At().Second()
			return nil
		})
	}()
	t.Cleanup(func() {
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	return seconds
}

func expect(t *testing.T, seconds <-chan int, want int) {
	t.Helper()
	select {
	case got := <-seconds:
		if got != want {
			t.Fatalf("got the fix of second %d, want %d", got, want)
		}
	case <-time.After(time.Minute):
		t.Fatalf("the fix of second %d never came", want)
	}
}

func readAll(input io.Reader) (seconds []int, log string, err error) {
	var text strings.Builder
	r, err := Open(context.Background(), "-", input, slog.New(slog.NewTextHandler(&text, nil)))
	if err == nil {
		err = r.Run(context.Background(), func(p track.Position) error {
			seconds = append(seconds, p.At().Second())
			return p.Validate()
		})
	}
	return seconds, text.String(), err
}

func TestStreams(t *testing.T) {
	two := instant(1) + instant(2)
	for _, tc := range []struct {
		name, input string
		want        []int
		warning     string
	}{
		{"nothing", "", nil, ""},
		{"CRLF", two, []int{1, 2}, ""},
		{"bare CR", strings.ReplaceAll(two, "\n", ""), []int{1, 2}, ""},
		{"UTF-16", "\xff\xfe" + strings.Join(strings.Split(two, ""), "\x00"), []int{1, 2}, ""},
		{"RMC alone, with no line end", rmc(1) + strings.TrimSpace(rmc(2)), []int{1, 2}, ""},
		{"binary messages", instant(1) + strings.Repeat("\xb5b\x01$\x07", 999) + instant(2), []int{1, 2}, ""},
		{"cut off", instant(1) + rmc(2)[:60], []int{1}, "line=3 reason=\"the sentence ends before its checksum"},
		{"damaged", instant(1) + strings.Replace(rmc(2), "5130", "5730", 1) + instant(3), []int{1, 3}, "line=3 reason=\"the sentence's checksum"},
		{"too long", "$GPRMC," + strings.Repeat("9", MaxSentence) + "\n" + instant(2), []int{2}, "line=1 reason=\"the sentence is longer than 1024"},
	} {
		for _, input := range []io.Reader{strings.NewReader(tc.input), iotest.DataErrReader(iotest.OneByteReader(strings.NewReader(tc.input)))} {
			got, log, err := readAll(input)
			if err != nil || !slices.Equal(got, tc.want) || !strings.Contains(log, tc.warning) || strings.Contains(log, "WARN") != (tc.warning != "") {
				t.Errorf("%s: got %v, %v\n%s", tc.name, got, err, log)
			}
		}
	}
}

func TestWarningsThinOut(t *testing.T) {
	_, log, _ := readAll(strings.NewReader(strings.Repeat("$GPRMC,1*00\n", 2500)))
	if n := strings.Count(log, "WARN"); n != 12 {
		t.Errorf("%d warnings", n)
	}
}

func TestUnusableInput(t *testing.T) {
	if _, _, err := readAll(strings.NewReader("time,lat,lon\n")); err == nil || !strings.Contains(err.Error(), "no NMEA sentences") {
		t.Errorf("CSV: %v", err)
	}
	broken := errors.New("broken")
	if got, _, err := readAll(io.MultiReader(strings.NewReader(rmc(1)), iotest.ErrReader(broken))); !errors.Is(err, broken) || len(got) != 1 {
		t.Errorf("a failed read: %v, %v", got, err)
	}
}

func TestSourceNames(t *testing.T) {
	for text, want := range map[string]string{
		"": "standard input", "gpsd://pi": "gpsd://pi:2947", "gpsd://[::1]:29/": "gpsd://[::1]:29",
		"COM3": "COM3 at 9600 baud", "by-path/usb-0:1.2:1.0:4800": "by-path/usb-0:1.2:1.0 at 4800 baud", "drive.nmea": "drive.nmea",
	} {
		if s, err := parseSource(text, nil); err != nil || s.name != want {
			t.Errorf("%q: got %q, %v", text, s.name, err)
		}
	}
	dir := t.TempDir()
	for text, want := range map[string]string{
		"tcp://pi:1": "must be gpsd://", "gpsd://": "must be gpsd://", "gps:96": "from 300 to", "gps:99999999999999999999": "from 300 to",
		dir: "is a folder", filepath.Join(dir, "gone"): "cannot open " + dir, filepath.Join(dir, "gone:4800"): "gone at 4800 baud",
	} {
		if _, err := Open(t.Context(), text, nil, quiet); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestGPSDIsWatchedAgainAfterItHangsUp(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	go func() {
		for second := 1; ; second++ {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			fmt.Fprint(conn, `{"class":"VERSION","proto_major":3}`+"\r\n")
			if request, _ := bufio.NewReader(conn).ReadString('\n'); request == "?WATCH={\"enable\":true,\"nmea\":true};\n" {
				fmt.Fprint(conn, `{"class":"WATCH","enable":true,"nmea":true}`+"\r\n"+instant(second))
			}
			conn.Close()
		}
	}()
	r, err := Open(t.Context(), "gpsd://"+listener.Addr().String(), nil, quiet)
	if err != nil {
		t.Fatal(err)
	}
	seconds := follow(t, r)
	expect(t, seconds, 1)
	expect(t, seconds, 2)
}

func TestSilentReceiverGivesItsLastFixAndIsReopened(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		sends := []string{rmc(1), "", strings.Repeat("\xf8\x80", noiseBytes) + instant(2)}
		open := func(context.Context) (io.ReadCloser, error) {
			text := sends[0]
			if sends = sends[1:]; text == "" {
				return nil, errors.New("unplugged")
			}
			out, in := io.Pipe()
			go io.Copy(in, iotest.OneByteReader(strings.NewReader(text)))
			return out, nil
		}
		r := &Receiver{source: source{live: true, open: open}, log: slog.New(slog.NewTextHandler(&log, nil))}
		r.stream, _ = open(t.Context())
		start, seconds := time.Now(), follow(t, r)
		for i, want := range []time.Duration{2 * time.Second, 32 * time.Second} {
			if expect(t, seconds, i+1); time.Since(start) != want {
				t.Errorf("fix %d came after %v, want %v", i+1, time.Since(start), want)
			}
		}
		for _, want := range []string{"sent nothing for 30s", "is back", "check its baud rate"} {
			if strings.Count(log.String(), want) != 1 {
				t.Errorf("want %q once in\n%s", want, &log)
			}
		}
	})
}

// Any bytes give valid fixes, and the same ones however the reads are split.
func FuzzStream(f *testing.F) {
	f.Add([]byte(instant(1) + "\xb5b$\x00" + rmc(2)))
	f.Fuzz(func(t *testing.T, data []byte) {
		whole, _, err := readAll(bytes.NewReader(data))
		split, _, _ := readAll(iotest.OneByteReader(bytes.NewReader(data)))
		if err != nil && !strings.Contains(err.Error(), "no NMEA sentences") || !slices.Equal(whole, split) {
			t.Errorf("got %v and %v, %v", whole, split, err)
		}
	})
}
