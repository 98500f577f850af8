package blob

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

var systemCodes = map[error]fault.Code{
	windows.ERROR_DISK_FULL:         fault.WriteFailed,
	windows.ERROR_HANDLE_DISK_FULL:  fault.WriteFailed,
	windows.ERROR_WRITE_PROTECT:     fault.Unavailable,
	windows.ERROR_NOT_READY:         fault.Unavailable,
	windows.ERROR_SHARING_VIOLATION: fault.Retryable, // a virus scanner has the file open
	windows.ERROR_LOCK_VIOLATION:    fault.Retryable,
}

// syncFolder makes the folder's entries durable, where its file system can and
// the user may: flushing a folder takes write access to it.
func syncFolder(path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|windows.O_FILE_FLAG_BACKUP_SEMANTICS, 0)
	if err == nil {
		defer f.Close()
		err = f.Sync()
	}
	if errors.Is(err, os.ErrPermission) || errors.Is(err, windows.ERROR_INVALID_FUNCTION) || errors.Is(err, errors.ErrUnsupported) {
		return nil
	}
	return err
}
