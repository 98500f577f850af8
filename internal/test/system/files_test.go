package system

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// failure runs a command that must fail, and checks that its message names the cause.
func failure(t *testing.T, says string, args ...string) {
	t.Helper()
	cmd := testbed.Command(t, args...)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	if err := cmd.Run(); err == nil || !strings.Contains(stderr.String(), says) {
		t.Errorf("wavetrail %s gave %v and %q; want a failure naming %q", strings.Join(args, " "), err, &stderr, says)
	}
}

func wantFault(t *testing.T, reply testbed.Reply, status int, code string) {
	t.Helper()
	if reply.Status != status || !strings.Contains(reply.Body, code) {
		t.Errorf("got %d %s; want %d %s", reply.Status, reply.Body, status, code)
	}
}

func exportCSV(t *testing.T, data string, flags ...string) string {
	t.Helper()
	return testbed.Run(t, "", append([]string{"export", "--data", data, "--device", "car", "--format", "csv"}, flags...)...)
}

func TestADamagedCardImportsAndComesBackByteForByte(t *testing.T) {
	t.Parallel()
	card, data := t.TempDir(), t.TempDir()
	for name, content := range map[string]string{
		"track.csv":      testbed.Card(0, 10) + "2025-06-15T14:00:10Z,47.101800,8.0",
		"track_2.csv":    "\ufeff" + strings.ReplaceAll(testbed.Card(10, 20), "\n", "\r\n"),
		"track_10.csv":   testbed.Card(20, 30) + "\x00\x00\x00",
		"track_11.csv":   testbed.Card(0, 0),
		"track_12.csv":   "",
		"_dirty":         "",
		"._track.csv":    "\x00\x05\x16\x07",
		"DCIM/photo.jpg": "\xff\xd8\xff\xe0\x00\x10JFIF\x00",
	} {
		testbed.WriteFile(t, card, name, content)
	}
	importCard := []string{"import", "--data", data, "--user", "Me", "--device", "Car", card}
	result := testbed.Decode[struct {
		Added, Known, Skipped int
		Skips                 []struct {
			File string
			Line int
		}
	}](t, testbed.Run(t, "", append(importCard, "--json")...))
	if got := fmt.Sprint(result); got != "{30 0 1 [{track.csv 12}]}" {
		t.Errorf("got %s", got)
	}
	testbed.WriteFile(t, card, "track_12.csv", testbed.Card(30, 32))
	if got := testbed.Run(t, "", importCard...); got != "2 added, 30 already known, 1 skipped\n" {
		t.Errorf("the grown card gave %q", got)
	}
	if got := exportCSV(t, data); got != testbed.Card(0, 32) {
		t.Errorf("exported\n%s", got)
	}
	if got := exportCSV(t, data, "--from", "2025-06-15T14:00:05Z", "--to", "2025-06-15T14:00:08Z", "--limit", "1"); got != testbed.Card(7, 8) {
		t.Errorf("the newest of a range is\n%s", got)
	}
}

func TestEveryFormatConvertsBack(t *testing.T) {
	t.Parallel()
	card := testbed.Card(5, 8) + strings.SplitN(testbed.Card(0, 2), "\n", 2)[1] // not in time order
	for _, format := range []string{"json", "geojson", "csv", "gpx", "xml"} {
		converted := testbed.Run(t, card, "convert", "-", "--format", format)
		if got := testbed.Run(t, converted, "convert", "-", "--format", "csv"); got != card {
			t.Errorf("through %s:\n%s", format, got)
		}
	}
}

func TestFailuresNameTheirCause(t *testing.T) {
	t.Parallel()
	dir, data := t.TempDir(), t.TempDir()
	good, vague := testbed.WriteFile(t, dir, "good.csv", testbed.Card(0, 2)), testbed.WriteFile(t, dir, "vague.csv", "date,time,lat,lon\n03/04/2025,10:00:00,47.1,8.1\n")
	failure(t, "--date-order", "import", "--data", data, "--device", "car", vague, good)
	if exportCSV(t, data) != testbed.Card(0, 2) {
		t.Error("a file that needs an answer held up the good one")
	}
	failure(t, "--device", "import", "--data", data, good)
	failure(t, "missing.csv", "import", "--data", data, "--device", "car", filepath.Join(dir, "missing.csv"))
	failure(t, "no track file", "import", "--data", data, "--device", "car", t.TempDir())
	failure(t, `no device "boat"`, "export", "--data", data, "--device", "boat", "--format", "csv")
	failure(t, "shp", "convert", good, "--format", "shp")
	failure(t, "callsign", "serve", "--offline", "--data", data, "--config", testbed.WriteFile(t, dir, "c.toml", "calsign = \"X1X\"\n"))
	failure(t, "--help", "frobnicate")
}

func TestReadingFlagsCanBeRemembered(t *testing.T) {
	t.Parallel()
	importRow := []string{"import", "--data", t.TempDir(), "--device", "car", "-"}
	testbed.Run(t, "date,time,lat,lon\n03/04/2025,10:00:00,47.1,8.1\n", append(importRow, "--date-order", "dmy", "--timezone", "+02:00", "--remember")...)
	testbed.Run(t, "date,time,lat,lon\n05/04/2025,10:00:00,47.1,8.1\n", importRow...)
	if got := exportCSV(t, importRow[2], "--fields", "time"); !strings.HasSuffix(got, "\n2025-04-03T08:00:00Z\n2025-04-05T08:00:00Z\n") {
		t.Errorf("got\n%s", got)
	}
}

func TestReadingCommandsMakeNoDatabase(t *testing.T) {
	t.Parallel()
	testbed.NeedSQLite(t)
	data := filepath.Join(t.TempDir(), "typo")
	failure(t, "no database", "export", "--data", data, "--device", "car", "--format", "csv")
	if _, err := os.Stat(data); err == nil {
		t.Error("the folder was made")
	}
}

func TestTheDatabaseGoesWhereTheConfigSays(t *testing.T) {
	t.Parallel()
	testbed.NeedSQLite(t)
	dir := t.TempDir()
	config := testbed.WriteFile(t, dir, "c.toml", "[database]\ndb_dir = \"db\"\ndb_name = \"mine.sqlite\"\nupgrade = false\n")
	if got := testbed.Run(t, "", "migrate", "--config", config); !strings.Contains(got, "schema version") {
		t.Errorf("migrate printed %q", got)
	}
	if _, err := os.Stat(filepath.Join(dir, "db", "mine.sqlite")); err != nil {
		t.Error(err)
	}
}

func TestRBNParsersFlags(t *testing.T) {
	t.Parallel()
	if got := testbed.Run(t, "", "-V"); !strings.HasPrefix(got, "wavetrail ") {
		t.Errorf("-V printed %q", got)
	}
	// With no command it serves, and here stops by itself.
	testbed.Run(t, "", "-v", "--log-level", "warn", "--max-runtime", "1", "--offline", "--listen", "127.0.0.1:0", "--data", t.TempDir())
}

func TestTheDemoIsLiveAndLeavesNothingBehind(t *testing.T) {
	t.Parallel()
	scratch := t.TempDir()
	s := testbed.Serve(t, testbed.Options{Args: []string{"--demo"}, Env: []string{"TMPDIR=" + scratch}})
	socket := s.Dial("/api/v1/stream")
	socket.Expect("spot")
	socket.Expect("location.last_updated")
	if page := s.OK("GET", "/", ""); !strings.Contains(page, "Simulated") {
		t.Error("the page is not labelled")
	}
	code := s.Stop()
	left, _ := os.ReadDir(scratch)
	if _, err := os.Stat(s.Data); code != 0 || len(left) > 0 || err == nil {
		t.Errorf("exit code %d, left %v, and the real data folder gave %v", code, left, err)
	}
}
