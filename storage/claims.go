package storage

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// addClaims records that an import, or with 0 a live post, has a claim on these positions.
func (tx *Tx) addClaims(ctx context.Context, d *Device, importID int64, keys []track.Key) error {
	if len(keys) == 0 {
		return nil
	}
	slices.SortStableFunc(keys, func(a, b track.Key) int { return cmp.Compare(a.Time, b.Time) })
	_, err := tx.exec(ctx, `INSERT INTO holds (device_id, revision, import_id, first_ms, last_ms, keys) VALUES (?, ?, ?, ?, ?, ?)`,
		d.ID, d.Revision, nonZero(importID), keys[0].Time, keys[len(keys)-1].Time, encodeKeys(keys))
	return err
}

// Released is what one call of ReleaseSome did.
type Released struct {
	Batch         int64 // identifies the batch; 0 if none was left
	Removed, Kept int64
}

// ReleaseSome gives up one batch of an import's claims, and deletes the
// positions that nothing else holds. The write must have the device's scope.
func (tx *Tx) ReleaseSome(ctx context.Context, d *Device, importID int64) (r Released, err error) {
	var first, last int64
	var encoded []byte
	err = tx.queryRow(ctx, `SELECT revision, first_ms, last_ms, keys FROM holds WHERE import_id = ? LIMIT 1`, []any{importID}, &r.Batch, &first, &last, &encoded)
	if errors.Is(err, sql.ErrNoRows) {
		return r, nil
	} else if err != nil {
		return r, err
	}
	mine := map[track.Key]bool{}
	var times []int64
	if err := decodeKeys(encoded, func(key track.Key) { mine[key], times = true, append(times, key.Time) }); err != nil {
		return r, err
	}
	stored, err := tx.neighbours(ctx, d.ID, slices.Compact(times))
	if err != nil {
		return r, err
	}
	err = tx.othersKeys(ctx, d.ID, importID, first, last, func(key track.Key) {
		if mine[key] {
			mine[key] = false
		}
	})
	if err != nil {
		return r, err
	}
	for key, alone := range mine {
		switch imported, exists := stored.imported[key]; {
		case imported && alone:
			if _, err := tx.exec(ctx, deleteByKey, d.ID, key.Time, key.Lat, key.Lon); err != nil {
				return r, err
			}
			r.Removed++
		case exists:
			r.Kept++
		}
	}
	if _, err = tx.exec(ctx, `DELETE FROM holds WHERE device_id = ? AND revision = ?`, d.ID, r.Batch); err == nil && r.Removed > 0 {
		err = tx.removed(ctx, d, r.Removed, first, last)
	}
	return r, err
}

func (tx *Tx) othersKeys(ctx context.Context, deviceID, importID, first, last int64, each func(track.Key)) error {
	rows, err := tx.query(ctx, `SELECT keys FROM holds WHERE device_id = ? AND last_ms >= ? AND first_ms <= ? AND COALESCE(import_id, 0) <> ?`,
		deviceID, first, last, importID)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var encoded sql.RawBytes
		if err := rows.Scan(&encoded); err != nil {
			return err
		}
		if err := decodeKeys(encoded, each); err != nil {
			return err
		}
	}
	return rows.Err()
}

// encodeKeys writes time, latitude and longitude as varints of their second
// differences, which for a steady track are one byte each.
func encodeKeys(keys []track.Key) []byte {
	out := make([]byte, 0, 4*len(keys))
	var value, step [3]int64
	for _, key := range keys {
		for i, v := range [3]int64{key.Time, int64(key.Lat), int64(key.Lon)} {
			out = binary.AppendVarint(out, v-value[i]-step[i])
			value[i], step[i] = v, v-value[i]
		}
	}
	return out
}

func decodeKeys(in []byte, each func(track.Key)) error {
	var value, step [3]int64
	for len(in) > 0 {
		for i := range value {
			change, n := binary.Varint(in)
			if n <= 0 {
				return fault.New(fault.Corrupt, "the list of an import's positions is damaged")
			}
			in = in[n:]
			step[i] += change
			value[i] += step[i]
		}
		each(track.Key{Time: value[0], Lat: int32(value[1]), Lon: int32(value[2])})
	}
	return nil
}
