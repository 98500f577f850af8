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

// Import is the row of an import job. Writes to it have its user's scope.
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
	Reason                    string // why it waits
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
	_, err := tx.NewDelete().Model((*unconfirmedImport)(nil)).Where("import_id = ?", i.ID).Exec(ctx)
	return err
}

// DeleteImport forgets an import and its file. Positions that it still claims
// are from then on kept as if they had been posted live.
func (tx *Tx) DeleteImport(ctx context.Context, i *Import) error {
	if _, err := tx.exec(ctx, `UPDATE claims SET import_id = NULL WHERE import_id = ?`, i.ID); err != nil {
		return err
	}
	if _, err := tx.DeletePointers(ctx, i.Key("")); err != nil {
		return err
	}
	_, err := tx.NewDelete().Model(i).WherePK().Exec(ctx)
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

// ImportsOf returns the imports of one of a user's devices, or with "" of all.
func (tx *Tx) ImportsOf(ctx context.Context, user, device string) (list []*Import, err error) {
	err = tx.NewSelect().Model(&list).ExcludeColumn("details").Where("user_name = ?0 AND (device = ?1 OR ?1 = '')", user, device).Order("id").Scan(ctx)
	return list, err
}

// RefileImports gives the imports of one device's name to another's.
func (tx *Tx) RefileImports(ctx context.Context, from, to Device) error {
	_, err := tx.NewUpdate().Model((*Import)(nil)).Set("user_name = ?, device = ?", to.User, to.Name).
		Where("user_name = ? AND device = ?", from.User, from.Name).Exec(ctx)
	return err
}

// ImportsWith returns the imports with one of the statuses, first queued first.
func (db *DB) ImportsWith(ctx context.Context, statuses ...ImportStatus) ([]*Import, error) {
	return db.listImports(ctx, func(q *bun.SelectQuery) *bun.SelectQuery {
		return q.Where("status IN (?)", bun.List(statuses)).Order("queued", "id")
	})
}

// ExpiredImports returns the imports that count as abandoned at now.
func (db *DB) ExpiredImports(ctx context.Context, now int64) ([]*Import, error) {
	return db.listImports(ctx, func(q *bun.SelectQuery) *bun.SelectQuery { return q.Where("expires_ms <= ?", now) })
}

// Usage is what one user has stored.
type Usage struct {
	Files     int64 // bytes of uploads, counted in full from when they begin
	Positions int64

	Unfinished      int64 // imports that are receiving, waiting or running
	UnfinishedBytes int64
	Awaited         int64 // bytes of those that have yet to arrive
}

// Bytes returns what counts towards a quota.
func (u Usage) Bytes() int64 { return u.Files + u.Positions*PositionBytes }

func usage(ctx context.Context, q bun.IDB, user string) (u Usage, err error) {
	err = q.NewRaw(`SELECT CAST(COALESCE(SUM(size), 0) AS BIGINT),
		(SELECT CAST(COALESCE(SUM(points), 0) AS BIGINT) FROM devices WHERE user_name = ?0),
		COUNT(*) FILTER (WHERE status < ?1),
		CAST(COALESCE(SUM(size) FILTER (WHERE status < ?1), 0) AS BIGINT),
		CAST(COALESCE(SUM(size - received) FILTER (WHERE status < ?1), 0) AS BIGINT)
		FROM imports WHERE user_name = ?0`, user, int(Done)).Scan(ctx, &u.Files, &u.Positions, &u.Unfinished, &u.UnfinishedBytes, &u.Awaited)
	return u, Classify(err)
}

// Usage returns what a user has stored.
func (db *DB) Usage(ctx context.Context, user string) (Usage, error) {
	return usage(ctx, db.readers, user)
}

// Usage returns what a user has stored.
func (tx *Tx) Usage(ctx context.Context, user string) (Usage, error) { return usage(ctx, tx, user) }
