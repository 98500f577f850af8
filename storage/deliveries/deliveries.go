// Package deliveries stores each destination's queue of deliveries, and its quiet periods.
package deliveries

import (
	"context"
	"database/sql"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

// Limits of a destination's queue.
const (
	// MaxPending is its length. Beyond it the oldest are dropped.
	MaxPending = 1000
	// Lifetime is how long a delivery is tried. Later the station has moved on.
	Lifetime = time.Hour
)

// The statuses of a delivery.
const (
	waiting        = 1
	forwardPending = 2
)

// Store is the alert tables of a database.
type Store struct{ db *storage.DB }

// New returns the store in db.
func New(db *storage.DB) *Store { return &Store{db} }

// write shares the scope of spots, in whose commits the queues are filled.
func (s *Store) write(ctx context.Context, change func(context.Context, *storage.Tx) error) error {
	return s.db.Write(ctx, spotstore.Scope, change)
}

// Candidate is a spot that passed a destination's filter.
type Candidate struct {
	Subject string // what the quiet period applies to
	Frame   []byte
}

var deliveryColumns = []string{"id", "destination", "status", "due_ms", "attempts", "expires_ms", "frame"}

// Enqueue queues the candidates whose subject is not in a quiet period. The
// write must have spots.Scope.
func Enqueue(ctx context.Context, tx *storage.Tx, destination string, quiet time.Duration, now time.Time, candidates []Candidate) (err error) {
	if quiet > 0 && len(candidates) > 0 {
		candidates, err = hush(ctx, tx, destination, now, now.Add(quiet), candidates)
	}
	if err != nil || len(candidates) == 0 {
		return err
	}
	id, err := tx.NextIDs(ctx, "alert deliveries", len(candidates))
	if err != nil {
		return err
	}
	var values []any
	for i, c := range candidates {
		values = append(values, id+int64(i), destination, int64(forwardPending), int64(0), int64(0), now.Add(Lifetime).UnixMilli(), string(c.Frame))
	}
	if err := tx.InsertRows(ctx, "alert_deliveries", deliveryColumns, values); err != nil {
		return err
	}
	return remove(ctx, tx, destination, "dropped",
		`id <= (SELECT id FROM alert_deliveries WHERE destination = ?0 ORDER BY id DESC LIMIT 1 OFFSET ?1)`, MaxPending)
}

// hush returns the first candidate of each subject that is not quiet now, and makes it quiet.
func hush(ctx context.Context, tx *storage.Tx, destination string, now, until time.Time, candidates []Candidate) (loud []Candidate, err error) {
	isQuiet := map[string]bool{}
	for _, c := range candidates {
		isQuiet[c.Subject] = false
	}
	var quiet []string
	if err := tx.NewRaw(`SELECT subject FROM alert_quiet WHERE destination = ? AND subject IN (?) AND until_ms > ?`,
		destination, bun.List(slices.Collect(maps.Keys(isQuiet))), now.UnixMilli()).Scan(ctx, &quiet); err != nil {
		return nil, err
	}
	for _, subject := range quiet {
		isQuiet[subject] = true
	}
	var rows []any
	for _, c := range candidates {
		if !isQuiet[c.Subject] {
			isQuiet[c.Subject], loud = true, append(loud, c)
			rows = append(rows, bun.Tuple([]any{destination, c.Subject, until.UnixMilli()}))
		}
	}
	if len(rows) > 0 {
		_, err = tx.ExecContext(ctx, `INSERT INTO alert_quiet (destination, subject, until_ms) VALUES ?
			ON CONFLICT (destination, subject) DO UPDATE SET until_ms = excluded.until_ms`, bun.List(rows))
	}
	return loud, err
}

// remove deletes the destination's deliveries that meet a condition on ?1, and
// adds them to a counter.
func remove(ctx context.Context, tx *storage.Tx, destination, counter, where string, arg int64) error {
	result, err := tx.ExecContext(ctx, `DELETE FROM alert_deliveries WHERE destination = ?0 AND `+where, destination, arg)
	if err != nil {
		return err
	}
	n, err := result.RowsAffected()
	if err == nil && n > 0 {
		_, err = tx.ExecContext(ctx, `INSERT INTO alert_destinations (name, ?0) VALUES (?1, ?2)
			ON CONFLICT (name) DO UPDATE SET ?0 = alert_destinations.?0 + excluded.?0`, bun.Ident(counter), destination, n)
	}
	return err
}

// Delivery is the head of a queue.
type Delivery struct {
	ID          int64
	Destination string
	Attempts    int // that have failed in a row
	Frame       string
}

// Next returns the destination's oldest delivery that has not expired, if its time has come.
func (s *Store) Next(ctx context.Context, destination string, now time.Time) (d Delivery, ok bool, err error) {
	var status, due int64
	err = s.db.Read().QueryRowContext(ctx, `SELECT id, destination, attempts, frame, status, due_ms FROM alert_deliveries
		WHERE destination = ? AND expires_ms > ? ORDER BY id LIMIT 1`, destination, now.UnixMilli()).Scan(&d.ID, &d.Destination, &d.Attempts, &d.Frame, &status, &due)
	if errors.Is(err, sql.ErrNoRows) {
		return d, false, nil
	}
	return d, err == nil && (status == forwardPending || due <= now.UnixMilli()), storage.Classify(err)
}

const resume = `UPDATE alert_deliveries SET status = ?1, due_ms = 0, attempts = 0 WHERE destination = ?0`

// Delivered takes d off its queue, and ends the wait of those behind it.
func (s *Store) Delivered(ctx context.Context, d Delivery, now time.Time) error {
	return s.write(ctx, func(ctx context.Context, tx *storage.Tx) error {
		err := remove(ctx, tx, d.Destination, "delivered", `id = ?1`, d.ID)
		if err == nil {
			_, err = tx.ExecContext(ctx, `UPDATE alert_destinations SET delivered_ms = ?, error = '' WHERE name = ?`, now.UnixMilli(), d.Destination)
		}
		if err == nil && d.Attempts > 0 {
			_, err = tx.ExecContext(ctx, resume, d.Destination, forwardPending)
		}
		return err
	})
}

// Refused takes d off its queue, because the destination will never take it.
func (s *Store) Refused(ctx context.Context, d Delivery, reason string) error {
	return s.write(ctx, func(ctx context.Context, tx *storage.Tx) error {
		err := remove(ctx, tx, d.Destination, "refused", `id = ?1`, d.ID)
		if err == nil {
			_, err = tx.ExecContext(ctx, `UPDATE alert_destinations SET error = ? WHERE name = ?`, reason, d.Destination)
		}
		return err
	})
}

// Postpone makes the whole queue wait, so that its pause outlasts a head that
// expires or is dropped.
func (s *Store) Postpone(ctx context.Context, d Delivery, reason string, due time.Time) error {
	return s.write(ctx, func(ctx context.Context, tx *storage.Tx) error {
		_, err := tx.ExecContext(ctx, `UPDATE alert_deliveries SET status = ?, due_ms = ?, attempts = ? WHERE destination = ?`,
			waiting, due.UnixMilli(), d.Attempts+1, d.Destination)
		if err == nil {
			_, err = tx.ExecContext(ctx, `INSERT INTO alert_destinations (name, error) SELECT destination, ? FROM alert_deliveries WHERE destination = ? LIMIT 1
				ON CONFLICT (name) DO UPDATE SET error = excluded.error`, reason, d.Destination)
		}
		return err
	})
}

// Resume ends a destination's wait and its quiet periods, as after an edit.
func (s *Store) Resume(ctx context.Context, destination string) error {
	return s.each(ctx, []any{destination, forwardPending}, resume, `DELETE FROM alert_quiet WHERE destination = ?0`)
}

// Forget removes all there is of a destination.
func (s *Store) Forget(ctx context.Context, destination string) error {
	return s.each(ctx, []any{destination}, `DELETE FROM alert_deliveries WHERE destination = ?0`,
		`DELETE FROM alert_quiet WHERE destination = ?0`, `DELETE FROM alert_destinations WHERE name = ?0`)
}

func (s *Store) each(ctx context.Context, args []any, statements ...string) error {
	return s.write(ctx, func(ctx context.Context, tx *storage.Tx) error {
		for _, statement := range statements {
			if _, err := tx.ExecContext(ctx, statement, args...); err != nil {
				return err
			}
		}
		return nil
	})
}

// Expire removes the deliveries and quiet periods that have run out. It writes only if there are any.
func (s *Store) Expire(ctx context.Context, now time.Time) error {
	var destinations []string
	err := s.db.Read().NewRaw(`SELECT destination FROM alert_deliveries WHERE expires_ms <= ?0
		UNION SELECT destination FROM alert_quiet WHERE until_ms <= ?0`, now.UnixMilli()).Scan(ctx, &destinations)
	if err != nil || len(destinations) == 0 {
		return storage.Classify(err)
	}
	return s.write(ctx, func(ctx context.Context, tx *storage.Tx) error {
		for _, destination := range destinations {
			if err := remove(ctx, tx, destination, "expired", `expires_ms <= ?1`, now.UnixMilli()); err != nil {
				return err
			}
		}
		_, err := tx.ExecContext(ctx, `DELETE FROM alert_quiet WHERE until_ms <= ?`, now.UnixMilli())
		return err
	})
}

// State is how a destination's queue fares.
type State struct {
	Pending       int64     `json:"pending"`
	Delivered     int64     `json:"delivered"`
	Refused       int64     `json:"refused"`
	Expired       int64     `json:"expired"`
	Dropped       int64     `json:"dropped"`
	LastDelivered time.Time `json:"last_delivered,omitzero"`
	NextTry       time.Time `json:"next_try,omitzero"`
	Error         string    `json:"error"`
}

// State returns a destination's state.
func (s *Store) State(ctx context.Context, destination string) (st State, err error) {
	var delivered, due int64
	err = s.db.Read().QueryRowContext(ctx, `SELECT q.pending, q.due, COALESCE(delivered, 0), COALESCE(refused, 0), COALESCE(expired, 0),
			COALESCE(dropped, 0), COALESCE(delivered_ms, 0), COALESCE(error, '')
		FROM (SELECT COUNT(*) AS pending, COALESCE(MAX(due_ms), 0) AS due FROM alert_deliveries WHERE destination = ?0) AS q
		LEFT JOIN alert_destinations ON name = ?0`, destination).
		Scan(&st.Pending, &due, &st.Delivered, &st.Refused, &st.Expired, &st.Dropped, &delivered, &st.Error)
	if delivered > 0 {
		st.LastDelivered = time.UnixMilli(delivered).UTC()
	}
	if due > 0 {
		st.NextTry = time.UnixMilli(due).UTC()
	}
	return st, storage.Classify(err)
}
