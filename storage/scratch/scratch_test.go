package scratch

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestSweepTakesOnlyWhatIsAbandoned(t *testing.T) {
	dir := t.TempDir()
	running, err := New(dir, Backup)
	if err != nil {
		t.Fatal(err)
	}
	defer running.Remove()
	killed, err := New(dir, Restore)
	if err != nil {
		t.Fatal(err)
	}
	killed.lock.Unlock()
	own := filepath.Join(dir, ".wavetrail-backup-2026.tar.gz")
	for _, path := range []string{own, filepath.Join(dir, ".wavetrail-backup-7"), filepath.Join(dir, "wavetrail.db.copy-8")} {
		if err := os.WriteFile(path, nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}

	Sweep(dir)
	left, _ := filepath.Glob(filepath.Join(dir, "*"))
	if len(left) != 2 || !slices.Contains(left, own) || !slices.Contains(left, running.Path) {
		t.Errorf("left %q", left)
	}
}
