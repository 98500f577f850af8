package system

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/csvfile"
)

const cardHeader = csvfile.LoggerHeader + "\n"

var cardStart = time.Date(2025, 7, 31, 23, 59, 58, 0, time.UTC)

// nmeaFix returns the GGA and RMC sentences of a fix so long after cardStart.
func nmeaFix(after time.Duration, knots float64) (text string) {
	at := cardStart.Add(after)
	clock, place := at.Format("150405.00"), "3351.1234,S,15112.5000,E"
	for _, body := range []string{
		fmt.Sprintf("GPGGA,%s,%s,1,08,1.01,12.34,M,22.0,M,,", clock, place),
		fmt.Sprintf("GPRMC,%s,A,%s,%.1f,77.52,%s,,,A", clock, place, knots, at.Format("020106")),
	} {
		var sum byte
		for _, c := range []byte(body) {
			sum ^= c
		}
		text += fmt.Sprintf("$%s*%02X\r\n", body, sum)
	}
	return text
}

func cardRow(timestamp, speed string) string {
	return timestamp + ",-33.852057,151.208333," + speed + ",12.3,77.5,8,1.01,1\n"
}

func expectCard(t *testing.T, dir string, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		content, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
		got[entry.Name()] = string(content)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestLogAcrossAMonthsEndAt5Hz(t *testing.T) {
	var input string
	for second, knots := range []float64{10, 10, 10, 1, 0, 10} {
		for fifth := range 5 {
			input += nmeaFix(time.Duration(second*1000+fifth*200)*time.Millisecond, knots)
		}
	}
	first := cardHeader + cardRow("2025-07-31T23:59:58Z", "18.52") + cardRow("2025-07-31T23:59:59Z", "18.52") +
		cardRow("2025-08-01T00:00:00Z", "18.52") + cardRow("2025-08-01T00:00:01Z", "1.85")
	standing, last := cardRow("2025-08-01T00:00:02Z", "0.00"), cardRow("2025-08-01T00:00:03Z", "18.52")

	dir := filepath.Join(t.TempDir(), "card")
	testbed.Run(t, input, "log", "--dir", dir)
	expectCard(t, dir, map[string]string{"track.csv": first + last})
	if back := testbed.Run(t, "", "convert", filepath.Join(dir, "track.csv"), "--format", "csv"); back != first+last {
		t.Errorf("read back as\n%s", back)
	}

	dir = t.TempDir()
	testbed.Run(t, "", "log", "--dir", dir, "--all", "--source", testbed.WriteFile(t, t.TempDir(), "drive.nmea", input))
	expectCard(t, dir, map[string]string{"track.csv": first + standing + last})
}

func TestLogEndedByASignal(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no signals to send")
	}
	first, second := cardRow("2025-07-31T23:59:58Z", "18.52"), cardRow("2025-07-31T23:59:59Z", "18.52")
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGINT, syscall.SIGKILL} {
		dir := t.TempDir()
		cmd := testbed.Command(t, "log", "--dir", dir)
		stdin, _ := cmd.StdinPipe()
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		io.WriteString(stdin, nmeaFix(0, 10))
		testbed.Eventually(t, "the first row", func() bool {
			content, _ := os.ReadFile(filepath.Join(dir, "track.csv"))
			return string(content) == cardHeader+first
		})
		cmd.Process.Signal(signal)
		err := cmd.Wait()
		testbed.Run(t, nmeaFix(time.Second, 10), "log", "--dir", dir)
		if signal == syscall.SIGKILL {
			expectCard(t, dir, map[string]string{"track.csv": cardHeader + first, "track_1.csv": cardHeader + second})
		} else if expectCard(t, dir, map[string]string{"track.csv": cardHeader + first + second}); err != nil {
			t.Errorf("%v: %v", signal, err)
		}
	}
}

func TestLogReportsAFullCard(t *testing.T) {
	dir, input := t.TempDir(), ""
	for second := range 40 {
		input += nmeaFix(time.Duration(second)*time.Second, 10)
	}
	cmd := exec.Command(testbed.Need(t, "sh"), "-c", `ulimit -f 1 && exec "$@"`, "sh", testbed.Binary(t), "log", "--dir", dir)
	cmd.Stdin = strings.NewReader(input)
	if out, err := cmd.CombinedOutput(); err == nil || !strings.Contains(string(out), "STORAGE_ERR_FULL: the card is full") {
		t.Errorf("got %v\n%s", err, out)
	}
	if content, _ := os.ReadFile(filepath.Join(dir, "track.csv")); !strings.HasSuffix(string(content), ",1.01,1\n") {
		t.Errorf("the file does not end in a whole row:\n%s", content)
	}
}

func TestLogRefusals(t *testing.T) {
	empty, spent := t.TempDir(), t.TempDir()
	torn := testbed.WriteFile(t, spent, "track_999.csv", "time")
	for want, args := range map[string][]string{
		"--dir is empty":             {"--dir", ""},
		"STORAGE_ERR_MOUNT":          {"--dir", torn},
		"STORAGE_ERR_TOO_MANY_FILES": {"--dir", spent},
		"cannot open":                {"--dir", empty, "--source", filepath.Join(spent, "gone")},
	} {
		if out, err := testbed.Command(t, append([]string{"log"}, args...)...).CombinedOutput(); err == nil || !strings.Contains(string(out), want) {
			t.Errorf("%v: got %v\n%s", args, err, out)
		}
	}
	expectCard(t, empty, map[string]string{})
}
