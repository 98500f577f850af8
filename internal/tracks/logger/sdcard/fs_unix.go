//go:build unix

package sdcard

import (
	"errors"
	"os"
	"syscall"
)

// lockFolder keeps out a second logger, which would take the first one's
// marker for a power cut. A filesystem without locks is used unlocked.
func lockFolder(folder *os.File) error {
	if syscall.Flock(int(folder.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) == syscall.EWOULDBLOCK {
		return errors.New("another logger is writing to " + folder.Name())
	}
	return nil
}

func syncFolder(folder *os.File) error {
	err := folder.Sync()
	if errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		return nil // some network and FUSE filesystems cannot
	}
	return err
}

// noRoom includes a file at its largest size, which is 4 GiB on FAT32.
func noRoom(err error) bool {
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG)
}
