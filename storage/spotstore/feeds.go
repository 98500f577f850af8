package spotstore

import (
	"context"
	"time"

	"github.com/wavetrail/wavetrail/storage"
)

// FeedState is what every process may know of a feed's connection.
type FeedState struct {
	State    string    `json:"state"`
	Reason   string    `json:"reason"`
	Since    time.Time `json:"since"`
	Spots    int64     `json:"spots"` // received in all
	Restarts int64     `json:"-"`
}

// FeedStates returns the states by the feeds' names.
func (s *Store) FeedStates(ctx context.Context) (map[string]FeedState, error) {
	states := map[string]FeedState{}
	var name string
	var since int64
	var f FeedState
	return states, eachRow(ctx, s.db.Read(), `SELECT name, state, reason, since_ms, spots, restarts FROM feed_states`, nil,
		[]any{&name, &f.State, &f.Reason, &since, &f.Spots, &f.Restarts}, func() {
			f.Since = time.UnixMilli(since).UTC()
			states[name] = f
		})
}

// SetFeedState records next's State, Reason and Since, adds its Restarts, and
// commits with them the event that announce makes of the result.
func (s *Store) SetFeedState(ctx context.Context, name string, next FeedState, announce func(FeedState) storage.Event) error {
	return s.db.Write(ctx, Scope, func(ctx context.Context, tx *storage.Tx) error {
		stored := next
		err := tx.QueryRowContext(ctx, `INSERT INTO feed_states (name, state, reason, since_ms, spots, restarts) VALUES (?, ?, ?, ?, 0, ?)
			ON CONFLICT (name) DO UPDATE SET state = excluded.state, reason = excluded.reason, since_ms = excluded.since_ms,
				restarts = feed_states.restarts + excluded.restarts RETURNING spots, restarts`,
			name, next.State, next.Reason, next.Since.UnixMilli(), next.Restarts).Scan(&stored.Spots, &stored.Restarts)
		if err == nil {
			tx.Emit(announce(stored))
		}
		return err
	})
}

// ForgetFeed clears a feed's state. Restarts goes on rising, so that no process
// takes a later feed of that name for the one that it is still running.
func (s *Store) ForgetFeed(ctx context.Context, name string) error {
	return s.db.Write(ctx, Scope, func(ctx context.Context, tx *storage.Tx) error {
		_, err := tx.ExecContext(ctx, `UPDATE feed_states SET state = '', reason = '', spots = 0 WHERE name = ?`, name)
		return err
	})
}

// countByFeed may come before a feed's first state, which then fills in the row.
func countByFeed(ctx context.Context, tx *storage.Tx, batch []Arrival) error {
	counts := map[string]int{}
	for _, a := range batch {
		counts[a.Feed]++
	}
	for name, n := range counts {
		if _, err := tx.ExecContext(ctx, `INSERT INTO feed_states (name, state, reason, since_ms, spots, restarts) VALUES (?, '', '', 0, ?, 0)
			ON CONFLICT (name) DO UPDATE SET spots = feed_states.spots + excluded.spots`, name, n); err != nil {
			return err
		}
	}
	return nil
}
