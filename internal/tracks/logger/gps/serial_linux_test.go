package gps

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// plugIn makes link name a new pseudo-terminal, as udev does for a receiver,
// and returns the receiver's end of it.
func plugIn(t *testing.T, link string) *os.File {
	t.Helper()
	end, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		testbed.Missing(t, "no pseudo-terminals: "+err.Error())
	}
	t.Cleanup(func() { end.Close() })
	number, err := unix.IoctlGetInt(int(end.Fd()), unix.TIOCGPTN)
	if err == nil {
		err = unix.IoctlSetPointerInt(int(end.Fd()), unix.TIOCSPTLCK, 0)
	}
	if err == nil {
		err = os.Symlink(fmt.Sprintf("/dev/pts/%d", number), link)
	}
	if err != nil {
		t.Fatal(err)
	}
	return end
}

func TestSerialPortIsReopenedAfterUnplugging(t *testing.T) {
	for suffix, baud := range map[string]uint32{"": unix.B9600, ":4800": unix.B4800} {
		t.Run("gps"+suffix, func(t *testing.T) {
			link := filepath.Join(t.TempDir(), "gps")
			end := plugIn(t, link)
			r, err := Open(t.Context(), link+suffix, nil, quiet)
			if err != nil {
				t.Fatal(err)
			}
			if mode, err := unix.IoctlGetTermios(int(end.Fd()), unix.TCGETS); err != nil || mode.Cflag&unix.CBAUD != baud || mode.Lflag&unix.ECHO != 0 {
				t.Errorf("the port is set to %+v, %v", mode, err)
			}
			seconds := follow(t, r)
			end.WriteString(instant(1))
			expect(t, seconds, 1)

			os.Remove(link)
			end.Close()
			plugIn(t, link).WriteString(instant(2))
			expect(t, seconds, 2)
		})
	}
}
