package storage

import (
	"context"
	"database/sql"
	"errors"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// deleteStep is about how many positions one transaction removes.
const deleteStep = 20_000

// DeleteSome removes the oldest positions in r, up to a step's worth, and
// returns how many: call it until that is 0. The write must have the device's scope.
func (tx *Tx) DeleteSome(ctx context.Context, d *Device, r Range) (int64, error) {
	var edge int64
	err := tx.queryRow(ctx, `SELECT time_ms FROM positions WHERE device_id = ? AND time_ms >= ? AND time_ms < ? ORDER BY time_ms LIMIT 1 OFFSET ?`,
		[]any{d.ID, r.From, r.To, deleteStep}, &edge)
	if err == nil {
		r.To = edge + 1
	} else if !errors.Is(err, sql.ErrNoRows) {
		return 0, err
	}
	n, err := tx.exec(ctx, `DELETE FROM positions WHERE device_id = ? AND time_ms >= ? AND time_ms < ?`, d.ID, r.From, r.To)
	if err != nil || n == 0 {
		return 0, err
	}
	if _, err := tx.exec(ctx, `DELETE FROM holds WHERE device_id = ? AND import_id IS NULL AND first_ms >= ? AND last_ms < ?`, d.ID, r.From, r.To); err != nil {
		return 0, err
	}
	return n, tx.removed(ctx, d, n, max(r.From, d.First), min(r.To-1, d.Last))
}

// DeletePosition removes one position, and returns 1 if it was there. The
// write must have the device's scope.
func (tx *Tx) DeletePosition(ctx context.Context, d *Device, key track.Key) (int64, error) {
	n, err := tx.exec(ctx, deleteByKey, d.ID, key.Time, key.Lat, key.Lon)
	if err != nil || n == 0 {
		return 0, err
	}
	return n, tx.removed(ctx, d, n, key.Time, key.Time)
}

const deleteByKey = `DELETE FROM positions WHERE device_id = ? AND time_ms = ? AND lat_e7 = ? AND lon_e7 = ?`

// removed accounts for n positions that went between two times.
func (tx *Tx) removed(ctx context.Context, d *Device, n, from, to int64) error {
	d.Points -= n
	if err := tx.queryRow(ctx, `SELECT COALESCE((SELECT MIN(time_ms) FROM positions WHERE device_id = ?), 0),
		COALESCE((SELECT MAX(time_ms) FROM positions WHERE device_id = ?), 0)`, []any{d.ID, d.ID}, &d.First, &d.Last); err != nil {
		return err
	}
	return tx.revise(ctx, d, from, to)
}

// ForgetEvents removes what sockets could replay about the device.
func (tx *Tx) ForgetEvents(ctx context.Context, d Device) error {
	_, err := tx.NewDelete().Model((*eventRow)(nil)).Where("user_name = ? AND device = ?", d.User, d.Name).Exec(ctx)
	return err
}

// DeleteDevice removes the device and all that hangs on it. Call DeleteSome
// first, so that this transaction is short. The write must have the device's scope.
func (tx *Tx) DeleteDevice(ctx context.Context, d Device) error {
	if _, err := tx.exec(ctx, `DELETE FROM positions WHERE device_id = ?`, d.ID); err != nil {
		return err
	}
	if _, err := tx.DeletePointers(ctx, d.Key("")); err != nil {
		return err
	}
	_, err := tx.NewDelete().Model(&d).WherePK().Exec(ctx)
	return err
}
