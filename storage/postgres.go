package storage

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"hash/fnv"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/pgdialect"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/wait"
)

const (
	postgresReaders = 8
	connectTimeout  = 5 * time.Second
	commitTimeout   = time.Minute
	notifyChannel   = "wavetrail_events"
	// minCopyRows is where COPY overtakes INSERT.
	minCopyRows = 64
	// inCurrentSchema compares names, as a cast to regnamespace would fold capitals.
	inCurrentSchema = `relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())`
)

type postgres struct {
	url string
}

func (*postgres) name() string { return "postgres" }

func (p *postgres) config() (*pgx.ConnConfig, error) {
	c, err := pgx.ParseConfig(p.url)
	if err != nil {
		return nil, fault.New(fault.Invalid, "[database] url: %w", err)
	}
	if c.ConnectTimeout == 0 {
		c.ConnectTimeout = connectTimeout
	}
	c.RuntimeParams["application_name"] = "wavetrail"
	return c, nil
}

// pool runs setUp on each new connection. A pooler would refuse the same settings as start-up parameters.
func (p *postgres) pool(conns int, setUp string) (*bun.DB, error) {
	c, err := p.config()
	if err != nil {
		return nil, err
	}
	pool := stdlib.OpenDB(*c, stdlib.OptionAfterConnect(func(ctx context.Context, conn *pgx.Conn) error {
		ctx, cancel := context.WithTimeout(ctx, c.ConnectTimeout)
		defer cancel()
		if _, err := conn.Exec(ctx, setUp); err != nil {
			return errors.Join(err, conn.Close(ctx))
		}
		return nil
	}))
	pool.SetMaxOpenConns(conns)
	pool.SetMaxIdleConns(conns)
	return bun.NewDB(pool, pgdialect.New()), nil
}

func (p *postgres) inspect() (*bun.DB, error) {
	return p.pool(postgresReaders, `SET default_transaction_read_only = on`)
}

func (p *postgres) open() (readers, writer *bun.DB, err error) {
	if readers, err = p.inspect(); err != nil {
		return nil, nil, err
	}
	// The timeout keeps an instance that hangs from holding the others' locks.
	writer, err = p.pool(1, `SET idle_in_transaction_session_timeout = '10s'; SET synchronous_commit = on`)
	return readers, writer, err
}

func (*postgres) tablesQuery() string {
	return `SELECT relname FROM pg_class WHERE ` + inCurrentSchema + `
		AND relkind IN ('r', 'p') AND NOT relispartition ORDER BY oid`
}

func (*postgres) migrationsTable() string {
	return `CREATE TABLE IF NOT EXISTS schema_migrations (version BIGINT PRIMARY KEY, name TEXT NOT NULL, hash TEXT NOT NULL, applied_ms BIGINT NOT NULL)`
}

func (*postgres) withTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, commitTimeout)
}

// keepCopy keeps none: a failed upgrade rolls back, and backups are the server's business.
func (*postgres) keepCopy(context.Context, *bun.DB, int) (string, error) { return "", nil }

// begin takes every scope's lock at once and in one order, so that instances cannot deadlock on them.
func (*postgres) begin(ctx context.Context, conn bun.Conn, scopes []string) error {
	keys := make([]int64, len(scopes))
	for i, scope := range scopes {
		keys[i] = lockKey(scope)
	}
	slices.Sort(keys)
	query := "BEGIN ISOLATION LEVEL READ COMMITTED"
	for _, key := range slices.Compact(keys) {
		query += fmt.Sprintf("; SELECT pg_advisory_xact_lock(%d)", key)
	}
	_, err := conn.Conn.ExecContext(ctx, query)
	return err
}

func (*postgres) lock(ctx context.Context, tx *Tx, scope string) error {
	_, err := tx.ExecContext(ctx, `SELECT pg_advisory_xact_lock(?)`, lockKey(scope))
	return err
}

func lockKey(scope string) int64 {
	h := fnv.New64a()
	h.Write([]byte(scope))
	return int64(h.Sum64() >> 1)
}

func (*postgres) reachable() error  { return nil }
func (*postgres) shareLock() string { return " FOR SHARE" }

func (*postgres) placeholders(query string) string {
	var b strings.Builder
	for i, part := range strings.Split(query, "?") {
		if i > 0 {
			b.WriteString("$" + strconv.Itoa(i))
		}
		b.WriteString(part)
	}
	return b.String()
}

// makeRoom attaches a partition for each new month. Attaching, unlike creating
// a partition in place, does not wait for readers or other writers.
func (*postgres) makeRoom(ctx context.Context, tx *Tx, times []int64) error {
	var end int64
	for _, ms := range times {
		if ms < end {
			continue
		}
		t := time.UnixMilli(ms).UTC()
		month := time.Date(t.Year(), t.Month(), 1, 0, 0, 0, 0, time.UTC)
		end = month.AddDate(0, 1, 0).UnixMilli()
		table := month.Format("positions_2006_01")
		exists := func() (found bool, err error) {
			err = tx.queryRow(ctx, `SELECT EXISTS (SELECT FROM pg_class WHERE relname = ? AND `+inCurrentSchema+`)`,
				[]any{table}, &found)
			return found, err
		}
		found, err := exists()
		if err == nil && !found {
			if err = tx.Lock(ctx, "partitions"); err == nil {
				found, err = exists()
			}
		}
		if err == nil && !found {
			_, err = tx.ExecContext(ctx, `CREATE TABLE ?0 (LIKE positions); ALTER TABLE positions ATTACH PARTITION ?0 FOR VALUES FROM (?1) TO (?2)`,
				bun.Ident(table), month.UnixMilli(), end)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (*postgres) copyRows(ctx context.Context, tx *Tx, table string, columns []string, values []any) (int, error) {
	width := len(columns)
	if len(values) < minCopyRows*width {
		return 0, nil
	}
	return len(values), tx.Raw(func(conn any) error {
		rows := pgx.CopyFromSlice(len(values)/width, func(i int) ([]any, error) { return values[i*width : (i+1)*width], nil })
		_, err := conn.(*stdlib.Conn).Conn().CopyFrom(ctx, pgx.Identifier{table}, columns, rows)
		return err
	})
}

func (*postgres) announce(ctx context.Context, tx *Tx) error {
	_, err := tx.ExecContext(ctx, `NOTIFY `+notifyChannel)
	return err
}

// watch wakes on each notification, and also on a timer and after connecting:
// a lost notification delays an event, and never loses it.
func (p *postgres) watch(ctx context.Context, wake func()) {
	for ok := true; ok; ok = wait.For(ctx, time.Second) {
		config, err := p.config()
		if err != nil {
			return
		}
		conn, err := pgx.ConnectConfig(ctx, config)
		if err != nil {
			wake()
			continue
		}
		for _, err = conn.Exec(ctx, `LISTEN `+notifyChannel); ctx.Err() == nil && (err == nil || pgconn.Timeout(err)); {
			wake()
			wait, cancel := context.WithTimeout(ctx, 2*time.Second)
			_, err = conn.WaitForNotification(wait)
			cancel()
		}
		conn.Close(ctx)
	}
}

// integrity has nothing to add: the server enforces its own constraints and checksums.
func (*postgres) integrity(context.Context, *bun.DB) ([]string, error) { return nil, nil }

func postgresFault(err error) (fault.Code, bool) {
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return fault.Unavailable, true
	}
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		switch class := e.Code[:2]; {
		case class == "40": // deadlock or serialization failure
			return fault.Retryable, true
		case class == "08", class == "57", e.Code == "25006", e.Code == "25P03", e.Code == "53300":
			return fault.Unavailable, true // lost, shutting down, read-only, timed out, or full of clients
		case class == "53", class == "58": // out of space, or an I/O error
			return fault.WriteFailed, true
		case class == "XX":
			return fault.Corrupt, true
		}
		return "", false
	}
	_, network := errors.AsType[*net.OpError](err)
	lost := network || pgconn.Timeout(err) || errors.Is(err, driver.ErrBadConn) || errors.Is(err, sql.ErrConnDone) ||
		errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, pgconn.ErrConnClosed)
	return fault.Unavailable, lost
}
