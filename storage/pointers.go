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
func (db *DB) Pointers() pointer.Store { return sqlPointers{db} }

// Keys are stored as bytes, so that no collation and no LIKE has a say in them.
type sqlPointers struct{ db *DB }

const (
	selectPointers = `SELECT key, version, blob_key, value, COALESCE(expires_ms, 0) FROM pointers`
	unexpired      = ` AND (expires_ms IS NULL OR expires_ms > ?)`
)

func pointerScope(key string) string { return "pointer " + key }

func scanPointer(scan func(...any) error) (p pointer.Pointer, err error) {
	var key, blob []byte
	var expires int64
	err = scan(&key, &p.Version, &blob, &p.Value, &expires)
	p.Key, p.Blob = string(key), string(blob)
	if expires != 0 {
		p.Expires = time.UnixMilli(expires).UTC()
	}
	return p, err
}

func getPointer(ctx context.Context, q bun.IConn, key string) (pointer.Pointer, error) {
	if err := keyspace.Check(key); err != nil {
		return pointer.Pointer{}, err
	}
	p, err := scanPointer(q.QueryRowContext(ctx, selectPointers+` WHERE key = ?`+unexpired, []byte(key), time.Now().UnixMilli()).Scan)
	if errors.Is(err, sql.ErrNoRows) {
		return pointer.Pointer{}, pointer.Missing(key)
	}
	return p, Classify(err)
}

// Pointer reads a pointer inside a write.
func (tx *Tx) Pointer(ctx context.Context, key string) (pointer.Pointer, error) {
	return getPointer(ctx, tx, key)
}

// SetPointer is compare-and-set as part of a larger write. All writes of the
// key must have one scope.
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

// DeletePointers removes the pointers under a prefix as part of a larger write.
func (tx *Tx) DeletePointers(ctx context.Context, prefix string) (int64, error) {
	return tx.exec(ctx, `DELETE FROM pointers WHERE key >= ? AND key < ?`+unexpired,
		append([]byte{}, prefix...), []byte(keyspace.PrefixEnd(prefix)), time.Now().UnixMilli())
}

// BlobIsNamed reports whether a live pointer names the blob.
func (db *DB) BlobIsNamed(ctx context.Context, blob string) (named bool, err error) {
	err = db.readers.QueryRowContext(ctx, `SELECT EXISTS (SELECT 1 FROM pointers WHERE blob_key = ?`+unexpired+`)`,
		[]byte(blob), time.Now().UnixMilli()).Scan(&named)
	return named, Classify(err)
}

func (s sqlPointers) Get(ctx context.Context, key string) (pointer.Pointer, error) {
	return getPointer(ctx, s.db.readers, key)
}

func (s sqlPointers) CompareAndSet(ctx context.Context, expected int64, next pointer.Pointer) (stored pointer.Pointer, err error) {
	err = s.db.Write(ctx, pointerScope(next.Key), func(ctx context.Context, tx *Tx) (err error) {
		stored, err = tx.SetPointer(ctx, expected, next)
		return err
	})
	return stored, err
}

func (s sqlPointers) CompareAndDelete(ctx context.Context, key string, expected int64) error {
	return s.db.Write(ctx, pointerScope(key), func(ctx context.Context, tx *Tx) error {
		current, err := tx.Pointer(ctx, key)
		if err == nil {
			err = pointer.MatchDelete(key, expected, current.Version)
		}
		if err == nil {
			_, err = tx.exec(ctx, `DELETE FROM pointers WHERE key = ?`, []byte(key))
		}
		return err
	})
}

func (s sqlPointers) List(ctx context.Context, prefix string, limit int, token string) ([]pointer.Pointer, string, error) {
	want, err := keyspace.ParsePage(prefix, limit, token)
	if err != nil {
		return nil, "", err
	}
	rows, err := s.db.readers.QueryContext(ctx, selectPointers+` WHERE key >= ? AND key < ?`+unexpired+` ORDER BY key LIMIT ?`,
		append([]byte{}, want.From...), []byte(want.To), time.Now().UnixMilli(), want.Limit+1)
	if err != nil {
		return nil, "", Classify(err)
	}
	defer rows.Close()
	var found []pointer.Pointer
	for rows.Next() {
		p, err := scanPointer(rows.Scan)
		if err != nil {
			return nil, "", err
		}
		found = append(found, p)
	}
	page, next := keyspace.Cut(want, found, func(p pointer.Pointer) string { return p.Key })
	return page, next, Classify(rows.Err())
}

func (s sqlPointers) Count(ctx context.Context, prefix string) (n int, err error) {
	err = s.db.readers.QueryRowContext(ctx, `SELECT COUNT(*) FROM pointers WHERE key >= ? AND key < ?`+unexpired,
		append([]byte{}, prefix...), []byte(keyspace.PrefixEnd(prefix)), time.Now().UnixMilli()).Scan(&n)
	return n, Classify(err)
}

func (s sqlPointers) DeletePrefix(ctx context.Context, prefix string) (int, error) {
	var n int64
	err := s.db.Write(ctx, pointerScope(prefix), func(ctx context.Context, tx *Tx) (err error) {
		n, err = tx.DeletePointers(ctx, prefix)
		return err
	})
	return int(n), err
}

func (s sqlPointers) DeleteExpired(ctx context.Context) (int, error) {
	var n int64
	err := s.db.WriteBulk(ctx, "expired pointers", func(ctx context.Context, tx *Tx) (err error) {
		n, err = tx.exec(ctx, `DELETE FROM pointers WHERE expires_ms <= ?`, time.Now().UnixMilli())
		return err
	})
	return int(n), err
}
