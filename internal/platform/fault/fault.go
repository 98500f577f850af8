// Package fault is the one error type that reaches users: a sentence naming
// the cause, and a stable code that scripts can test.
package fault

import (
	"errors"
	"fmt"
)

// Code classifies a fault. Codes are part of the API. A Code is also an error,
// so that errors.Is(err, fault.NotFound) works.
type Code string

// The codes. Package httpx maps each to its HTTP status.
const (
	Invalid            Code = "INVALID_REQUEST"
	Unreadable         Code = "UNREADABLE_FILE"
	Unauthorized       Code = "UNAUTHORIZED"
	Forbidden          Code = "FORBIDDEN"
	WrongMethod        Code = "METHOD_NOT_ALLOWED"
	TooLarge           Code = "TOO_LARGE"
	Throttled          Code = "THROTTLED"
	NotFound           Code = "NOT_FOUND"
	Conflict           Code = "CONFLICT"
	PreconditionFailed Code = "PRECONDITION_FAILED"
	Retryable          Code = "RETRY_LATER"
	Corrupt            Code = "STORAGE_CORRUPT"
	Unavailable        Code = "STORAGE_PATH_UNAVAILABLE"
	WriteFailed        Code = "STORAGE_WRITE_FAILED"
	UpdateRequired     Code = "UPDATE_REQUIRED"
	Internal           Code = "INTERNAL"
)

func (c Code) Error() string { return string(c) }

// Error is an error with a Code.
type Error struct {
	Code Code
	err  error
}

// New formats a fault as fmt.Errorf does, %w included.
func New(code Code, format string, args ...any) error {
	return &Error{code, fmt.Errorf(format, args...)}
}

// Wrap gives err a code, unless it is nil or has one already.
func Wrap(code Code, err error) error {
	if err == nil || CodeOf(err) != Internal {
		return err
	}
	return &Error{code, err}
}

func (e *Error) Error() string { return e.err.Error() }
func (e *Error) Unwrap() error { return e.err }

// Is matches the fault's Code.
func (e *Error) Is(target error) bool { return target == e.Code }

// CodeOf returns the outermost code in err's chain, or Internal.
func CodeOf(err error) Code {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Code
	}
	return Internal
}
