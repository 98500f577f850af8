//go:build !windows

package blob

import (
	"errors"
	"os"
	"syscall"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

var systemCodes = map[error]fault.Code{
	syscall.ENOSPC: fault.WriteFailed,
	syscall.EDQUOT: fault.WriteFailed,
	syscall.EROFS:  fault.Unavailable,
	syscall.ESTALE: fault.Unavailable,
	syscall.EMFILE: fault.Retryable,
	syscall.ENFILE: fault.Retryable,
	syscall.EBUSY:  fault.Retryable,
}

// syncFolder makes the folder's entries durable, where its file system can.
func syncFolder(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	if err := f.Sync(); !errors.Is(err, syscall.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}
