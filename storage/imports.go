package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

// ImportStatus is stored as its number, which therefore never changes.
type ImportStatus int

// An import is received, waits, runs, and ends done or failed. From any of
// these it can be undone, after which it is gone.
const (
	Receiving ImportStatus = iota
	Waiting
	Running
	Done
	Failed
	Undoing
)

func (s ImportStatus) String() string {
	return [...]string{"receiving", "waiting", "running", "done", "failed", "undoing"}[s]
}

// Import is the row of an import job. Writes to it have its device's scope.
type Import struct {
	bun.BaseModel `bun:"table:imports"`

	ID                        int64  `bun:",pk"`
	User                      string `bun:"user_name"`
	Device, Name              string
	Status                    ImportStatus
	Queued                    int64 `bun:",nullzero"`
	Size, Received, BytesRead int64
	Added, Known, Skipped     int64
	First                     int64 `bun:"first_ms,nullzero"`
	Last                      int64 `bun:"last_ms,nullzero"`
	Created                   int64 `bun:"created_ms"`
	Finished                  int64 `bun:"finished_ms,nullzero"`
	Expires                   int64 `bun:"expires_ms,nullzero"`
	Error                     string
	Details                   string
}

// Key returns the key of one of the import's pointers. They are deleted with it.
func (i *Import) Key(name string) string { return fmt.Sprintf("import/%d/%s", i.ID, name) }

func getImport(ctx context.Context, q bun.IDB, id int64) (*Import, error) {
	i := &Import{ID: id}
	err := q.NewSelect().Model(i).WherePK().Scan(ctx)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, fault.New(fault.NotFound, "there is no import %d", id)
	}
	return i, Classify(err)
}

// Import returns one import, or fault.NotFound.
func (db *DB) Import(ctx context.Context, id int64) (*Import, error) {
	return getImport(ctx, db.readers, id)
}

// Import returns one import, or fault.NotFound.
func (tx *Tx) Import(ctx context.Context, id int64) (*Import, error) { return getImport(ctx, tx, id) }

// CreateImport stores a new import and sets its ID.
func (tx *Tx) CreateImport(ctx context.Context, i *Import) (err error) {
	if i.ID, err = tx.NextIDs(ctx, "imports", 1); err == nil {
		_, err = tx.NewInsert().Model(i).Returning("NULL").Exec(ctx)
	}
	return err
}

// SaveImport stores a changed import. Someone is working on it, so no recovery
// that is under way may take it for lost.
func (tx *Tx) SaveImport(ctx context.Context, i *Import) error {
	if _, err := tx.NewUpdate().Model(i).WherePK().Exec(ctx); err != nil {
		return err
	}
	_, err := tx.exec(ctx, `DELETE FROM unconfirmed_imports WHERE import_id = ?`, i.ID)
	return err
}

// DeleteImport forgets an import and its file. Positions that it still holds
// are from then on kept as if they had been posted live.
func (tx *Tx) DeleteImport(ctx context.Context, i *Import) error {
	if _, err := tx.exec(ctx, `UPDATE holds SET import_id = NULL WHERE import_id = ?`, i.ID); err != nil {
		return err
	}
	if _, err := tx.DeletePointers(ctx, i.Key("")); err != nil {
		return err
	}
	_, err := tx.exec(ctx, `DELETE FROM imports WHERE id = ?`, i.ID)
	return err
}

// listImports leaves out Details, which can be large.
func (db *DB) listImports(ctx context.Context, narrow func(*bun.SelectQuery) *bun.SelectQuery) (list []*Import, err error) {
	err = db.readers.NewSelect().Model(&list).ExcludeColumn("details").Apply(narrow).Scan(ctx)
	return list, Classify(err)
}

// Imports returns up to limit imports with ids below before, newest first. No users means all.
func (db *DB) Imports(ctx context.Context, users []string, before, limit int64) ([]*Import, error) {
	return db.listImports(ctx, func(q *bun.SelectQuery) *bun.SelectQuery {
		if len(users) > 0 {
			q = q.Where("user_name IN (?)", bun.List(users))
		}
		return q.Where("id < ?", before).Order("id DESC").Limit(limit)
	})
}

// ImportsOf returns every import of one device.
func (db *DB) ImportsOf(ctx context.Context, user, device string) ([]*Import, error) {
	return db.listImports(ctx, func(q *bun.SelectQuery) *bun.SelectQuery {
		return q.Where("user_name = ? AND device = ?", user, device)
	})
}

// ImportsWith returns the imports with one of the statuses, first queued first.
func (db *DB) ImportsWith(ctx context.Context, statuses ...ImportStatus) ([]*Import, error) {
	return db.listImports(ctx, func(q *bun.SelectQuery) *bun.SelectQuery {
		return q.Where("status IN (?)", bun.List(statuses)).Order("queued")
	})
}

// ExpiredImports returns the imports that count as abandoned at now.
func (db *DB) ExpiredImports(ctx context.Context, now int64) ([]*Import, error) {
	return db.listImports(ctx, func(q *bun.SelectQuery) *bun.SelectQuery { return q.Where("expires_ms <= ?", now) })
}

const recoveryScope = "recovery"

// StartRecovery marks every import as unconfirmed. Each recovery has its own
// marks, so several processes can run one at the same time.
func (db *DB) StartRecovery(ctx context.Context) (recovery int64, err error) {
	err = db.Write(ctx, recoveryScope, func(ctx context.Context, tx *Tx) (err error) {
		if recovery, err = tx.NextIDs(ctx, "recoveries", 1); err != nil {
			return err
		}
		// An earlier recovery that loses its marks removes nothing, which is safe.
		_, err = tx.ExecContext(ctx, `DELETE FROM unconfirmed_imports`)
		if err == nil {
			_, err = tx.ExecContext(ctx, `INSERT INTO unconfirmed_imports (recovery, import_id) SELECT ?, id FROM imports`+db.dialect.shareLock(), recovery)
		}
		return err
	})
	return recovery, err
}

// Unconfirmed returns the imports that still have the recovery's mark.
func (db *DB) Unconfirmed(ctx context.Context, recovery int64) ([]*Import, error) {
	return db.listImports(ctx, func(q *bun.SelectQuery) *bun.SelectQuery {
		return q.Where("id IN (SELECT import_id FROM unconfirmed_imports WHERE recovery = ?)", recovery).Order("id")
	})
}

// Confirm takes the recovery's mark off imports whose files were found.
func (db *DB) Confirm(ctx context.Context, recovery int64, ids []int64) error {
	if len(ids) == 0 {
		return nil
	}
	return db.Write(ctx, recoveryScope, func(ctx context.Context, tx *Tx) error {
		_, err := tx.ExecContext(ctx, `DELETE FROM unconfirmed_imports WHERE recovery = ? AND import_id IN (?)`, recovery, bun.List(ids))
		return err
	})
}

// RemoveUnconfirmed deletes the imports that still have the recovery's mark,
// and returns them. Their positions stay.
func (db *DB) RemoveUnconfirmed(ctx context.Context, recovery int64) (removed []*Import, err error) {
	lost, err := db.Unconfirmed(ctx, recovery)
	if err != nil {
		return nil, err
	}
	for _, i := range lost {
		var marked int64
		err := db.Write(ctx, DeviceScope(i.User, i.Device), func(ctx context.Context, tx *Tx) (err error) {
			marked, err = tx.exec(ctx, `DELETE FROM unconfirmed_imports WHERE recovery = ? AND import_id = ?`, recovery, i.ID)
			if err != nil || marked == 0 {
				return err
			}
			return tx.DeleteImport(ctx, i)
		})
		if err != nil {
			return removed, err
		}
		if marked > 0 {
			removed = append(removed, i)
		}
	}
	return removed, nil
}
