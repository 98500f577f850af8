// Package accounts stores who exists, their tokens, and who may read whom.
package accounts

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
)

// Changed is the event of any change here. It carries nothing: a socket that
// gets it checks its own credentials again.
const Changed = "access.changed"

const scope = "accounts"

// Account is someone who can log in.
type Account struct {
	bun.BaseModel `bun:"table:accounts"`

	Name     string `bun:",pk"`
	Admin    int    // 1 or 0
	Password string
	Created  int64 `bun:"created_ms"`
}

// Grant lets Reader see one of Owner's devices, or with no Device all of them.
type Grant struct {
	bun.BaseModel `bun:"table:grants" json:"-"`

	Reader string `bun:",pk" json:"reader"`
	Owner  string `bun:",pk" json:"user"`
	Device string `bun:",pk" json:"device"`
}

// Store is the accounts of one database.
type Store struct{ DB *storage.DB }

// Version rises with every change here, and with every new device. What was
// worked out at one version holds for as long as it stays the same.
func (s Store) Version(ctx context.Context) (int64, error) {
	return s.DB.SumOfCounters(ctx, scope, storage.DeviceCounter)
}

func (s Store) change(ctx context.Context, fn storage.WriteFunc) error {
	defer time.Sleep(storage.CounterLag) // by when every process sees it
	return s.DB.Write(ctx, scope, func(ctx context.Context, tx *storage.Tx) error {
		if err := fn(ctx, tx); err != nil {
			return err
		}
		tx.Emit(storage.Event{Kind: Changed, Data: []byte(`{}`)})
		_, err := tx.NextIDs(ctx, scope, 1)
		return err
	})
}

// All returns every account, by name.
func (s Store) All(ctx context.Context) (list []Account, err error) {
	err = s.DB.Read().NewSelect().Model(&list).Order("name").Scan(ctx)
	return list, storage.Classify(err)
}

// Any reports whether an account exists.
func (s Store) Any(ctx context.Context) (bool, error) {
	exists, err := s.DB.Read().NewSelect().Table("accounts").Exists(ctx)
	return exists, storage.Classify(err)
}

// Get returns an account, or fault.NotFound.
func (s Store) Get(ctx context.Context, name string) (Account, error) {
	return get(ctx, s.DB.Read(), name)
}

func get(ctx context.Context, q bun.IDB, name string) (Account, error) {
	a := Account{Name: name}
	err := q.NewSelect().Model(&a).WherePK().Scan(ctx)
	if errors.Is(err, sql.ErrNoRows) {
		return Account{}, fault.New(fault.NotFound, "there is no account %q", name)
	}
	return a, storage.Classify(err)
}

// Create adds an account and returns it. The first is always an administrator;
// with onlyFirst, any other is refused.
func (s Store) Create(ctx context.Context, want Account, onlyFirst bool) (a Account, err error) {
	err = s.change(ctx, func(ctx context.Context, tx *storage.Tx) error {
		a = want
		switch others, err := tx.NewSelect().Table("accounts").Exists(ctx); {
		case err != nil:
			return err
		case !others:
			a.Admin = 1
		case onlyFirst:
			return fault.New(fault.Conflict, "the first account has been created meanwhile; log in")
		}
		if _, err := get(ctx, tx, a.Name); err == nil {
			return fault.New(fault.Conflict, "the account %q exists already", a.Name)
		}
		_, err := tx.NewInsert().Model(&a).Exec(ctx)
		return err
	})
	return a, err
}

// Update applies edit to an account. A new password ends its browser sessions.
func (s Store) Update(ctx context.Context, name string, edit func(*Account)) error {
	return s.change(ctx, func(ctx context.Context, tx *storage.Tx) error {
		a, err := get(ctx, tx, name)
		if err != nil {
			return err
		}
		password := a.Password
		edit(&a)
		if a.Password != password {
			if _, err := tx.NewDelete().Model((*Token)(nil)).Where("user_name = ? AND expires_ms IS NOT NULL", name).Exec(ctx); err != nil {
				return err
			}
		}
		if _, err := tx.NewUpdate().Model(&a).WherePK().Exec(ctx); err != nil {
			return err
		}
		return requireAdmin(ctx, tx)
	})
}

// Delete removes an account with its tokens and grants. Its devices stay.
func (s Store) Delete(ctx context.Context, name string) error {
	return s.change(ctx, func(ctx context.Context, tx *storage.Tx) error {
		if _, err := get(ctx, tx, name); err != nil {
			return err
		}
		if _, err := tx.NewDelete().Model((*Grant)(nil)).Where("owner = ?", name).Exec(ctx); err != nil {
			return err
		}
		if _, err := tx.NewDelete().Model(&Account{Name: name}).WherePK().Exec(ctx); err != nil {
			return err
		}
		return requireAdmin(ctx, tx)
	})
}

// requireAdmin also keeps the last account, without which the server would ask no one to log in.
func requireAdmin(ctx context.Context, tx *storage.Tx) error {
	exists, err := tx.NewSelect().Table("accounts").Where("admin = 1").Exists(ctx)
	if err == nil && !exists {
		return fault.New(fault.Conflict, "this is the last administrator; make another first")
	}
	return err
}

// Unclaimed returns the user names that have devices and no account.
func (s Store) Unclaimed(ctx context.Context) (names []string, err error) {
	err = s.DB.Read().NewSelect().Model((*storage.Device)(nil)).Distinct().Column("user_name").
		Where("user_name NOT IN (SELECT name FROM accounts)").Order("user_name").Scan(ctx, &names)
	return names, storage.Classify(err)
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

// ForgetDevice removes the grants and tokens of one device, so that a later
// device of the same name starts without them.
func (s Store) ForgetDevice(ctx context.Context, user, device string) error {
	return s.change(ctx, func(ctx context.Context, tx *storage.Tx) error {
		_, err := tx.NewDelete().Model((*Grant)(nil)).Where("owner = ? AND device = ?", user, device).Exec(ctx)
		if err == nil {
			_, err = tx.NewDelete().Model((*Token)(nil)).Where("user_name = ? AND device = ?", user, device).Exec(ctx)
		}
		return err
	})
}

func mustHaveDeleted(result sql.Result, err error, otherwise string) error {
	n, err := storage.Affected(result, err)
	if err == nil && n == 0 {
		return fault.New(fault.NotFound, "%s", otherwise)
	}
	return err
}
