package auth

import (
	"context"
	"net/netip"
	"sync"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

// Wrong passwords allowed in one window. Sessions, tokens and passwords that
// are already known to be right are never held up, so guessing at a name does
// not lock its phones out.
const (
	throttleWindow = 5 * time.Minute
	maxPerPair     = 10 // one address, one name
	maxPerAddress  = 50
	maxPerName     = 200
)

// throttle counts attempts in expiring pointers: each version is one attempt.
type throttle struct {
	mu     sync.Mutex
	counts pointer.Store
	swept  time.Time
}

type allowance struct {
	key   string
	limit int64
}

func allowances(from netip.Addr, user string) []allowance {
	if from.Is6() { // one subscriber has a whole /64
		from = netip.PrefixFrom(from, 64).Masked().Addr()
	}
	return []allowance{
		{"pair " + from.String() + " " + user, maxPerPair},
		{"address " + from.String(), maxPerAddress},
		{"name " + user, maxPerName},
	}
}

// allow fails if any allowance is used up.
func (t *throttle) allow(ctx context.Context, all []allowance) error {
	for _, a := range all {
		if p, err := t.counts.Get(ctx, a.key); err == nil && p.Version >= a.limit {
			return fault.New(fault.Throttled, "too many wrong passwords; try again in %s", time.Until(p.Expires).Round(time.Second))
		}
	}
	return nil
}

// fail counts a wrong password. The memory store refuses nothing that is asked here.
func (t *throttle) fail(ctx context.Context, all []allowance) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, a := range all {
		p, err := t.counts.Get(ctx, a.key)
		if err != nil {
			p = pointer.Pointer{Key: a.key, Expires: time.Now().Add(throttleWindow)}
		}
		_, _ = t.counts.CompareAndSet(ctx, p.Version, p)
	}
	if time.Since(t.swept) > throttleWindow {
		t.swept = time.Now()
		_, _ = t.counts.DeleteExpired(ctx)
	}
}
