// Package wait lets time pass, until a context ends.
package wait

import (
	"context"
	"time"
)

// For reports whether d passed before ctx ended.
func For(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// Every calls do now, and again after each pause, until ctx ends.
func Every(ctx context.Context, pause time.Duration, do func(context.Context)) {
	for do(ctx); For(ctx, pause); {
		do(ctx)
	}
}
