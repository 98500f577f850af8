package storage

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

const (
	// maxShared is the most writes in one commit.
	maxShared = 256
	// MaxWaiting writes may queue; more are refused at once.
	MaxWaiting = 4096
	// bulkPause follows each bulk commit; see lockPoll.
	bulkPause = 1500 * time.Microsecond
	// maxAttempts bounds the reruns after a deadlock or a stale connection.
	maxAttempts = 4
)

// WriteFunc is the body of a write. It may be run more than once, so it must
// reset whatever it sets outside itself.
type WriteFunc func(ctx context.Context, tx *Tx) error

type write struct {
	ctx   context.Context
	scope string
	run   WriteFunc
	done  chan error
}

// writer owns the one connection that changes the database.
type writer struct {
	db         *DB
	pool       *bun.DB
	live, bulk chan *write
	stop, dead chan struct{}

	conn       bun.Conn
	statements map[string]*sql.Stmt
}

// Write runs fn in a transaction that it may share with other writes, and
// returns once that is on disk. Writes of one scope never run side by side, in
// any process. A failure of fn undoes only what fn did.
func (db *DB) Write(ctx context.Context, scope string, fn WriteFunc) error {
	w := &write{ctx, scope, fn, make(chan error, 1)}
	select {
	case db.writer.live <- w:
		return db.writer.await(w)
	default:
		return fault.New(fault.Retryable, "the server is overloaded: %d writes are waiting", MaxWaiting)
	}
}

// WriteBulk is Write for background work: waiting live writes go first. It is
// Essential, so work that adds much must look for room itself.
func (db *DB) WriteBulk(ctx context.Context, scope string, fn WriteFunc) error {
	w := &write{Essential(ctx), scope, fn, make(chan error, 1)}
	select {
	case db.writer.bulk <- w:
		return db.writer.await(w)
	case <-db.writer.dead:
		return errClosed
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// Waiting returns how many live writes are queued.
func (db *DB) Waiting() int { return len(db.writer.live) }

var errClosed = unavailable(errors.New("the database is closed"))

func startWriter(db *DB, pool *bun.DB) *writer {
	w := &writer{
		db: db, pool: pool,
		live: make(chan *write, MaxWaiting), bulk: make(chan *write),
		stop: make(chan struct{}), dead: make(chan struct{}),
	}
	go w.loop()
	return w
}

// await does not give up with the caller's context: only the writer knows
// whether the write happened.
func (w *writer) await(job *write) error {
	select {
	case err := <-job.done:
		return err
	case <-w.dead:
		if len(job.done) > 0 {
			return <-job.done
		}
		return errClosed
	}
}

func (w *writer) close() error {
	close(w.stop)
	<-w.dead
	return w.pool.Close()
}

func (w *writer) loop() {
	defer close(w.dead)
	defer w.disconnect()
	var pause <-chan time.Time
	for {
		bulk := w.bulk
		if pause != nil {
			bulk = nil
		}
		// With both kinds waiting the choice is random, so neither starves.
		select {
		case <-w.stop:
			return
		case <-pause:
			pause = nil
		case first := <-w.live:
			batch := []*write{first}
			for len(w.live) > 0 && len(batch) < maxShared {
				batch = append(batch, <-w.live)
			}
			w.commitBatch(batch)
		case job := <-bulk:
			w.commitBatch([]*write{job})
			pause = time.After(bulkPause)
		}
	}
}

// commitBatch commits the batch and answers each write. When one fails, those
// before it are committed without it, and it is run again at the head of the
// rest, so that its failure rests on committed data alone.
func (w *writer) commitBatch(batch []*write) {
	for attempt := 1; len(batch) > 0; {
		failed, err := w.commit(batch)
		switch {
		case err != nil && attempt < maxAttempts && (errors.Is(err, errAgain) || w.relieve(err)):
			attempt++
		case failed > 0:
			w.commitBatch(batch[:failed])
			batch = batch[failed:]
		case failed == 0:
			batch[0].done <- err
			batch = batch[1:]
		default:
			for _, job := range batch {
				job.done <- err
			}
			return
		}
	}
}

// errAgain marks a failure before the commit that a rerun may not meet.
var errAgain = errors.New("try again")

// commit runs the batch in one transaction. failed is the index of the write
// that returned err, or -1 if err is everyone's.
func (w *writer) commit(batch []*write) (failed int, err error) {
	ctx := context.Background()
	if batch[0].scope != schemaScope { // a migration or a restore takes as long as it takes
		var cancel context.CancelFunc
		ctx, cancel = w.db.dialect.withTimeout(ctx)
		defer cancel()
	}
	if err := w.db.dialect.reachable(); err != nil {
		return -1, err
	}
	reused := w.conn.Conn != nil
	if err := w.begin(ctx, batch); err != nil {
		w.disconnect()
		if err = writeFault(err); reused && errors.Is(err, fault.Unavailable) {
			err = fmt.Errorf("%w; %w", err, errAgain)
		}
		return -1, err
	}
	tx := &Tx{Conn: w.conn, writer: w}
	space, tight := w.tightSpace()
	var headroom int64
	if tight {
		headroom = w.db.Ballast().Headroom(space)
	}
	for i, job := range batch {
		if tight {
			headroom, err = tx.runWithin(ctx, job, headroom)
		} else {
			err = tx.run(ctx, job)
		}
		if err != nil {
			return i, w.rollBack(ctx, err)
		}
	}
	if err := tx.flushEvents(ctx); err != nil {
		return -1, w.rollBack(ctx, err)
	}
	if _, err := w.conn.Conn.ExecContext(ctx, `COMMIT`); err != nil {
		w.disconnect()
		return -1, writeFault(err)
	}
	if tight {
		w.trimLog(ctx)
	}
	if tx.counted {
		w.db.sums.forget()
	}
	if len(tx.events) > 0 {
		w.db.wake()
	}
	return -1, nil
}

func (tx *Tx) run(ctx context.Context, job *write) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("a write panicked: %v\n%s", p, debug.Stack())
		}
	}()
	if job.ctx.Err() != nil {
		return context.Cause(job.ctx)
	}
	if err := tx.checkLeases(ctx, job.ctx); err != nil {
		return err
	}
	return job.run(ctx, tx)
}

func (w *writer) begin(ctx context.Context, batch []*write) error {
	if w.conn.Conn == nil {
		err := whileLocked(func() (err error) {
			w.conn, err = w.pool.Conn(ctx)
			return err
		})
		if err != nil {
			return err
		}
		w.statements = map[string]*sql.Stmt{}
	}
	scopes := make([]string, len(batch))
	for i, job := range batch {
		scopes[i] = job.scope
	}
	return w.db.dialect.begin(ctx, w.conn, scopes)
}

func (w *writer) rollBack(ctx context.Context, cause error) error {
	if _, err := w.conn.Conn.ExecContext(ctx, `ROLLBACK`); err != nil {
		w.disconnect()
	}
	if code, _ := postgresFault(cause); code == fault.Retryable {
		return fault.New(code, "%w; %w", cause, errAgain)
	}
	return writeFault(cause)
}

// disconnect drops the connection, and with it any transaction still open.
func (w *writer) disconnect() {
	if w.conn.Conn == nil {
		return
	}
	for _, statement := range w.statements {
		statement.Close()
	}
	_ = w.conn.Raw(func(any) error { return driver.ErrBadConn }) // keeps the pool from reusing it
	w.conn = bun.Conn{}
}

func writeFault(err error) error {
	if fault.CodeOf(err) != fault.Internal {
		return err
	}
	if err = Classify(err); errors.Is(err, fault.WriteFailed) {
		return fault.New(fault.WriteFailed, "the database could not be written: %w", err)
	}
	return err
}
