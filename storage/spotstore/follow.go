package spotstore

import (
	"context"

	"github.com/wavetrail/wavetrail/storage"
)

// Follow is the storage.Follower of a user's private spots and imports of spots.
// Public spots that a deleted user imported stay.
func Follow(ctx context.Context, tx *storage.Tx, h storage.Handover) error {
	if !h.Belongings || h.To == h.From {
		return nil
	}
	if h.To == "" {
		if _, err := tx.ExecContext(ctx, `DELETE FROM spot_imports WHERE user_name = ?`, h.From); err != nil {
			return err
		}
	} else if err := handOver(ctx, tx, h.From, h.To); err != nil {
		return err
	}
	_, err := tx.ExecContext(ctx, `DELETE FROM spots WHERE owner <> '' AND owner = ?`, h.From)
	return err
}

// handOver gives a user's private spots to another, except those that the other has too.
func handOver(ctx context.Context, tx *storage.Tx, from, to string) error {
	var rows []struct{ ID, Minute, Fingerprint int64 }
	if err := tx.NewRaw(`SELECT id, minute, fingerprint FROM spots WHERE owner <> '' AND owner = ?`, from).Scan(ctx, &rows); err != nil {
		return err
	}
	for _, row := range rows {
		_, err := tx.ExecContext(ctx, `UPDATE spots SET owner = ?0, fingerprint = ?1
			WHERE id = ?2 AND NOT EXISTS (SELECT 1 FROM spots WHERE minute = ?3 AND fingerprint = ?1)`,
			to, row.Fingerprint^ownerPrint(from)^ownerPrint(to), row.ID, row.Minute)
		if err != nil {
			return err
		}
	}
	_, err := tx.ExecContext(ctx, `UPDATE spot_imports SET user_name = ? WHERE user_name = ?`, to, from)
	return err
}
