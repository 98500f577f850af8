package pointertest

import (
	"context"
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/wavetrail/wavetrail/storage/pointer"
)

// lastWriteWins overwrites whatever version is there.
type lastWriteWins struct{ pointer.Store }

func (s lastWriteWins) CompareAndSet(ctx context.Context, _ int64, next pointer.Pointer) (pointer.Pointer, error) {
	current, _ := s.Get(ctx, next.Key)
	return s.Store.CompareAndSet(ctx, current.Version, next)
}

func TestLostUpdatesAreCaught(t *testing.T) {
	if porcupine.CheckOperations(model, subject{t, lastWriteWins{pointer.NewMemory()}}.race("k", 1)) {
		t.Error("a store that loses updates passed as linearizable")
	}
}
