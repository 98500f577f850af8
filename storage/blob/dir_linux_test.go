package blob

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

func TestFilesArePrivate(t *testing.T) {
	_, path := openWithBlob(t)
	for name, want := range map[string]os.FileMode{".": 0o700, marker: 0o600, fileName("k"): 0o600} {
		info, err := os.Stat(filepath.Join(path, name))
		must(t, err)
		if got := info.Mode().Perm(); got != want {
			t.Errorf("%s has mode %o, want %o", name, got, want)
		}
	}
}

// A limit on file size makes the kernel fail a write part-way, as a full disk does.
func TestFullDisk(t *testing.T) {
	s, path := openWithBlob(t)
	big := make([]byte, 2<<20)
	var usual syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: usual.Max}))
	_, err := s.Put(t.Context(), "k", bytes.NewReader(big), "")
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual))

	if !errors.Is(err, fault.WriteFailed) {
		t.Errorf("got %v", err)
	}
	wantFiles(t, path, marker, fileName("k"))
	if got, err := GetBatch(t.Context(), s, []string{"k"}, 100); string(got["k"]) != "content" {
		t.Errorf("the old blob is now %q (%v)", got["k"], err)
	}
	_, err = s.Put(t.Context(), "k", bytes.NewReader(big), "")
	must(t, err)
}

func TestUnwritableFolder(t *testing.T) {
	s, path := openWithBlob(t)
	must(t, os.Chmod(path, 0o500))
	defer os.Chmod(path, 0o700)
	if os.Geteuid() == 0 { // root ignores modes, so this thread acts as nobody
		for _, folder := range []string{path, filepath.Dir(path), filepath.Dir(filepath.Dir(path))} {
			must(t, os.Chmod(folder, 0o555))
		}
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		must(t, syscall.Setfsuid(65534))
		defer syscall.Setfsuid(0)
	}
	_, err := s.Put(t.Context(), "new", strings.NewReader("x"), "")
	for _, err := range []error{err, s.Delete(t.Context(), "k")} {
		if !errors.Is(err, fault.Unavailable) {
			t.Errorf("got %v", err)
		}
	}
	if page, _, err := s.List(t.Context(), "", 0, ""); len(page) != 1 {
		t.Errorf("listed %+v, %v", page, err)
	}
}
