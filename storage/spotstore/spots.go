// Package spotstore stores recent spots, the filters' queues and the feeds' states.
// The database is the only copy, so every process reads the same.
package spotstore

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/deliveries"
)

// Scope puts all changes to spots, and to what is queued with them, in one order.
const Scope = deliveries.Scope

// Changed is the event for spots that came or went without an event each.
const Changed = "spots.imported"

// Store is the spot tables of a database.
type Store struct {
	db *storage.DB
	// Forward, if set, runs in each Append's commit with the spots that are not repeats.
	Forward func(context.Context, *storage.Tx, []Announced) error
}

// Announced is an arrival with the JSON object that sockets get.
type Announced struct {
	*Arrival
	Frame []byte
}

// New returns the store in db.
func New(db *storage.DB) *Store { return &Store{db: db} }

// Arrival is a spot on its way in.
type Arrival struct {
	Spot     spot.Spot
	Received time.Time
	Keep     bool // for good, whatever the retention
	Feed     string
	Filters  []string        // the names of those it matched
	Queues   []int           // the indexes in the Layout of those it enters
	From, To json.RawMessage // the places of its ends; nil if unknown
}

// Append stores, queues and announces a batch in one commit. A repeat is
// stored once, but is queued and announced again under the same id: queues and
// sockets carry all that the feeds sent. Past and private spots are only stored.
func (s *Store) Append(ctx context.Context, layout Layout, batch []Arrival) error {
	records := make([][]byte, len(batch))
	for i := range batch {
		records[i] = batch[i].Spot.AppendJSON(make([]byte, 0, 256))
	}
	return s.db.Write(ctx, Scope, func(ctx context.Context, tx *storage.Tx) error {
		ids, fresh, err := insert(ctx, tx, batch, false)
		if err != nil {
			return err
		}
		if err := enqueue(ctx, tx, layout, batch, records); err != nil {
			return err
		}
		var news []Announced
		unannounced := false
		for i := range batch {
			a := &batch[i]
			if a.Spot.Past || a.Spot.Owner != "" {
				unannounced = unannounced || fresh[i]
				continue
			}
			names, _ := json.Marshal(append([]string{}, a.Filters...)) // strings always marshal
			data := fmt.Appendf(nil, `{"id":%d,"spot":%s,"filters":%s,"from":%s,"to":%s}`, ids[i], records[i], names, orNull(a.From), orNull(a.To))
			tx.Emit(storage.Event{Kind: "spot", Topics: a.Filters, Data: data})
			if fresh[i] {
				news = append(news, Announced{a, data})
			}
		}
		if unannounced {
			tx.Emit(storage.Event{Kind: Changed, Data: []byte(`{}`)})
		}
		if s.Forward != nil {
			if err := s.Forward(ctx, tx, news); err != nil {
				return err
			}
		}
		return countByFeed(ctx, tx, batch)
	})
}

func orNull(value json.RawMessage) json.RawMessage {
	if value == nil {
		return json.RawMessage("null")
	}
	return value
}

// Announce tells every socket that something of the given kind has changed.
func (s *Store) Announce(ctx context.Context, kind string) error {
	return s.db.Write(ctx, kind, func(_ context.Context, tx *storage.Tx) error {
		tx.Emit(storage.Event{Kind: kind, Data: []byte(`{}`)})
		return nil
	})
}

// querier is the readers' pool or a transaction.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// eachRow runs query, and calls each after scanning a row into dest.
func eachRow(ctx context.Context, db querier, query string, args, dest []any, each func()) error {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return storage.Classify(err)
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(dest...); err != nil {
			return storage.Classify(err)
		}
		each()
	}
	return storage.Classify(rows.Err())
}
