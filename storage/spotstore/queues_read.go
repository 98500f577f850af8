package spotstore

import (
	"context"
	"database/sql"
	"math"
)

// QueueStates returns every queue that ever held a spot, by name, and how many
// spots the global limit has evicted.
func (s *Store) QueueStates(ctx context.Context) (states map[string]QueueState, evictions int64, err error) {
	states, err = queueStates(ctx, s.db.Read().NewSelect())
	if err != nil {
		return nil, 0, err
	}
	err = eachRow(ctx, s.db.Read(), `SELECT value FROM counters WHERE name = ?`, []any{evictionCounter}, []any{&evictions}, func() {})
	return states, evictions, err
}

// Queued is a spot in a queue.
type Queued struct {
	Seq    int64
	Record []byte // JSON
}

// ReadQueue gives yield the spots after since, oldest first and a page at a
// time, up to latest: the highest sequence number held when it began, or 0 if
// the queue was empty. overflow includes any spot evicted before its turn.
func (s *Store) ReadQueue(ctx context.Context, name string, since int64, yield func([]Queued) error) (latest, overflow int64, err error) {
	for upTo := int64(math.MaxInt64); ; {
		// One statement, so that the counts and the spots are of one moment.
		var page []Queued
		var q QueueState
		var seq sql.NullInt64
		var record []byte
		err := eachRow(ctx, s.db.Read(), `SELECT q.first_seq, q.next_seq, q.overflow, e.seq, e.spot FROM spot_queues q
			LEFT JOIN queued_spots e ON e.queue_id = q.id AND e.seq > ?1
				AND e.seq < CASE WHEN q.first_seq > ?1 THEN q.first_seq ELSE CAST(?1 AS BIGINT) END + ?2
			WHERE q.name = ?0 ORDER BY e.seq`,
			[]any{name, min(since, math.MaxInt64/2), pageRows}, []any{&q.First, &q.Next, &q.Overflow, &seq, &record}, func() {
				if seq.Valid && seq.Int64 <= upTo {
					page = append(page, Queued{seq.Int64, record})
				}
			})
		if err != nil {
			return 0, 0, err
		}
		if upTo == math.MaxInt64 && q.Len() > 0 {
			latest = q.Next - 1
			upTo = latest
		}
		if len(page) == 0 {
			return latest, q.Overflow, nil
		}
		since = page[len(page)-1].Seq
		if err := yield(page); err != nil || since == upTo {
			return latest, q.Overflow, err
		}
	}
}
