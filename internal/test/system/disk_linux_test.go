package system

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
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
			if full {
				fillDisk(dir)
			} else {
				os.Remove(filepath.Join(dir, "filler"))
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

// fillDisk takes all that is free, as another program might.
func fillDisk(dir string) {
	f, _ := os.OpenFile(filepath.Join(dir, "filler"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	f.Write(make([]byte, 32<<20))
	f.Close()
}

// household is a server on a 24 MB disk, with the administrator ada and the member bo.
type household struct {
	*testbed.Server
	t       *testing.T
	ada, bo []string
}

func newHousehold(t *testing.T) *household {
	testbed.NeedSQLite(t)
	dir := t.TempDir()
	if err := unix.Mount("tmpfs", dir, "tmpfs", 0, "size=24m"); err != nil {
		t.Skipf("a small disk cannot be mounted: %v", err)
	}
	t.Cleanup(func() { unix.Unmount(dir, unix.MNT_DETACH) })
	account := func(name string) []string {
		testbed.Run(t, "correct horse", "user", "add", "--data", dir, name)
		return []string{"Authorization", "Bearer " + strings.TrimSpace(testbed.Run(t, "", "token", "add", "--data", dir, name))}
	}
	h := &household{t: t, ada: account("ada"), bo: account("bo")}
	h.Server = testbed.Serve(t, testbed.Options{Data: dir})
	h.awaitBallast()
	return h
}

func (h *household) awaitBallast() {
	testbed.Eventually(h.t, "the ballast", func() bool {
		info, err := os.Stat(filepath.Join(h.Data, "wavetrail.db.ballast"))
		return err == nil && info.Size() == 4<<20
	})
}

func (h *household) await(path, text string, as []string) (body string) {
	testbed.Eventually(h.t, text+" in "+path, func() bool {
		body = h.OK("GET", path, "", as...)
		return strings.Contains(body, text)
	})
	return body
}

func (h *household) publish(n int) testbed.Reply {
	return h.Do("POST", "/pub?d=phone", fmt.Sprintf(`{"_type":"location","tst":%d,"lat":46,"lon":7,"poi":"%2000d"}`, testbed.CardStart+n, n), h.ada...)
}

func TestAnImportPausesBeforeAPhoneFails(t *testing.T) {
	h := newHousehold(t)
	for _, size := range []int{8 << 30, 13 << 20} { // the second would fit, but not be assembled
		wantFault(t, h.Do("POST", "/api/v1/uploads", fmt.Sprintf(`{"device":"car","size":%d}`, size), h.bo...), 413, "TOO_LARGE")
	}
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	io.WriteString(w, testbed.Card(0, 400_000))
	w.Close()
	h.OK("POST", "/api/v1/imports?device=secret&name=secret", packed.String(), h.bo...)
	h.await("/api/v1/imports/1", "short of disk space", h.bo)
	if queue := h.await("/api/v1/import-queue", "short of disk space", h.ada); strings.Contains(queue, "secret") {
		t.Errorf("the administrator sees %s", queue)
	}
	for n := range 150 {
		if reply := h.publish(n); reply.Status != 200 {
			t.Fatalf("post %d: %d %s", n, reply.Status, reply.Body)
		}
	}
	h.OK("GET", "/ready", "")
	h.OK("GET", "/api/v1/trips", "", h.bo...)

	h.OK("DELETE", "/api/v1/import-queue/1", "", h.ada...)
	testbed.Eventually(t, "the room to come back", func() bool {
		return testbed.Decode[struct{ Free int64 }](t, h.OK("GET", "/api/v1/storage", "", h.ada...)).Free > 15<<20
	})
	h.OK("POST", "/api/v1/imports?device=car&wait=1", testbed.Card(0, 20_000), h.ada...)
	testbed.Run(t, "", "check", "--data", h.Data)
}

func TestAPausedImportGoesOnOnceThereIsRoom(t *testing.T) {
	h := newHousehold(t)
	card := testbed.Card(0, 40_000)
	h.OK("POST", "/api/v1/uploads", fmt.Sprintf(`{"device":"car","size":%d}`, len(card)), h.bo...)
	filler := testbed.WriteFile(t, h.Data, "filler", strings.Repeat("x", 11<<20))
	h.OK("PUT", "/api/v1/imports/1/parts", card, h.bo...)
	h.await("/api/v1/imports/1", "short of disk space", h.bo)
	h.OK("POST", "/api/v1/imports?device=car&wait=1", testbed.Card(0, 10), h.ada...)
	os.Remove(filler)
	if job := h.await("/api/v1/imports/1", `"done"`, h.bo); !strings.Contains(job, `"added":40000`) || strings.Contains(job, "reason") {
		t.Errorf("got %s", job)
	}
}

func TestADiskFilledFromOutsideCanBeFreed(t *testing.T) {
	h := newHousehold(t)
	for i, device := range []string{"car", "car", "boat", "van"} {
		h.OK("POST", "/api/v1/imports?wait=1&device="+device, testbed.Card(i*25_000, (i+1)*25_000), h.bo...)
	}
	h.OK("POST", "/api/v1/uploads", `{"device":"car","size":9}`, h.bo...)
	h.OK("GET", "/api/v1/trips", "", h.bo...)
	fillDisk(h.Data)

	wantFault(t, h.Do("GET", "/ready", ""), 503, "STORAGE_PATH_UNAVAILABLE")
	h.await("/api/v1/storage", `"state":"full"`, h.bo)
	h.await("/metrics", "wavetrail_disk_state 2", h.ada)
	var refused testbed.Reply
	for n := range 300 { // phones go on trying, and must not use up the ballast's room
		refused = h.publish(n)
	}
	if !strings.Contains(refused.Body, "Failed to record location data: the disk is full") {
		t.Errorf("a post got %d %s", refused.Status, refused.Body)
	}
	h.OK("POST", "/api/v1/session", `{"name":"bo","password":"correct horse"}`)
	h.Kill()
	h.Server = testbed.Serve(t, testbed.Options{Data: h.Data})
	for _, path := range []string{"imports/5", "positions?device=boat&all=1", "imports/1", "devices?device=car"} {
		h.OK("DELETE", "/api/v1/"+path, "", h.bo...)
	}
	h.OK("DELETE", "/api/v1/accounts/bo?delete_data=1", "", h.ada...)

	h.awaitBallast()
	h.OK("GET", "/ready", "")
	if reply := h.publish(1000); reply.Status != 200 {
		t.Errorf("after the deletions, a post got %d %s", reply.Status, reply.Body)
	}
	testbed.Run(t, "", "check", "--data", h.Data)
}

func TestADeletionLargerThanTheBallastWorksOnAFullDisk(t *testing.T) {
	h := newHousehold(t)
	for post := range 10 {
		var points []string
		for i := range 1100 {
			points = append(points, fmt.Sprintf(`{"tst":%d,"lat":46,"lon":7,"note":"%700d"}`, testbed.CardStart+post*1100+i, i))
		}
		h.OK("POST", "/api/v1/positions?device=phone", "["+strings.Join(points, ",")+"]", h.bo...)
	}
	fillDisk(h.Data)
	h.OK("DELETE", "/api/v1/devices?device=phone", "", h.bo...)
	h.await("/api/v1/storage", `"state":"ok"`, h.bo)
}

func TestOnlyFailedPositionsAreCalledLocationData(t *testing.T) {
	h := newHousehold(t)
	if err := unix.Prlimit(h.Cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 4096, Max: unix.RLIM_INFINITY}, nil); err != nil {
		t.Fatal(err)
	}
	token := h.Do("POST", "/api/v1/tokens", `{}`, h.ada...)
	wantFault(t, token, 500, "STORAGE_WRITE_FAILED")
	if post := h.publish(0); strings.Contains(token.Body, "location") || !strings.Contains(post.Body, "Failed to record location data") {
		t.Errorf("a token got %s, and a post %s", token.Body, post.Body)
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
