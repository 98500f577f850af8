//go:build !linux && !darwin && !freebsd && !windows

package disk

import "errors"

func measure(string) (Space, error) { return Space{}, errors.ErrUnsupported }
