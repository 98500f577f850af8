package storage

import (
	"context"

	"github.com/uptrace/bun"
)

// unconfirmedImport marks an import whose file a recovery has yet to find.
type unconfirmedImport struct {
	bun.BaseModel `bun:"table:unconfirmed_imports"`

	Recovery int64 `bun:",pk"`
	ImportID int64 `bun:",pk"`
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
		_, err = tx.NewDelete().Model((*unconfirmedImport)(nil)).Where("TRUE").Exec(ctx)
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
		_, err := tx.NewDelete().Model((*unconfirmedImport)(nil)).Where("recovery = ? AND import_id IN (?)", recovery, bun.List(ids)).Exec(ctx)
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
		err := db.Write(ctx, UserScope(i.User), func(ctx context.Context, tx *Tx) (err error) {
			marked, err = Affected(tx.NewDelete().Model(&unconfirmedImport{Recovery: recovery, ImportID: i.ID}).WherePK().Exec(ctx))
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
