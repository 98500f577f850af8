package system

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// smallDisk returns a server, and a switch that fills its disk or frees it.
// Where a small file system cannot be mounted, a file size limit stands in.
func smallDisk(t *testing.T) (s *testbed.Server, setFull func(bool)) {
	dir := t.TempDir()
	if unix.Mount("tmpfs", dir, "tmpfs", 0, "size=32m") == nil {
		t.Cleanup(func() { unix.Unmount(dir, unix.MNT_DETACH) })
		return testbed.Serve(t, testbed.Options{Data: dir}), func(full bool) {
			if ballast := filepath.Join(dir, "ballast"); full {
				os.WriteFile(ballast, make([]byte, 32<<20), 0o600)
			} else {
				os.Remove(ballast)
			}
		}
	}
	t.Log("tmpfs cannot be mounted here: using a file size limit")
	s = testbed.Serve(t, testbed.Options{Data: dir})
	return s, func(full bool) {
		limit := unix.Rlimit{Cur: unix.RLIM_INFINITY, Max: unix.RLIM_INFINITY}
		if full {
			limit.Cur = 4096
		}
		if err := unix.Prlimit(s.Cmd.Process.Pid, unix.RLIMIT_FSIZE, &limit, nil); err != nil {
			t.Fatal(err)
		}
	}
}

func TestAFullDiskRefusesWholePostsAndRecovers(t *testing.T) {
	testbed.NeedSQLite(t)
	s, setFull := smallDisk(t)
	var points []string
	for i := range 5000 {
		points = append(points, fmt.Sprintf(`{"tst":%d,"lat":46,"lon":7}`, testbed.CardStart+i))
	}
	const path = "/api/v1/positions?device=car"
	batch := "[" + strings.Join(points, ",") + "]"
	s.OK("POST", path, points[0])

	setFull(true)
	wantFault(t, s.Do("POST", path, batch), 500, "STORAGE_WRITE_FAILED")
	wantFault(t, s.Do("POST", "/api/v1/imports?device=boat&wait=1", testbed.Card(0, 5000)), 500, "STORAGE_WRITE_FAILED")
	if got := s.OK("GET", path+"&format=csv", ""); strings.Count(got, "\n") != 2 {
		t.Errorf("part of the refused post is there:\n%.300s", got)
	}

	wantFault(t, s.Do("POST", "/pub?u=me&d=phone", `{"_type":"location","tst":1750000000,"lat":46,"lon":7,"poi":"`+strings.Repeat("x", 900_000)+`"}`), 500, "STORAGE_WRITE_FAILED")

	setFull(false)
	if got := s.OK("POST", path, batch); !strings.Contains(got, `"added":4999`) {
		t.Errorf("with space again: %s", got)
	}
	s.OK("POST", "/api/v1/imports?device=boat&wait=1", testbed.Card(0, 5000))
	testbed.Run(t, "", "check", "--data", s.Data)
}

func TestAFolderThatIsGoneIsUnavailable(t *testing.T) {
	testbed.NeedSQLite(t)
	s := testbed.Serve(t, testbed.Options{})
	const path, point = "/api/v1/positions?device=car", `{"tst":1750000000,"lat":46,"lon":7}`
	s.OK("POST", "/api/v1/imports?device=boat&wait=1", testbed.Card(0, 3))
	os.Rename(s.Data, s.Data+".away")
	wantFault(t, s.Do("POST", path, point), 503, "STORAGE_PATH_UNAVAILABLE")
	wantFault(t, s.Do("GET", "/ready", ""), 503, "STORAGE_PATH_UNAVAILABLE")
	s.OK("GET", "/health", "")
	os.Rename(s.Data+".away", s.Data)
	if got := s.OK("POST", path, point); !strings.Contains(got, `"added":1`) {
		t.Errorf("once it is back: %s", got)
	}
}

func TestAnUnwritableFolderIsUnavailable(t *testing.T) {
	testbed.NeedSQLite(t)
	// Root may write anywhere, so the program runs as nobody, from a folder that anyone can enter.
	var as *syscall.SysProcAttr
	if os.Geteuid() == 0 {
		as = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
	}
	dir, err := os.MkdirTemp("", "wavetrail-")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	program, _ := os.ReadFile(testbed.Binary(t))
	binary, data := filepath.Join(dir, "wavetrail"), filepath.Join(dir, "data")
	os.WriteFile(binary, program, 0o755)
	unprivileged := func(cmd *exec.Cmd) {
		cmd.Path, cmd.SysProcAttr, cmd.Env = binary, as, append(cmd.Env, "XDG_CONFIG_HOME="+dir)
	}

	os.Chmod(dir, 0o555)
	cmd := testbed.Command(t, "migrate", "--data", data)
	unprivileged(cmd)
	if out, err := cmd.CombinedOutput(); err == nil || !strings.Contains(string(out), "Storage is currently unavailable") {
		t.Errorf("starting in an unwritable folder gave %v: %s", err, out)
	}
	os.Chmod(dir, 0o777)
	s := testbed.Serve(t, testbed.Options{Data: data, Adjust: unprivileged})
	const path = "/api/v1/imports?device=car&wait=1"
	os.Chmod(filepath.Join(data, "blobs"), 0o500)
	wantFault(t, s.Do("POST", path, testbed.Card(0, 3)), 503, "STORAGE_PATH_UNAVAILABLE")
	os.Chmod(filepath.Join(data, "blobs"), 0o700)
	if s.OK("POST", path, testbed.Card(0, 3)); fmt.Sprint(jobs(t, s)) != "[{done 3 0}]" {
		t.Errorf("once it is writable, the imports are %v", jobs(t, s))
	}
}
