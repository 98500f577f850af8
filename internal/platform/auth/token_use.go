package auth

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/wavetrail/wavetrail/storage/accounts"
)

// maxUnsavedUses bounds the queue of uses that wait to be saved.
const maxUnsavedUses = 4096

// tokenUse is when a token was last noted as used.
type tokenUse struct {
	id int64
	at atomic.Int64 // Unix milliseconds
}

func newTokenUse(t accounts.Token) *tokenUse {
	use := &tokenUse{id: t.ID}
	use.at.Store(t.Used)
	return use
}

// noteUse queues a use to be saved, unless a recent one is known. It never waits.
func (s *Service) noteUse(use *tokenUse) {
	now := time.Now()
	last := use.at.Load()
	if now.Sub(time.UnixMilli(last)).Abs() < accounts.UseInterval {
		return
	}
	if !use.at.CompareAndSwap(last, now.UnixMilli()) {
		return // another request has just noted it
	}
	select {
	case s.uses <- use:
	default:
		use.at.Store(last) // the next request tries again
	}
}

// SaveTokenUses saves when tokens were used, until ctx ends.
func (s *Service) SaveTokenUses(ctx context.Context, log *slog.Logger) {
	for {
		select {
		case <-ctx.Done():
			return
		case use := <-s.uses:
			err := s.Store.MarkTokenUsed(ctx, use.id, use.at.Load())
			if err != nil && ctx.Err() == nil {
				log.Warn("the time of a token's last use could not be saved", "token", use.id, "error", err)
			}
		}
	}
}
