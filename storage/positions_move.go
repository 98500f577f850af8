package storage

import (
	"context"
	"errors"
	"strings"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

// BeginMerge gives into the claims of from, and the documents that it lacks.
// MergeSome moves the positions. The write must have both users' scopes.
func (tx *Tx) BeginMerge(ctx context.Context, from Device, into *Device) error {
	_, err := tx.exec(ctx, `UPDATE claims SET device_id = ?, revision = revision + ? WHERE device_id = ?`, into.ID, into.Revision, from.ID)
	if err != nil {
		return err
	}
	into.Revision += from.Revision
	if err := tx.revise(ctx, into, 0, 0); err != nil {
		return err
	}
	for p, err := range pointer.All(ctx, tx.Pointers(), from.Key("")) {
		if err != nil {
			return err
		}
		p.Key = into.Key(strings.TrimPrefix(p.Key, from.Key("")))
		if _, err := tx.SetPointer(ctx, 0, p); err != nil && !errors.Is(err, fault.Conflict) {
			return err
		}
	}
	return nil
}

// MergeSome moves the oldest positions of from to into, up to a step's worth,
// and returns how many: call it until that is 0. Where both have a position,
// into keeps its own readings. At one instant, into's places come first.
func (tx *Tx) MergeSome(ctx context.Context, from, into *Device) (int64, error) {
	r, err := tx.oneStep(ctx, from, Range{from.First, from.Last + 1})
	if err != nil {
		return 0, err
	}
	const window = `p.device_id = ?0 AND p.time_ms >= ?2 AND p.time_ms < ?3`
	args := []any{from.ID, into.ID, r.From, r.To}

	// A live post brought these to from, so no undo of into's imports may remove them.
	var posted []track.Key
	err = tx.NewRaw(`SELECT p.time_ms AS time, p.lat_e7 AS lat, p.lon_e7 AS lon FROM positions p JOIN positions q USING (time_ms, lat_e7, lon_e7)
		WHERE `+window+` AND p.imported = 0 AND q.device_id = ?1 AND q.time_ms >= ?2 AND q.time_ms < ?3 AND q.imported = 1`, args...).Scan(ctx, &posted)
	if err != nil {
		return 0, err
	}
	rest := strings.Join(optionalColumns, ", ")
	added, err := Affected(tx.ExecContext(ctx, `INSERT INTO positions (device_id, time_ms, lat_e7, lon_e7, arrival, imported, `+rest+`)
		SELECT ?1, time_ms, lat_e7, lon_e7,
			arrival + COALESCE((SELECT MAX(q.arrival) + 1 FROM positions q WHERE q.device_id = ?1 AND q.time_ms = p.time_ms), 0), imported, `+rest+`
		FROM positions p WHERE `+window+` ON CONFLICT DO NOTHING`, args...))
	if err != nil {
		return 0, err
	}
	moved, err := tx.DeleteSome(ctx, from, r)
	if err != nil || moved == 0 {
		return 0, err
	}
	if err := tx.recount(ctx, into, added, r.From, r.To-1); err != nil {
		return 0, err
	}
	return moved, tx.addClaims(ctx, into, 0, posted)
}

// positionsByKey returns the stored positions of keys that are in time order, in that order.
func (tx *Tx) positionsByKey(ctx context.Context, deviceID int64, keys []track.Key) ([]track.Position, error) {
	times, _ := timesOf(keys)
	rows, err := readPositions(ctx, tx, nil, `device_id = ? AND time_ms IN (?)`, deviceID, bun.List(times))
	stored := make(map[track.Key]*track.Position, len(rows))
	for i := range rows {
		stored[rows[i].Key()] = &rows[i].Position
	}
	var positions []track.Position
	for _, key := range keys {
		if p := stored[key]; p != nil {
			positions = append(positions, *p)
		}
	}
	return positions, err
}
