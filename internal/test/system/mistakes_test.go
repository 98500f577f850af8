package system

import (
	"bytes"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// warning runs a command that must succeed, and checks what it says on the side.
func warning(t *testing.T, says string, args ...string) {
	t.Helper()
	cmd := testbed.Command(t, args...)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	if err := cmd.Run(); err != nil || !strings.Contains(stderr.String(), says) {
		t.Errorf("wavetrail %s gave %v and %q; want a warning of %q", strings.Join(args, " "), err, &stderr, says)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	t.Parallel()
	dir, data := t.TempDir(), t.TempDir()
	card := testbed.WriteFile(t, dir, "track.csv", testbed.Card(0, 3))
	table := testbed.WriteFile(t, dir, "ride.csv", "time,lat,lon,v\n2025-06-15T14:00:00Z,47.1,8.5,20\n")
	archive := testbed.WriteFile(t, dir, "20250615.csv", "callsign,de_pfx,de_cont,freq,band,dx,dx_pfx,dx_cont,mode,db,date,speed,tx_mode\n"+
		"W3ZZQ,K,NA,7028,40m,K1ZZQ,K,NA,CQ,11,2025-06-15 14:00:00,28,CW\n")
	testbed.Run(t, "", "import", "--data", data, "--device", "car", card)

	failure(t, `did you mean "import"?`, "imprt", card)
	failure(t, "Run `wavetrail export --help`", "export", "--devise", "car")
	failure(t, "the devices are me/car", "export", "--data", data, "--device", "cra", "--format", "csv")
	failure(t, "`wavetrail spots import` reads those", "import", "--data", data, "--device", "car", archive)
	failure(t, "not for gpx", "convert", card, "--format", "gpx", "--fields", "time")
	failure(t, "friends.txt", "import", "--data", data, "--device", "bike", table, "--friends", "friends.txt")
	failure(t, `has no device "bike"`, "export", "--data", data, "--device", "bike", "--format", "csv")
	warning(t, "no position has latitude or speed;", "export", "--data", data, "--device", "car", "--format", "json", "--fields", "time,latitude,speed")
	warning(t, "no position has speed;", "convert", card, "--format", "csv", "--fields", "time,latitude,speed")
	warning(t, `given for "w", but`, "convert", table, "--format", "csv", "--column", "w=speed")
	warning(t, "no line is a spot", "spots", "parse", archive)
	if help := testbed.Run(t, "", "help", "export"); !strings.Contains(help, "--fields") {
		t.Errorf("help export gives %s", help)
	}

	s := testbed.Serve(t, testbed.Options{Data: data, Config: "[[filters]]\nbands = ['20']"})
	wantFault(t, s.Do("GET", "/api/v1/positions?device=car&form=2026", ""), 400, `the nearest is \"from\"`)
	wantFault(t, s.Do("POST", "/api/v1/imports?device=car&columns=v=speed", "x"), 400, `the nearest is \"column\"`)
	s.OK("POST", "/api/v1/imports?device=local&wait=1&tz=Europe/Zurich&_=1", "time,lat,lon\n2025-06-15 14:00:00,47.1,8.5\n")
	if got := s.OK("GET", "/api/v1/last?device=local", ""); !strings.Contains(got, "2025-06-15T12:00:00Z") {
		t.Errorf("tz was not applied: %s", got)
	}
	if !strings.Contains(s.Log(), `\"20\" is not one of`) {
		t.Errorf("no warning of the band in %s", s.Log())
	}
}

func TestTheFirstAccountDoesNotSplitADevicesHistory(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	testbed.Run(t, testbed.Card(0, 3), "import", "--data", data, "--device", "car", "-")
	testbed.Run(t, "correct horse", "user", "add", "--data", data, "ada")
	if got := testbed.Run(t, testbed.Card(0, 5), "import", "--data", data, "--device", "car", "-"); !strings.HasPrefix(got, "2 added, 3 already known") {
		t.Errorf("the grown card gave %s", got)
	}
	if exportCSV(t, data) != testbed.Card(0, 5) {
		t.Error("the export is not the card")
	}
	testbed.Run(t, testbed.Card(0, 3), "import", "--data", data, "--device", "bike", "-")
	failure(t, "the devices are ada/bike, me/car", "export", "--data", data, "--device", "van", "--format", "csv")
}

func TestAnInterruptUndoesTheFileInProgress(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send a process an interrupt")
	}
	const rows = 500_000
	s := testbed.Serve(t, testbed.Options{})
	s.OK("POST", "/api/v1/imports?device=car&wait=1", testbed.Card(0, 10))
	cmd := testbed.Command(t, "import", "--data", s.Data, "--device", "car", testbed.WriteFile(t, t.TempDir(), "track.csv", testbed.Card(0, rows)))
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	imports := func() []struct{ Added int } {
		return testbed.Decode[[]struct{ Added int }](t, s.OK("GET", "/api/v1/imports", ""))
	}
	testbed.Eventually(t, "the first batch", func() bool { return imports()[0].Added > 10 })
	_ = cmd.Process.Signal(os.Interrupt)
	if err := cmd.Wait(); err == nil {
		t.Fatal("the import ended before the interrupt")
	}
	if len(imports()) != 1 || exportCSV(t, s.Data) != testbed.Card(0, 10) {
		t.Errorf("more than the earlier import is left: %v", imports())
	}
}

func TestABackupGoesThroughAPipe(t *testing.T) {
	t.Parallel()
	from, to := t.TempDir(), t.TempDir()
	testbed.Run(t, testbed.Card(0, 3), "import", "--data", from, "--device", "car", "-")
	testbed.Run(t, testbed.Run(t, "", "backup", "--data", from, "-"), "restore", "--data", to, "-")
	if exportCSV(t, to) != testbed.Card(0, 3) {
		t.Error("the restored history differs")
	}
}
