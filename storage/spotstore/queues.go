package spotstore

import (
	"context"
	"slices"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/storage"
)

const evictionCounter = "spot evictions"

// Layout is the queues that there should be, in filter order.
type Layout struct {
	Queues   []QueueLimit
	MaxBytes int64
}

// QueueLimit names a queue and says how many spots it keeps.
type QueueLimit struct {
	Name    string
	MaxKept int
}

// QueueState is a queue's row. It holds the sequence numbers from First up to, but not including, Next.
type QueueState struct {
	bun.BaseModel `bun:"table:spot_queues,alias:q"`

	ID       int64 `bun:",pk"`
	Name     string
	First    int64 `bun:"first_seq"`
	Next     int64 `bun:"next_seq"`
	Bytes    int64
	Overflow int64
}

// Len returns how many spots the queue holds.
func (q QueueState) Len() int64 { return q.Next - q.First }

func queueStates(ctx context.Context, query *bun.SelectQuery) (map[string]QueueState, error) {
	var rows []QueueState
	err := query.Model(&rows).Scan(ctx)
	states := make(map[string]QueueState, len(rows))
	for _, q := range rows {
		states[q.Name] = q
	}
	return states, storage.Classify(err)
}

// Arrange empties the queues that layout does not have, and trims the others
// to its limits.
func (s *Store) Arrange(ctx context.Context, layout Layout) error {
	return s.db.Write(ctx, Scope, func(ctx context.Context, tx *storage.Tx) error {
		states, err := queueStates(ctx, tx.NewSelect())
		if err != nil {
			return err
		}
		for name, q := range states {
			if q.Len() == 0 && q.Overflow == 0 || slices.ContainsFunc(layout.Queues, func(l QueueLimit) bool { return l.Name == name }) {
				continue
			}
			if _, err := tx.ExecContext(ctx, `DELETE FROM queued_spots WHERE queue_id = ?`, q.ID); err != nil {
				return err
			}
			emptied := QueueState{ID: q.ID, Name: name, First: q.Next, Next: q.Next}
			if _, err := tx.NewUpdate().Model(&emptied).WherePK().Exec(ctx); err != nil {
				return err
			}
		}
		change, err := beginChange(ctx, tx, layout, pageRows)
		if err != nil {
			return err
		}
		if err := change.Trim(); err != nil {
			return err
		}
		return change.save(ctx, tx)
	})
}

func enqueue(ctx context.Context, tx *storage.Tx, layout Layout, batch []Arrival, records [][]byte) error {
	if !slices.ContainsFunc(batch, func(a Arrival) bool { return len(a.Queues) > 0 }) {
		return nil
	}
	change, err := beginChange(ctx, tx, layout, 0)
	if err != nil {
		return err
	}
	for _, a := range batch {
		for _, index := range a.Queues {
			change.fetch[index]++
		}
	}
	for i, a := range batch {
		for _, index := range a.Queues {
			kept, err := change.Push(index, len(records[i]))
			if err != nil {
				return err
			}
			if kept {
				change.pushed[index] = append(change.pushed[index], records[i])
			}
		}
	}
	return change.save(ctx, tx)
}

// queueChange works out a transaction's effect on the queues in memory, so
// that a spot which enters and leaves within it is never written.
type queueChange struct {
	spot.Queues
	layout Layout
	before []QueueState
	pushed [][][]byte // each queue's new records, oldest first
	fetch  []int      // how many sizes to read when a queue next evicts
}

func beginChange(ctx context.Context, tx *storage.Tx, layout Layout, fetch int) (*queueChange, error) {
	states, err := queueStates(ctx, tx.NewSelect())
	if err != nil {
		return nil, err
	}
	n := len(layout.Queues)
	c := &queueChange{layout: layout, pushed: make([][][]byte, n), fetch: slices.Repeat([]int{fetch}, n)}
	c.MaxBytes = layout.MaxBytes
	for _, limit := range layout.Queues {
		q, exists := states[limit.Name]
		if !exists {
			q.First, q.Next = 1, 1
		}
		c.before = append(c.before, q)
		c.List = append(c.List, &spot.Queue{MaxKept: limit.MaxKept, First: q.First, Next: q.Next, Bytes: q.Bytes, Overflow: q.Overflow})
	}
	c.Sizes = func(index int) (sizes []int, err error) {
		first, size := c.List[index].First, 0
		c.fetch[index] = min(max(c.fetch[index], 1), pageRows)
		err = eachRow(ctx, tx, `SELECT bytes FROM queued_spots WHERE queue_id = ? AND seq >= ? ORDER BY seq LIMIT ?`,
			[]any{c.before[index].ID, first, c.fetch[index]}, []any{&size}, func() { sizes = append(sizes, size) })
		if err == nil && len(sizes) == 0 {
			err = fault.New(fault.Corrupt, "the queue %q lacks its spot %d", layout.Queues[index].Name, first)
		}
		c.fetch[index] *= 2
		return sizes, err
	}
	return c, nil
}

var queuedColumns = []string{"queue_id", "seq", "bytes", "spot"}

func (c *queueChange) save(ctx context.Context, tx *storage.Tx) (err error) {
	var rows []QueueState
	var entries []any
	for i, q := range c.List {
		was := c.before[i]
		if q.Next == was.Next && q.Overflow == was.Overflow {
			continue
		}
		if was.ID == 0 {
			was.ID, err = tx.NextIDs(ctx, "spot queues", 1)
			if err != nil {
				return err
			}
		}
		if q.First > was.First && was.Len() > 0 {
			if _, err := tx.ExecContext(ctx, `DELETE FROM queued_spots WHERE queue_id = ? AND seq < ?`, was.ID, q.First); err != nil {
				return err
			}
		}
		for seq := max(q.First, was.Next); seq < q.Next; seq++ {
			record := c.pushed[i][seq-was.Next]
			entries = append(entries, was.ID, seq, int64(len(record)), string(record))
		}
		rows = append(rows, QueueState{ID: was.ID, Name: c.layout.Queues[i].Name, First: q.First, Next: q.Next, Bytes: q.Bytes, Overflow: q.Overflow})
	}
	if len(rows) == 0 {
		return nil
	}
	if _, err := tx.NewInsert().Model(&rows).On("CONFLICT (id) DO UPDATE").
		Set("first_seq = EXCLUDED.first_seq, next_seq = EXCLUDED.next_seq, bytes = EXCLUDED.bytes, overflow = EXCLUDED.overflow").Exec(ctx); err != nil {
		return err
	}
	if c.Evictions > 0 {
		if _, err := tx.NextIDs(ctx, evictionCounter, int(c.Evictions)); err != nil {
			return err
		}
	}
	return tx.InsertRows(ctx, "queued_spots", queuedColumns, entries)
}
