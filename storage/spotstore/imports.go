package spotstore

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"time"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/storage"
)

// Import is a file of spots that was stored, and can be undone.
type Import struct {
	bun.BaseModel `bun:"table:spot_imports" json:"-"`

	ID        int64       `bun:",pk" json:"id"`
	User      string      `bun:"user_name" json:"user"`
	Name      string      `json:"name"`
	Source    spot.Source `json:"source"`
	CreatedMs int64       `json:"-"`
	Created   time.Time   `bun:"-" json:"created_at"`
	Spots     int         `json:"spots"`
	Added     int         `json:"added"` // those of its spots that were new
}

// AddToImport stores past spots for good, and returns how many were new. They
// enter no queue and are not announced. The first call stores file, and sets its ID.
func (s *Store) AddToImport(ctx context.Context, file *Import, past []spot.Spot) (added int, err error) {
	batch, now := make([]Arrival, len(past)), time.Now()
	for i := range past {
		batch[i] = Arrival{Spot: past[i], Received: now, Keep: true}
	}
	var row Import
	err = s.db.WriteBulk(ctx, Scope, func(ctx context.Context, tx *storage.Tx) error {
		ids, fresh, err := insert(ctx, tx, batch, true)
		if err != nil {
			return err
		}
		row = *file
		row.Spots += len(batch)
		for _, isNew := range fresh {
			row.Added += int(flag(isNew))
		}
		if err := saveImport(ctx, tx, &row); err != nil {
			return err
		}
		_, err = tx.ExecContext(ctx, `INSERT INTO spot_claims (import_id, spot_id) SELECT ?, id FROM spots WHERE id IN (?) ON CONFLICT DO NOTHING`, row.ID, bun.List(ids))
		return err
	})
	if err != nil {
		return 0, err
	}
	added = row.Added - file.Added
	*file = row
	return added, nil
}

func saveImport(ctx context.Context, tx *storage.Tx, row *Import) (err error) {
	if row.ID != 0 {
		err = tx.NewUpdate().Model(row).Column("spots", "added").WherePK().Returning("id").Scan(ctx)
		if errors.Is(err, sql.ErrNoRows) {
			return fault.New(fault.Conflict, "the import of %s was undone while it ran", row.Name)
		}
		return err
	}
	row.CreatedMs = time.Now().UnixMilli()
	row.ID, err = tx.NextIDs(ctx, "spot imports", 1)
	if err != nil {
		return err
	}
	_, err = tx.NewInsert().Model(row).Exec(ctx)
	return err
}

// Imports returns the imports of the users that owns allows, newest first.
func (s *Store) Imports(ctx context.Context, owns func(user string) bool) ([]Import, error) {
	all := []Import{}
	err := s.db.Read().NewSelect().Model(&all).Order("id DESC").Scan(ctx)
	for i := range all {
		all[i].Created = time.UnixMilli(all[i].CreatedMs).UTC()
	}
	return slices.DeleteFunc(all, func(file Import) bool { return !owns(file.User) }), storage.Classify(err)
}

// UndoImport forgets an import, and deletes its spots except those that another
// import or a feed also brought. If it is interrupted, calling it again goes on.
func (s *Store) UndoImport(ctx context.Context, id int64, owns func(user string) bool) error {
	all, err := s.Imports(ctx, owns)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(all, func(file Import) bool { return file.ID == id }) {
		return fault.New(fault.NotFound, "there is no import of spots with the id %d", id)
	}
	for done := false; !done && err == nil; {
		err = s.db.WriteBulk(ctx, Scope, func(ctx context.Context, tx *storage.Tx) (err error) {
			done, err = undoPage(ctx, tx, id)
			return err
		})
	}
	return err
}

func undoPage(ctx context.Context, tx *storage.Tx, id int64) (done bool, err error) {
	var ids []int64
	if err := tx.NewRaw(`SELECT spot_id FROM spot_claims WHERE import_id = ? LIMIT ?`, id, pruneRows).Scan(ctx, &ids); err != nil {
		return false, err
	}
	if len(ids) == 0 {
		tx.Emit(storage.Event{Kind: Changed, Data: []byte(`{}`)})
		_, err = tx.NewDelete().Model(&Import{ID: id}).WherePK().Exec(ctx)
		return true, err
	}
	if _, err := tx.ExecContext(ctx, `DELETE FROM spot_claims WHERE import_id = ? AND spot_id IN (?)`, id, bun.List(ids)); err != nil {
		return false, err
	}
	_, err = tx.ExecContext(ctx, `DELETE FROM spots WHERE id IN (?) AND imported = 1
		AND NOT EXISTS (SELECT 1 FROM spot_claims WHERE spot_id = spots.id)`, bun.List(ids))
	return false, err
}
