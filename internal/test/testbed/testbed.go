// Package testbed runs the real binary for tests, offline, on loopback and in
// temporary folders.
package testbed

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// Need returns the path of the first of programs that is installed. With none
// it skips the test, or fails it under CI=true. With -short it always skips.
func Need(t testing.TB, programs ...string) string {
	t.Helper()
	Slow(t)
	for _, program := range programs {
		if path, err := exec.LookPath(program); err == nil {
			return path
		}
	}
	Missing(t, programs[0]+" is not installed")
	return ""
}

// Slow skips the test under -short. Whatever starts a program through this package calls it.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("too slow for -short")
	}
}

// Missing skips the test for the reason given, or fails it under CI=true.
func Missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

// Root returns the folder of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

var build = sync.OnceValues(func() (string, error) {
	if path := os.Getenv("WAVETRAIL"); path != "" {
		return filepath.Abs(path)
	}
	path := filepath.Join(Root(), "bin", "test", filepath.Base(os.Args[0]), "wavetrail")
	cmd := exec.Command("go", "build", "-o", path, ".")
	cmd.Dir = Root()
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, out)
	}
	return path, nil
})

// Binary returns the program under test: $WAVETRAIL, or a build of the checkout.
func Binary(t testing.TB) string {
	t.Helper()
	Slow(t)
	path, err := build()
	if err != nil {
		t.Fatal(err)
	}
	// This also tells go test that a cached result holds only for this build.
	if _, err := os.Stat(path); err != nil {
		t.Fatal(err)
	}
	return path
}

// coverageFolder is where a program built with -cover writes its counters, or empty.
// GOCOVERDIR cannot name it, because go test -cover replaces that variable.
func coverageFolder() string { return os.Getenv("WAVETRAIL_COVER") }

// Command prepares a run of the program that cannot see the user's own config or data.
func Command(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.Command(Binary(t), args...)
	home := t.TempDir()
	cmd.Env = append(os.Environ(), "HOME="+home, "XDG_CONFIG_HOME="+home, "XDG_DATA_HOME="+home)
	if folder := coverageFolder(); folder != "" {
		cmd.Env = append(cmd.Env, "GOCOVERDIR="+folder)
	}
	if i := slices.Index(args, "--data"); i >= 0 && OnPostgres() {
		cmd.Env = append(cmd.Env, "WAVETRAIL_DATABASE_URL="+DatabaseFor(t, args[i+1]))
	}
	return cmd
}

// Run runs a command that must succeed, and returns its standard output.
func Run(t testing.TB, stdin string, args ...string) string {
	t.Helper()
	cmd := Command(t, args...)
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr = strings.NewReader(stdin), &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("wavetrail %s: %v\n%s", strings.Join(args, " "), err, &stderr)
	}
	return string(out)
}

// WriteFile writes a file under dir, making its folders, and returns its path.
func WriteFile(t testing.TB, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// ReadTree returns the content of every file under dir, one after another.
func ReadTree(t testing.TB, dir string) string {
	t.Helper()
	var all []byte
	err := filepath.WalkDir(dir, func(path string, entry os.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(path)
		all = append(all, content...)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return string(all)
}

// timeout only keeps a broken build from hanging; it measures nothing.
const timeout = 90 * time.Second

// Eventually polls until done is true.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(timeout); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}
