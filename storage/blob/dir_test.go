package blob

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// openWithBlob returns a new store that holds "content" at "k", and its folder.
func openWithBlob(t testing.TB) (Store, string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "blobs")
	s, err := OpenDir(path)
	must(t, err)
	_, err = s.Put(t.Context(), "k", strings.NewReader("content"), "")
	must(t, err)
	return s, path
}

func wantFiles(t *testing.T, path string, want ...string) {
	t.Helper()
	entries, err := os.ReadDir(path)
	must(t, err)
	var got []string
	for _, e := range entries {
		got = append(got, e.Name())
	}
	if slices.Sort(want); !slices.Equal(got, want) {
		t.Errorf("the folder holds %q, want %q", got, want)
	}
}

func wantUnavailable(t *testing.T, s Store) {
	t.Helper()
	ctx := t.Context()
	errs := map[string]error{"Delete": s.Delete(ctx, "absent"), "Verify": Verify(ctx, s, "k")}
	_, errs["Put"] = s.Put(ctx, "new", strings.NewReader("x"), "")
	_, _, errs["Get"] = s.Get(ctx, "k")
	_, errs["Head"] = s.Head(ctx, "absent")
	_, errs["DeletePrefix"] = s.DeletePrefix(ctx, "")
	_, _, errs["List"] = s.List(ctx, "", 0, "")
	_, errs["GetBatch"] = GetBatch(ctx, s, []string{"k"}, 100)
	errs["All"] = nil
	for _, err := range All(ctx, s, "") {
		errs["All"] = err
	}
	for name, err := range errs {
		if !errors.Is(err, fault.Unavailable) || errors.Is(err, fault.NotFound) {
			t.Errorf("%s gave %v, want %v", name, err, fault.Unavailable)
		}
	}
}

func TestUnreachableNeverLooksEmpty(t *testing.T) {
	opened, path := openWithBlob(t)
	away := path + ".away"
	for _, s := range []Store{opened, AttachDir(path)} {
		must(t, os.Rename(path, away))
		wantUnavailable(t, s)
		wantFiles(t, filepath.Dir(path), "blobs.away")

		must(t, os.Mkdir(path, 0o700)) // the mount point of an unmounted disk
		wantUnavailable(t, s)
		wantFiles(t, path)

		must(t, os.Remove(path))
		must(t, os.Rename(away, path))
		must(t, Verify(t.Context(), s, "k"))
	}
}

type readFunc func([]byte) (int, error)

func (f readFunc) Read(p []byte) (int, error) { return f(p) }

func TestPutFailsIfTheStoreVanishesMeanwhile(t *testing.T) {
	s, path := openWithBlob(t)
	_, err := s.Put(t.Context(), "new", readFunc(func([]byte) (int, error) {
		must(t, os.Remove(filepath.Join(path, marker)))
		return 0, io.EOF
	}), "")
	if !errors.Is(err, fault.Unavailable) {
		t.Errorf("got %v", err)
	}
}

func TestOpenDirOnAFile(t *testing.T) {
	_, path := openWithBlob(t)
	if _, err := OpenDir(filepath.Join(path, marker)); !errors.Is(err, fault.Unavailable) {
		t.Errorf("got %v", err)
	}
}

func TestDamageIsFound(t *testing.T) {
	s, path := openWithBlob(t)
	file := filepath.Join(path, fileName("k"))
	good, err := os.ReadFile(file)
	must(t, err)
	damaged := [][]byte{nil, good[:100], good[:len(good)-1], append(bytes.Clone(good), 0)}
	for i := range good {
		flipped := bytes.Clone(good)
		flipped[i] ^= 1
		damaged = append(damaged, flipped)
	}
	for i, content := range damaged {
		must(t, os.WriteFile(file, content, 0o600))
		_, batchErr := GetBatch(t.Context(), s, []string{"k"}, 100)
		if err := Verify(t.Context(), s, "k"); !errors.Is(err, fault.Corrupt) || !errors.Is(batchErr, fault.Corrupt) {
			t.Fatalf("damage %d: Verify gave %v and GetBatch %v", i, err, batchErr)
		}
		if page, _, err := s.List(t.Context(), "", 0, ""); len(page) != 1 {
			t.Fatalf("damage %d hides the blob from a listing: %v", i, err)
		}
	}

	must(t, os.WriteFile(filepath.Join(path, fileName("j")), good, 0o600))
	if _, err := s.Head(t.Context(), "j"); !errors.Is(err, fault.Corrupt) {
		t.Errorf("a file under another key's name gave %v", err)
	}
}

func TestOnlyOwnStaleFilesAreRemoved(t *testing.T) {
	for name, reopen := range map[string]func(path string) Store{
		"OpenDir": func(path string) Store {
			s, err := OpenDir(path)
			must(t, err)
			return s
		},
		"Put": func(path string) Store {
			s := AttachDir(path)
			if _, err := s.Put(t.Context(), "k", iotest.ErrReader(io.ErrClosedPipe), ""); err == nil {
				t.Error("a broken source was stored")
			}
			return s
		},
	} {
		t.Run(name, func(t *testing.T) {
			_, path := openWithBlob(t)
			old := time.Now().Add(-2 * staleAfter)
			for name, at := range map[string]time.Time{tempPrefix + "crashed": old, tempPrefix + "busy": time.Now(), "notes.txt": old} {
				must(t, os.WriteFile(filepath.Join(path, name), nil, 0o600))
				must(t, os.Chtimes(filepath.Join(path, name), at, at))
			}
			if n, err := reopen(path).DeletePrefix(t.Context(), ""); n != 1 || err != nil {
				t.Errorf("DeletePrefix = %d, %v", n, err)
			}
			wantFiles(t, path, marker, tempPrefix+"busy", "notes.txt")
		})
	}
}

// TestKilledWriters has two processes overwrite one blob until they are killed.
func TestKilledWriters(t *testing.T) {
	if path := os.Getenv("BLOB_WRITER_DIR"); path != "" {
		s, err := OpenDir(path)
		must(t, err)
		for i := 1; ; i++ {
			_, err := s.Put(t.Context(), "k", strings.NewReader(strings.Repeat(fmt.Sprint(os.Getpid(), i), 10_000)), "")
			must(t, err)
			fmt.Print(".")
		}
	}
	s, path := openWithBlob(t)
	var progress []io.Reader
	var writers []*exec.Cmd
	for range 2 {
		cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestKilledWriters$")
		cmd.Env = append(os.Environ(), "BLOB_WRITER_DIR="+path)
		out, err := cmd.StdoutPipe()
		must(t, err)
		must(t, cmd.Start())
		progress, writers = append(progress, out), append(writers, cmd)
	}
	for i := range 40 {
		var mark [1]byte
		if _, err := progress[i%2].Read(mark[:]); mark[0] != '.' {
			rest, _ := io.ReadAll(progress[i%2])
			t.Fatalf("a writer stopped: %v\n%s", err, rest)
		}
		must(t, Verify(t.Context(), s, "k"))
	}
	for _, cmd := range writers {
		must(t, cmd.Process.Kill())
		_ = cmd.Wait() // reports the kill
	}
	must(t, Verify(t.Context(), s, "k"))
	if page, _, err := s.List(t.Context(), "", 0, ""); len(page) != 1 {
		t.Errorf("listed %+v, %v", page, err)
	}
}

func TestPutStreams(t *testing.T) {
	s, _ := openWithBlob(t)
	const size = 16 << 20
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := s.Put(t.Context(), "big", io.LimitReader(readFunc(func(p []byte) (int, error) { return len(p), nil }), size), "")
	must(t, errors.Join(err, Verify(t.Context(), s, "big")))
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > size/16 {
		t.Errorf("a blob of %d bytes took %d bytes of memory", size, used)
	}
}

// BenchmarkPut compares Put with a bare write and fsync of the same bytes.
func BenchmarkPut(b *testing.B) {
	s, path := openWithBlob(b)
	content := make([]byte, 4<<20)
	b.Run("store", func(b *testing.B) {
		b.SetBytes(int64(len(content)))
		for b.Loop() {
			_, err := s.Put(b.Context(), "k", bytes.NewReader(content), "")
			must(b, err)
		}
	})
	b.Run("bare", func(b *testing.B) {
		b.SetBytes(int64(len(content)))
		for b.Loop() {
			f, err := os.Create(filepath.Join(path, "bare"))
			must(b, err)
			_, err = f.Write(content)
			must(b, errors.Join(err, f.Sync(), f.Close()))
		}
	})
}

// BenchmarkList compares one page out of 20,000 blobs with os.ReadDir.
func BenchmarkList(b *testing.B) {
	s, path := openWithBlob(b)
	for i := range 20_000 {
		must(b, os.WriteFile(filepath.Join(path, fileName(fmt.Sprintf("photos/%064d", i))), nil, 0o600))
	}
	b.Run("store", func(b *testing.B) {
		for b.Loop() {
			_, _, err := s.List(b.Context(), "photos/", 0, "")
			must(b, err)
		}
	})
	b.Run("bare", func(b *testing.B) {
		for b.Loop() {
			_, err := os.ReadDir(path)
			must(b, err)
		}
	})
}
