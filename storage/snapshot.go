package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/internal/keyspace"
)

// LocalPrefix starts the keys of pointers that describe one installation, not
// its data. They do not travel in a backup.
const LocalPrefix = "local/"

// copyBatch is how many values a copy holds in memory.
const copyBatch = 32_768

// Snapshot writes the database as it is at one instant to a new SQLite file,
// whichever kind it is itself. Writes go on meanwhile.
func (db *DB) Snapshot(ctx context.Context, path string) (err error) {
	if _, ok := db.dialect.(*sqlite); ok {
		source, err := db.dialect.inspect()
		if source == nil {
			return errors.Join(err, db.dialect.reachable())
		}
		defer source.Close()
		_, err = source.ExecContext(ctx, `VACUUM INTO ?`, path)
		return Classify(err)
	}
	target, err := Open(ctx, Options{Path: path})
	if err != nil {
		return err
	}
	return errors.Join(target.FillFrom(ctx, db), target.Close())
}

// RequireEmpty fails with fault.Conflict if the database holds anyone's data.
func (db *DB) RequireEmpty(ctx context.Context) error {
	_, err := db.emptyTables(ctx, db.readers)
	return Classify(err)
}

// emptyTables returns the tables that a copy fills, parents first, if none holds data.
func (db *DB) emptyTables(ctx context.Context, q bun.IDB) (tables []string, err error) {
	if err := q.NewRaw(db.dialect.tablesQuery()).Scan(ctx, &tables); err != nil {
		return nil, err
	}
	tables = slices.DeleteFunc(tables, func(table string) bool { return table == "schema_migrations" })
	for _, table := range tables {
		if slices.Contains(bookkeeping, table) {
			continue
		}
		used, err := portableRows(q.NewSelect(), table).Exists(ctx)
		if err != nil {
			return nil, err
		}
		if used {
			return nil, fault.New(fault.Conflict, "the database already holds data (%s), which is never overwritten: restore into a new data folder or an empty database", table)
		}
	}
	return tables, nil
}

// bookkeeping tables have rows as soon as a server has run, with no data in them.
var bookkeeping = []string{"counters", "events"}

func portableRows(q *bun.SelectQuery, table string) *bun.SelectQuery {
	q = q.TableExpr("?", bun.Ident(table)).ColumnExpr("*")
	if table == "pointers" {
		q = q.Where("key < ? OR key >= ?", []byte(LocalPrefix), []byte(keyspace.PrefixEnd(LocalPrefix)))
	}
	return q
}

// FillFrom copies all of source into this database, which must hold no data,
// in one transaction.
func (db *DB) FillFrom(ctx context.Context, source *DB) error {
	return db.Write(ctx, schemaScope, func(_ context.Context, tx *Tx) error {
		tables, err := db.emptyTables(ctx, tx)
		if err != nil {
			return err
		}
		return source.readAtOneInstant(ctx, func(ctx context.Context, from bun.Tx) error {
			for _, table := range tables {
				if slices.Contains(bookkeeping, table) {
					if _, err := tx.ExecContext(ctx, `DELETE FROM ?`, bun.Ident(table)); err != nil {
						return err
					}
				}
				if err := tx.copyTable(ctx, from, table); err != nil {
					return fmt.Errorf("copying %s: %w", table, err)
				}
			}
			return nil
		})
	})
}

func (db *DB) readAtOneInstant(ctx context.Context, read func(context.Context, bun.Tx) error) error {
	var isolation *sql.TxOptions
	if _, ok := db.dialect.(*postgres); ok {
		isolation = &sql.TxOptions{Isolation: sql.LevelRepeatableRead}
	}
	return db.readers.RunInTx(ctx, isolation, read)
}

func (tx *Tx) copyTable(ctx context.Context, from bun.Tx, table string) error {
	rows, err := portableRows(from.NewSelect(), table).Rows(ctx)
	if err != nil {
		return err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	row, dest := make([]any, len(columns)), make([]any, len(columns))
	for i := range row {
		dest[i] = &row[i]
	}
	var values []any
	var times []int64
	var bytes int
	flush := func() error {
		slices.Sort(times)
		if err := tx.writer.db.dialect.makeRoom(ctx, tx, times); err != nil {
			return err
		}
		err := tx.InsertRows(ctx, table, columns, values)
		values, times, bytes = values[:0], times[:0], 0
		return err
	}
	for rows.Next() {
		if err := rows.Scan(dest...); err != nil {
			return err
		}
		for i, value := range row {
			switch v := value.(type) {
			case []byte: // an empty one must not turn into NULL
				row[i], bytes = append([]byte{}, v...), bytes+len(v)
			case string:
				bytes += len(v)
			case int64:
				if table == "positions" && columns[i] == "time_ms" {
					times = append(times, v)
				}
			}
		}
		if values = append(values, row...); len(values) >= copyBatch || bytes >= 8<<20 {
			if err := flush(); err != nil {
				return err
			}
		}
	}
	if err := rows.Err(); err != nil {
		return err
	}
	return flush()
}
