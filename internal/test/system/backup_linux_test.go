package system

import (
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func TestBackupAndExportWorkOnAFullDisk(t *testing.T) {
	testbed.NeedSQLite(t)
	t.Parallel()
	for _, state := range []string{"running", "stopped", "killed"} {
		t.Run(state, func(t *testing.T) {
			data := t.TempDir()
			if err := unix.Mount("tmpfs", data, "tmpfs", 0, "size=32m"); err != nil {
				t.Skip("a small file system cannot be mounted here: ", err)
			}
			t.Cleanup(func() { unix.Unmount(data, unix.MNT_DETACH) })
			s := testbed.Serve(t, testbed.Options{Data: data})
			s.OK("POST", "/api/v1/imports?device=car&wait=1", testbed.Card(0, 5000))
			want := exportCSV(t, data)
			switch state {
			case "stopped":
				s.Stop()
			case "killed":
				s.Kill()
			}
			fill := func() {
				if os.WriteFile(filepath.Join(data, "filler"), make([]byte, 32<<20), 0o600) == nil {
					t.Fatal("the disk is not full")
				}
			}

			fill()
			if exportCSV(t, data) != want {
				t.Error("the export differs")
			}
			fill()
			file := filepath.Join(t.TempDir(), "backup.tar.gz")
			testbed.Run(t, "", "backup", "--data", data, file)
			fill()
			piped := testbed.Run(t, "", "backup", "--data", data, "-")
			for _, source := range []string{file, "-"} {
				restored := t.TempDir()
				testbed.Run(t, piped, "restore", "--data", restored, source)
				testbed.Run(t, "", "check", "--data", restored)
				if exportCSV(t, restored) != want {
					t.Errorf("the restore of %s differs", source)
				}
			}
		})
	}
}
