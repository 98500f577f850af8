package storage

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/internal/keyspace"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

// Pointers returns the pointer store that lives in this database.
func (db *DB) Pointers() pointer.Store { return sqlPointers{db.readers, db.Write} }

// Pointers returns the pointer store as part of this write. All writes of one
// key must have one scope.
func (tx *Tx) Pointers() pointer.Store {
	return sqlPointers{tx, func(ctx context.Context, _ string, fn WriteFunc) error { return fn(ctx, tx) }}
}

type sqlPointers struct {
	reader bun.IDB
	write  func(ctx context.Context, scope string, fn WriteFunc) error
}

// pointerRow has keys as bytes, so that no collation and no LIKE has a say in them.
type pointerRow struct {
	bun.BaseModel `bun:"table:pointers"`

	Key     []byte `bun:",pk"`
	Version int64
	Blob    []byte `bun:"blob_key"`
	Value   []byte
	Expires int64 `bun:"expires_ms,nullzero"`
}

func (row pointerRow) pointer() pointer.Pointer {
	p := pointer.Pointer{Key: string(row.Key), Version: row.Version, Blob: string(row.Blob), Value: row.Value}
	if row.Expires != 0 {
		p.Expires = time.UnixMilli(row.Expires).UTC()
	}
	return p
}

func pointerScope(key string) string { return "pointer " + key }

func unexpired(q bun.QueryBuilder) bun.QueryBuilder {
	return q.Where("expires_ms IS NULL OR expires_ms > ?", time.Now().UnixMilli())
}

// keysFrom selects the unexpired pointers from one key up to, but not including, another.
func keysFrom(from, to string) func(bun.QueryBuilder) bun.QueryBuilder {
	return func(q bun.QueryBuilder) bun.QueryBuilder {
		// Never a nil slice, which would be NULL.
		return unexpired(q).Where("key >= ? AND key < ?", append([]byte{}, from...), []byte(to))
	}
}

func keysUnder(prefix string) func(bun.QueryBuilder) bun.QueryBuilder {
	return keysFrom(prefix, keyspace.PrefixEnd(prefix))
}

// putPointer is a prepared statement, so that a large value is not spelled out in hex.
func (tx *Tx) putPointer(ctx context.Context, p pointer.Pointer) error {
	var blob, expires any
	if p.Blob != "" {
		blob = []byte(p.Blob)
	}
	if !p.Expires.IsZero() {
		expires = p.Expires.UnixMilli()
	}
	_, err := tx.exec(ctx, `INSERT INTO pointers (key, version, blob_key, value, expires_ms) VALUES (?, ?, ?, ?, ?) ON CONFLICT (key) DO UPDATE
		SET version = excluded.version, blob_key = excluded.blob_key, value = excluded.value, expires_ms = excluded.expires_ms`,
		[]byte(p.Key), p.Version, blob, p.Value, expires)
	return err
}

// Pointer reads a pointer inside a write.
func (tx *Tx) Pointer(ctx context.Context, key string) (pointer.Pointer, error) {
	return tx.Pointers().Get(ctx, key)
}

// SetPointer is compare-and-set inside a write.
func (tx *Tx) SetPointer(ctx context.Context, expected int64, next pointer.Pointer) (pointer.Pointer, error) {
	next, err := pointer.Prepare(expected, next)
	if err != nil {
		return pointer.Pointer{}, err
	}
	current, err := tx.Pointer(ctx, next.Key)
	if err != nil && !errors.Is(err, fault.NotFound) {
		return pointer.Pointer{}, err
	}
	if err := pointer.Match(next.Key, expected, current.Version); err != nil {
		return pointer.Pointer{}, err
	}
	return next, tx.putPointer(ctx, next)
}

// DeletePointers removes the pointers under a prefix inside a write.
func (tx *Tx) DeletePointers(ctx context.Context, prefix string) (int64, error) {
	return Affected(tx.NewDelete().Model((*pointerRow)(nil)).ApplyQueryBuilder(keysUnder(prefix)).Exec(ctx))
}

// BlobIsNamed reports whether a pointer that has not expired refers to the blob.
func (db *DB) BlobIsNamed(ctx context.Context, blob string) (bool, error) {
	named, err := db.readers.NewSelect().Model((*pointerRow)(nil)).ApplyQueryBuilder(unexpired).Where("blob_key = ?", []byte(blob)).Exists(ctx)
	return named, Classify(err)
}

func (s sqlPointers) Get(ctx context.Context, key string) (pointer.Pointer, error) {
	if err := keyspace.Check(key); err != nil {
		return pointer.Pointer{}, err
	}
	row := pointerRow{Key: []byte(key)}
	err := s.reader.NewSelect().Model(&row).WherePK().ApplyQueryBuilder(unexpired).Scan(ctx)
	if errors.Is(err, sql.ErrNoRows) {
		return pointer.Pointer{}, pointer.Missing(key)
	}
	return row.pointer(), Classify(err)
}

func (s sqlPointers) CompareAndSet(ctx context.Context, expected int64, next pointer.Pointer) (stored pointer.Pointer, err error) {
	err = s.write(ctx, pointerScope(next.Key), func(ctx context.Context, tx *Tx) (err error) {
		stored, err = tx.SetPointer(ctx, expected, next)
		return err
	})
	return stored, err
}

func (s sqlPointers) CompareAndDelete(ctx context.Context, key string, expected int64) error {
	return s.write(ctx, pointerScope(key), func(ctx context.Context, tx *Tx) error {
		current, err := tx.Pointer(ctx, key)
		if err != nil {
			return err
		}
		if err := pointer.MatchDelete(key, expected, current.Version); err != nil {
			return err
		}
		_, err = tx.NewDelete().Model(&pointerRow{Key: []byte(key)}).WherePK().Exec(ctx)
		return err
	})
}

func (s sqlPointers) List(ctx context.Context, prefix string, limit int, token string) ([]pointer.Pointer, string, error) {
	want, err := keyspace.ParsePage(prefix, limit, token)
	if err != nil {
		return nil, "", err
	}
	var rows []pointerRow
	err = s.reader.NewSelect().Model(&rows).ApplyQueryBuilder(keysFrom(want.From, want.To)).Order("key").Limit(int64(want.Limit + 1)).Scan(ctx)
	if err != nil {
		return nil, "", Classify(err)
	}
	var found []pointer.Pointer
	for _, row := range rows {
		found = append(found, row.pointer())
	}
	page, next := keyspace.Cut(want, found, func(p pointer.Pointer) string { return p.Key })
	return page, next, nil
}

func (s sqlPointers) Count(ctx context.Context, prefix string) (int, error) {
	n, err := s.reader.NewSelect().Model((*pointerRow)(nil)).ApplyQueryBuilder(keysUnder(prefix)).Count(ctx)
	return int(n), Classify(err)
}

func (s sqlPointers) DeletePrefix(ctx context.Context, prefix string) (int, error) {
	var n int64
	err := s.write(ctx, pointerScope(prefix), func(ctx context.Context, tx *Tx) (err error) {
		n, err = tx.DeletePointers(ctx, prefix)
		return err
	})
	return int(n), err
}

func (s sqlPointers) DeleteExpired(ctx context.Context) (int, error) {
	var n int64
	err := s.write(ctx, "expired pointers", func(ctx context.Context, tx *Tx) (err error) {
		n, err = Affected(tx.NewDelete().Model((*pointerRow)(nil)).Where("expires_ms <= ?", time.Now().UnixMilli()).Exec(ctx))
		return err
	})
	return int(n), err
}
