package sdcard

import "fmt"

// Code says which step failed. Every error of a Writer wraps one, for errors.Is.
type Code string

// The codes, named as in the logger's firmware.
const (
	ErrMount        Code = "STORAGE_ERR_MOUNT"
	ErrOpen         Code = "STORAGE_ERR_OPEN"
	ErrWrite        Code = "STORAGE_ERR_WRITE"
	ErrSync         Code = "STORAGE_ERR_SYNC"
	ErrFull         Code = "STORAGE_ERR_FULL"
	ErrTooManyFiles Code = "STORAGE_ERR_TOO_MANY_FILES"
)

func (c Code) Error() string { return string(c) }

// wrap gives err the code, or ErrFull if a lack of room caused it.
func (c Code) wrap(err error) error {
	switch {
	case err == nil:
		return nil
	case noRoom(err):
		return fmt.Errorf("%w: the card is full: %w", ErrFull, err)
	}
	return fmt.Errorf("%w: %w", c, err)
}
