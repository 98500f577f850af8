package sdcard

import (
	"errors"
	"os"
	"syscall"

	"golang.org/x/sys/windows"
)

// Windows can neither lock nor sync a folder.
func lockFolder(*os.File) error { return nil }
func syncFolder(*os.File) error { return nil }

func noRoom(err error) bool {
	return errors.Is(err, windows.ERROR_DISK_FULL) || errors.Is(err, windows.ERROR_HANDLE_DISK_FULL) || errors.Is(err, syscall.ENOSPC)
}
