package outbound

import (
	"math/rand/v2"
	"time"
)

// Backoff is a pause between tries that doubles from First to Longest.
type Backoff struct{ First, Longest time.Duration }

// Pause returns the pause after a failure, given how many came directly before it.
func (b Backoff) Pause(earlierFailures int) time.Duration {
	return min(b.First<<min(earlierFailures, 16), b.Longest)
}

// Jitter takes up to a quarter off a pause at random, so that clients which
// were dropped together do not return together.
func Jitter(pause time.Duration) time.Duration { return pause - rand.N(pause/4+1) }
