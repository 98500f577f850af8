package accounts

import (
	"context"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/storage"
)

// Grant lets Reader see one of Owner's devices, or with no Device all of them.
type Grant struct {
	bun.BaseModel `bun:"table:grants" json:"-"`

	Reader string `bun:",pk" json:"reader"`
	Owner  string `bun:",pk" json:"user"`
	Device string `bun:",pk" json:"device"`
}

// GrantsTo returns what a reader has been given.
func (s Store) GrantsTo(ctx context.Context, reader string) (list []Grant, err error) {
	err = s.DB.Read().NewSelect().Model(&list).Where("reader = ?", reader).Order("owner", "device").Scan(ctx)
	return list, storage.Classify(err)
}

// GrantsBy returns what these owners have given.
func (s Store) GrantsBy(ctx context.Context, owners []string) ([]Grant, error) {
	list := []Grant{}
	err := s.DB.Read().NewSelect().Model(&list).Where("owner IN (?)", bun.List(owners)).Order("owner", "device", "reader").Scan(ctx)
	return list, storage.Classify(err)
}

// AddGrant stores a grant, whose reader must have an account.
func (s Store) AddGrant(ctx context.Context, g Grant) error {
	return s.change(ctx, func(ctx context.Context, tx *storage.Tx) error {
		if _, err := get(ctx, tx, g.Reader); err != nil {
			return err
		}
		_, err := tx.NewInsert().Model(&g).On("CONFLICT DO NOTHING").Exec(ctx)
		return err
	})
}

// DeleteGrant removes a grant, or gives fault.NotFound.
func (s Store) DeleteGrant(ctx context.Context, g Grant) error {
	return s.change(ctx, func(ctx context.Context, tx *storage.Tx) error {
		result, err := tx.NewDelete().Model(&g).WherePK().Exec(ctx)
		return mustHaveDeleted(result, err, "nothing of that kind is shared with "+g.Reader)
	})
}
