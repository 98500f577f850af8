package storage_test

import (
	"testing"

	"github.com/wavetrail/wavetrail/storage/pointer"
	"github.com/wavetrail/wavetrail/storage/pointer/pointertest"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

func TestPointerConformance(t *testing.T) {
	pointertest.Run(t, func(t *testing.T) pointer.Store { return storagetest.Open(t).Pointers() })
}
