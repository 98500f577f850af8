package spotstore

import (
	"context"
	"time"

	"github.com/uptrace/bun"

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

type feedRow struct {
	bun.BaseModel `bun:"table:feed_states"`

	Name     string `bun:",pk"`
	State    string
	Reason   string
	SinceMs  int64
	Spots    int64
	Restarts int64
}

// FeedStates returns the states by the feeds' names.
func (s *Store) FeedStates(ctx context.Context) (map[string]FeedState, error) {
	var rows []feedRow
	err := s.db.Read().NewSelect().Model(&rows).Scan(ctx)
	states := map[string]FeedState{}
	for _, row := range rows {
		states[row.Name] = row.state()
	}
	return states, storage.Classify(err)
}

func (r feedRow) state() FeedState {
	return FeedState{State: r.State, Reason: r.Reason, Since: time.UnixMilli(r.SinceMs).UTC(), Spots: r.Spots, Restarts: r.Restarts}
}

// SetFeedState records next's State, Reason and Since, and adds its Restarts.
// In the same commit it emits the event that announce makes of the result.
func (s *Store) SetFeedState(ctx context.Context, name string, next FeedState, announce func(FeedState) storage.Event) error {
	return s.db.Write(ctx, Scope, func(ctx context.Context, tx *storage.Tx) error {
		row := feedRow{Name: name, State: next.State, Reason: next.Reason, SinceMs: next.Since.UnixMilli(), Restarts: next.Restarts}
		err := tx.NewInsert().Model(&row).On("CONFLICT (name) DO UPDATE").
			Set("state = EXCLUDED.state, reason = EXCLUDED.reason, since_ms = EXCLUDED.since_ms").
			Set("restarts = ?TableAlias.restarts + EXCLUDED.restarts").
			Returning("spots, restarts").Scan(ctx)
		if err == nil {
			tx.Emit(announce(row.state()))
		}
		return err
	})
}

// ForgetFeed clears a feed's state. Restarts goes on rising, so that no process
// takes a later feed of that name for the one that it is still running.
func (s *Store) ForgetFeed(ctx context.Context, name string) error {
	return s.db.Write(ctx, Scope, func(ctx context.Context, tx *storage.Tx) error {
		_, err := tx.NewUpdate().Model(&feedRow{Name: name}).Column("state", "reason", "spots").WherePK().Exec(ctx)
		return err
	})
}

// countByFeed may come before a feed's first state, which then fills in the row.
func countByFeed(ctx context.Context, tx *storage.Tx, batch []Arrival) error {
	counts := map[string]int64{}
	for _, a := range batch {
		counts[a.Feed]++
	}
	for name, n := range counts {
		_, err := tx.NewInsert().Model(&feedRow{Name: name, Spots: n}).
			On("CONFLICT (name) DO UPDATE").Set("spots = ?TableAlias.spots + EXCLUDED.spots").Exec(ctx)
		if err != nil {
			return err
		}
	}
	return nil
}
