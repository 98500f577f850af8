package storage

import (
	"context"
	"database/sql"
	"errors"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

// Device is one source of positions.
type Device struct {
	ID          int64
	User, Name  string
	Points      int64
	First, Last int64 // the times of its oldest and newest positions; 0 with none
	Revision    int64 // rises with every change to its positions
}

// DeviceCounter gives out device ids.
const DeviceCounter = "devices"

// DeviceScope is the write scope of everything that belongs to one device.
func DeviceScope(user, device string) string { return "device " + user + "/" + device }

const (
	selectDevices = `SELECT id, user_name, name, points, COALESCE(first_ms, 0), COALESCE(last_ms, 0), revision FROM devices`
	selectDevice  = selectDevices + ` WHERE user_name = ? AND name = ?`
)

func (d *Device) columns() []any {
	return []any{&d.ID, &d.User, &d.Name, &d.Points, &d.First, &d.Last, &d.Revision}
}

func deviceFault(err error, user, name string) error {
	if errors.Is(err, sql.ErrNoRows) {
		return fault.New(fault.NotFound, "user %q has no device %q", user, name)
	}
	return Classify(err)
}

// Device returns the named device, or fault.NotFound.
func (db *DB) Device(ctx context.Context, user, name string) (d Device, err error) {
	err = db.readers.QueryRowContext(ctx, selectDevice, user, name).Scan(d.columns()...)
	return d, deviceFault(err, user, name)
}

// Devices returns every device, by user and name.
func (db *DB) Devices(ctx context.Context) ([]Device, error) {
	rows, err := db.readers.QueryContext(ctx, selectDevices+` ORDER BY user_name, name`)
	if err != nil {
		return nil, Classify(err)
	}
	defer rows.Close()
	var devices []Device
	for rows.Next() {
		var d Device
		if err := rows.Scan(d.columns()...); err != nil {
			return nil, err
		}
		devices = append(devices, d)
	}
	return devices, Classify(rows.Err())
}

// Device returns the named device, or fault.NotFound.
func (tx *Tx) Device(ctx context.Context, user, name string) (d Device, err error) {
	if err = tx.queryRow(ctx, selectDevice, []any{user, name}, d.columns()...); errors.Is(err, sql.ErrNoRows) {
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
	_, err = tx.exec(ctx, `INSERT INTO devices (id, user_name, name) VALUES (?, ?, ?)`, d.ID, user, name)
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
