package system

import (
	"database/sql"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func TestARestoredBackupExportsTheSameBytes(t *testing.T) {
	t.Parallel()
	s, dir := testbed.Serve(t, testbed.Options{}), t.TempDir()
	s.OK("POST", "/api/v1/imports?device=car&wait=1", testbed.Card(0, 5000))
	s.OK("POST", "/api/v1/positions?device=car", `{"tst":1750100000.25,"lat":47.1234567,"lon":8,"SSID":"é"}`)
	s.OK("PUT", "/api/v1/filters/mine", `{"bands":["20m"]}`)
	posts := startPosting(s, "phone", 2, 0)
	backup := filepath.Join(dir, "backup.tar.gz")
	testbed.Run(t, "", "backup", "--data", s.Data, backup)
	posts.stop()
	failure(t, "exists already", "backup", "--data", s.Data, backup)
	failure(t, "already holds data", "restore", "--data", s.Data, backup)

	data := filepath.Join(dir, "restored")
	whole, _ := os.ReadFile(backup)
	failure(t, "cut short", "restore", "--data", data, testbed.WriteFile(t, dir, "cut", string(whole[:len(whole)-4])))
	failure(t, "not a Wavetrail backup", "restore", "--data", data, testbed.WriteFile(t, dir, "other", "hello"))
	testbed.Run(t, "", "restore", "--data", data, backup)
	testbed.Run(t, "", "check", "--data", data)

	restored := testbed.Serve(t, testbed.Options{Data: data})
	for _, path := range []string{
		"/api/v1/positions?device=car", "/api/v1/positions?device=car&format=csv", "/api/v1/trips?device=car", "/api/v1/imports/1", "/api/v1/imports/1/file", "/api/v1/filters/mine",
	} {
		if restored.OK("GET", path, "") != s.OK("GET", path, "") {
			t.Errorf("%s differs", path)
		}
	}
	if got := restored.OK("DELETE", "/api/v1/imports/1", ""); !strings.Contains(got, `"removed":5000`) {
		t.Errorf("undoing a restored import gave %s", got)
	}
}

// largest returns the biggest file in a folder.
func largest(t *testing.T, dir string) (path string) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	var size int64
	for _, entry := range entries {
		if info, _ := entry.Info(); info.Size() > size {
			path, size = filepath.Join(dir, entry.Name()), info.Size()
		}
	}
	return path
}

func TestCheckFindsDamageAndRepairDeletesNoPosition(t *testing.T) {
	t.Parallel()
	testbed.NeedSQLite(t)
	data, card := t.TempDir(), testbed.Card(0, 1000)
	importCard := func() { testbed.Run(t, card, "import", "--data", data, "--device", "car", "-") }
	importCard()
	testbed.Run(t, "", "check", "--data", data)

	blob := largest(t, filepath.Join(data, "blobs"))
	content, _ := os.ReadFile(blob)
	content[len(content)-10] ^= 1
	testbed.WriteFile(t, "", blob, string(content))
	failure(t, "sha256/", "check", "--data", data)
	failure(t, "sha256/", "backup", "--data", data, filepath.Join(t.TempDir(), "backup"))
	importCard()
	testbed.Run(t, "", "check", "--data", data)

	db, err := sql.Open("sqlite", filepath.Join(data, "wavetrail.db"))
	if err == nil {
		_, err = db.Exec(`UPDATE positions SET lon_e7 = lon_e7 + 20000 WHERE time_ms > 1749996500000`)
	}
	if db.Close(); err != nil {
		t.Fatal(err)
	}
	failure(t, "car", "check", "--data", data)
	testbed.Run(t, "", "check", "--data", data, "--repair")

	before := exportCSV(t, data)
	os.RemoveAll(filepath.Join(data, "blobs"))
	s := testbed.Serve(t, testbed.Options{Data: data})
	testbed.Eventually(t, "the recovery's warning", func() bool { return strings.Contains(s.Log(), "nothing was removed") })
	if got := s.Do("GET", "/api/v1/imports/1/file", ""); got.Status != 503 {
		t.Errorf("with the blob folder gone, a download gave %d %s", got.Status, got.Body)
	}
	s.Stop()
	failure(t, "blobs", "check", "--data", data)
	testbed.Run(t, "", "check", "--data", data, "--repair")
	if exportCSV(t, data) != before {
		t.Error("the repair changed the positions")
	}
}

func TestRetentionIsOffUnlessAskedFor(t *testing.T) {
	t.Parallel()
	s, now := testbed.Serve(t, testbed.Options{}), time.Now().Unix()
	s.OK("POST", "/api/v1/positions?device=car", fmt.Sprintf(`[{"tst":%d,"lat":1,"lon":1},{"tst":%d,"lat":2,"lon":2}]`, now-40*86400, now-20*86400))
	s.Stop()
	testbed.Run(t, "", "serve", "--offline", "--data", s.Data, "--listen", "127.0.0.1:0", "--max-runtime", "1")
	if got := exportCSV(t, s.Data); strings.Count(got, "\n") != 3 {
		t.Fatalf("by default:\n%s", got)
	}
	s = testbed.Serve(t, testbed.Options{Data: s.Data, Config: "[history]\nretention = \"30d\"\n"})
	testbed.Eventually(t, "the old position to go", func() bool {
		return strings.Join(strings.Fields(s.OK("GET", "/api/v1/positions?device=car&fields=lat", "")), "") == `[{"lat":2}]`
	})
}

func TestABackupToABrokenPipeFailsAndLeavesNothing(t *testing.T) {
	t.Parallel()
	data, temporary := t.TempDir(), t.TempDir()
	testbed.Run(t, testbed.Card(0, 1000), "import", "--data", data, "--device", "car", "-")
	testbed.WriteFile(t, temporary, ".wavetrail-backup-1/wavetrail.db", "of a killed backup")
	testbed.WriteFile(t, data, ".wavetrail-restore-2/wavetrail.db", "of a killed restore")
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	reader.Close()
	defer writer.Close()
	var stderr strings.Builder
	cmd := testbed.Command(t, "backup", "--data", data, "-")
	cmd.Env = append(cmd.Env, "TMPDIR="+temporary)
	cmd.Stdout, cmd.Stderr = writer, &stderr
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != 1 || !strings.Contains(stderr.String(), "broken pipe") {
		t.Errorf("the backup gave %v: %s", err, &stderr)
	}
	for _, dir := range []string{data, temporary} {
		if left, _ := filepath.Glob(filepath.Join(dir, ".wavetrail-*")); len(left) > 0 {
			t.Errorf("it left %q", left)
		}
	}
}

func TestNoDeletionLeavesAByteInTheDataFolder(t *testing.T) {
	t.Parallel()
	testbed.NeedSQLite(t)
	s := testbed.Serve(t, testbed.Options{})
	for round := range 10 {
		for _, device := range []string{"car", "boat", "bike"} {
			var points []string
			for i := range 200 {
				points = append(points, fmt.Sprintf(`{"tst":%d,"lat":46,"lon":7,"SSID":"MARK-%s"}`, testbed.CardStart+i*10+round, device))
			}
			s.OK("POST", "/api/v1/positions?device="+device, "["+strings.Join(points, ",")+"]")
		}
	}
	s.OK("POST", "/api/v1/imports?device=bike&wait=1", `[{"tst":1760000000,"lat":46,"lon":7,"SSID":"MARK-file"}]`)
	for mark, path := range map[string]string{
		"MARK-car": "/api/v1/devices?device=car", "MARK-boat": "/api/v1/positions?device=boat&all=1", "MARK-file": "/api/v1/imports/1",
	} {
		holds := func() bool { return exec.Command(testbed.Need(t, "grep"), "-rq", mark, s.Data).Run() == nil }
		if !holds() {
			t.Fatalf("%s was never stored", mark)
		}
		s.OK("DELETE", path, "")
		testbed.Eventually(t, mark+" to go", func() bool { return !holds() })
	}
	s.Stop()
	if strings.Contains(s.Log(), "WARN") {
		t.Error("the server warned")
	}
	testbed.Run(t, "", "check", "--data", s.Data)
}

func TestTheUpgradesCopyGoesWithTheFirstDeletionThatIsAskedFor(t *testing.T) {
	t.Parallel()
	testbed.NeedSQLite(t)
	data := t.TempDir()
	if out, err := exec.Command(testbed.Need(t, "tar"), "-xzf", filepath.Join(release1, "data.tar.gz"), "-C", data).CombinedOutput(); err != nil {
		t.Fatalf("tar: %v\n%s", err, out)
	}
	testbed.Run(t, "a long password\n", "user", "add", "--data", data, "zed")
	points := fmt.Sprintf(`[{"tst":%d,"lat":1,"lon":1},{"tst":%d,"lat":2,"lon":2}]`, testbed.CardStart, time.Now().Unix())
	testbed.Run(t, points, "import", "--data", data, "--user", "zed", "--device", "car", "-")
	s := testbed.Serve(t, testbed.Options{Data: data, Config: "[history]\nretention = \"30d\"\n"})
	testbed.Eventually(t, "retention", func() bool { return strings.Contains(s.Log(), "positions_past_retention") })
	s.Stop()
	kept := filepath.Join(data, "wavetrail.db.v1.bak")
	if _, err := os.Stat(kept); err != nil {
		t.Fatalf("after retention: %v", err)
	}
	out, err := testbed.Command(t, "user", "remove", "--data", data, "zed").CombinedOutput()
	if _, missing := os.Stat(kept); err != nil || missing == nil || !strings.Contains(string(out), "removed the copy") {
		t.Errorf("removing an account gave %v, and for the copy %v: %s", err, missing, out)
	}
}
