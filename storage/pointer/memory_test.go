package pointer_test

import (
	"testing"

	"github.com/wavetrail/wavetrail/storage/pointer"
	"github.com/wavetrail/wavetrail/storage/pointer/pointertest"
)

func TestMemory(t *testing.T) {
	pointertest.Run(t, func(*testing.T) pointer.Store { return pointer.NewMemory() })
}
