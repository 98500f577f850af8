package storage

import (
	"context"
	"database/sql"
	"errors"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

// Device is one source of positions.
type Device struct {
	bun.BaseModel `bun:"table:devices"`

	ID       int64  `bun:",pk"`
	User     string `bun:"user_name"`
	Name     string
	Points   int64
	First    int64 `bun:"first_ms,nullzero"` // the time of its oldest position; 0 with none
	Last     int64 `bun:"last_ms,nullzero"`
	Revision int64 // rises with every change to its positions
}

// DeviceCounter gives out device ids.
const DeviceCounter = "devices"

// DeviceScope is the write scope of everything that belongs to one device.
func DeviceScope(user, device string) string { return "device " + user + "/" + device }

func deviceFault(err error, user, name string) error {
	if errors.Is(err, sql.ErrNoRows) {
		return fault.New(fault.NotFound, "user %q has no device %q", user, name)
	}
	return Classify(err)
}

// Device returns the named device, or fault.NotFound.
func (db *DB) Device(ctx context.Context, user, name string) (d Device, err error) {
	err = db.readers.NewSelect().Model(&d).Where("user_name = ? AND name = ?", user, name).Scan(ctx)
	return d, deviceFault(err, user, name)
}

// Devices returns every device, by user and name.
func (db *DB) Devices(ctx context.Context) (devices []Device, err error) {
	err = db.readers.NewSelect().Model(&devices).Order("user_name", "name").Scan(ctx)
	return devices, Classify(err)
}

// Device returns the named device, or fault.NotFound. Every post asks, so the
// statement is a prepared one.
func (tx *Tx) Device(ctx context.Context, user, name string) (d Device, err error) {
	err = tx.queryRow(ctx, `SELECT id, user_name, name, points, COALESCE(first_ms, 0), COALESCE(last_ms, 0), revision
		FROM devices WHERE user_name = ? AND name = ?`, []any{user, name}, &d.ID, &d.User, &d.Name, &d.Points, &d.First, &d.Last, &d.Revision)
	if errors.Is(err, sql.ErrNoRows) {
		err = deviceFault(err, user, name)
	}
	return d, err
}

// EnsureDevice returns the named device, creating it if need be. The write
// must have the device's scope.
func (tx *Tx) EnsureDevice(ctx context.Context, user, name string) (Device, error) {
	d, err := tx.Device(ctx, user, name)
	if !errors.Is(err, fault.NotFound) {
		return d, err
	}
	d = Device{User: user, Name: name}
	if d.ID, err = tx.NextIDs(ctx, DeviceCounter, 1); err != nil {
		return d, err
	}
	_, err = tx.NewInsert().Model(&d).Returning("NULL").Exec(ctx)
	return d, err
}

// EnsureDevice returns the named device, creating it if need be.
func (db *DB) EnsureDevice(ctx context.Context, user, name string) (Device, error) {
	d, err := db.Device(ctx, user, name)
	if errors.Is(err, fault.NotFound) {
		err = db.Write(ctx, DeviceScope(user, name), func(ctx context.Context, tx *Tx) (err error) {
			d, err = tx.EnsureDevice(ctx, user, name)
			return err
		})
	}
	return d, err
}

// revise saves d as its next revision, and marks the span for deriving again
// unless it is empty.
func (tx *Tx) revise(ctx context.Context, d *Device, staleFrom, staleTo int64) error {
	d.Revision++
	_, err := tx.exec(ctx, `UPDATE devices SET points = ?, first_ms = ?, last_ms = ?, revision = ? WHERE id = ?`,
		d.Points, nonZero(d.First), nonZero(d.Last), d.Revision, d.ID)
	if err == nil && staleTo != 0 {
		_, err = tx.exec(ctx, `INSERT INTO stale_spans (device_id, revision, from_ms, to_ms) VALUES (?, ?, ?, ?)`, d.ID, d.Revision, staleFrom, staleTo)
	}
	return err
}

// nonZero stores the zero value as NULL.
func nonZero[T comparable](v T) any {
	var zero T
	if v == zero {
		return nil
	}
	return v
}
