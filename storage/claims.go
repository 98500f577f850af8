package storage

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// A claim says that an import, or a live post, brought some positions. Undoing
// an import removes the positions that nothing else claims. A position that a
// live post brought first needs no claim, as its column imported is 0.
//
// Every claimed position exists: deleting one ends every claim on it.
type claim struct {
	deviceID, revision int64
	importID           int64 // 0 for a live post
	encoded            []byte
}

func (c claim) keys() (keys []track.Key, err error) {
	err = decodeKeys(c.encoded, func(key track.Key) { keys = append(keys, key) })
	return keys, err
}

// claimPage is how many claims are read at once.
const claimPage = 16

// addClaims records a claim on the keys, at the device's revision.
func (tx *Tx) addClaims(ctx context.Context, d *Device, importID int64, keys []track.Key) error {
	if len(keys) == 0 {
		return nil
	}
	slices.SortStableFunc(keys, func(a, b track.Key) int { return cmp.Compare(a.Time, b.Time) })
	_, err := tx.exec(ctx, `INSERT INTO claims (device_id, revision, import_id, first_ms, last_ms, keys) VALUES (?, ?, ?, ?, ?, ?)`,
		d.ID, d.Revision, nonZero(importID), keys[0].Time, keys[len(keys)-1].Time, encodeKeys(keys))
	return err
}

// readClaims returns the claims that the end of a query selects.
func readClaims(ctx context.Context, q bun.IConn, where string, args ...any) (claims []claim, err error) {
	rows, err := q.QueryContext(ctx, `SELECT device_id, revision, COALESCE(import_id, 0), keys FROM claims WHERE `+where, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var c claim
		if err := rows.Scan(&c.deviceID, &c.revision, &c.importID, &c.encoded); err != nil {
			return nil, err
		}
		claims = append(claims, c)
	}
	return claims, rows.Err()
}

// eachClaim visits a device's claims that reach into r, oldest first. visit may change them.
func (tx *Tx) eachClaim(ctx context.Context, deviceID int64, r Range, visit func(claim) error) error {
	for after := int64(0); ; {
		page, err := readClaims(ctx, tx, `device_id = ? AND revision > ? AND last_ms >= ? AND first_ms < ? ORDER BY revision LIMIT ?`,
			deviceID, after, r.From, r.To, claimPage)
		if err != nil {
			return err
		}
		for _, c := range page {
			if err := visit(c); err != nil {
				return err
			}
			after = c.revision
		}
		if len(page) < claimPage {
			return nil
		}
	}
}

// endClaim takes the keys that match out of a claim.
func (tx *Tx) endClaim(ctx context.Context, c claim, match func(track.Key) bool) error {
	keys, err := c.keys()
	if err != nil {
		return err
	}
	before := len(keys)
	keys = slices.DeleteFunc(keys, match)
	if len(keys) == 0 {
		_, err = tx.exec(ctx, `DELETE FROM claims WHERE device_id = ? AND revision = ?`, c.deviceID, c.revision)
	} else if len(keys) < before {
		_, err = tx.exec(ctx, `UPDATE claims SET first_ms = ?, last_ms = ?, keys = ? WHERE device_id = ? AND revision = ?`,
			keys[0].Time, keys[len(keys)-1].Time, encodeKeys(keys), c.deviceID, c.revision)
	}
	return err
}

// timesOf returns the distinct times of keys that are in time order, and the range that they span.
func timesOf(keys []track.Key) ([]int64, Range) {
	times := make([]int64, len(keys))
	for i, key := range keys {
		times[i] = key.Time
	}
	return slices.Compact(times), Range{keys[0].Time, keys[len(keys)-1].Time + 1}
}

// Released is what one call of ReleaseSome did.
type Released struct {
	Removed, Kept int64
	More          bool // whether to call it again
}

// ReleaseSome ends one of an import's claims on a device, and deletes the
// positions that nothing else claims. Unless heir is nil, the import first adds
// those positions to it. The write must have both users' scopes.
func (tx *Tx) ReleaseSome(ctx context.Context, d *Device, importID int64, heir func([]track.Position) error) (r Released, err error) {
	found, err := readClaims(ctx, tx, `import_id = ? AND device_id = ? ORDER BY revision LIMIT 1`, importID, d.ID)
	if err != nil || len(found) == 0 {
		return r, err
	}
	keys, err := found[0].keys()
	if err != nil {
		return r, err
	}
	if heir != nil {
		positions, err := tx.positionsByKey(ctx, d.ID, keys)
		if err == nil {
			err = heir(positions)
		}
		if err != nil {
			return r, err
		}
	}
	if err := tx.endClaim(ctx, found[0], func(track.Key) bool { return true }); err != nil {
		return r, err
	}
	times, span := timesOf(keys)
	stored, err := tx.neighbours(ctx, d.ID, times)
	if err != nil {
		return r, err
	}
	unclaimed := map[track.Key]bool{}
	for _, key := range keys {
		unclaimed[key] = true
	}
	err = tx.eachClaim(ctx, d.ID, span, func(c claim) error {
		return decodeKeys(c.encoded, func(key track.Key) {
			if c.importID == importID {
				delete(unclaimed, key) // a later call decides
			} else if unclaimed[key] {
				unclaimed[key] = false
			}
		})
	})
	if err != nil {
		return r, err
	}
	for _, key := range keys {
		alone, undecided := unclaimed[key]
		imported, exists := stored.imported[key]
		delete(unclaimed, key)
		switch {
		case !undecided || !exists:
		case imported && alone:
			if _, err := tx.exec(ctx, deleteByKey, d.ID, key.Time, key.Lat, key.Lon); err != nil {
				return r, err
			}
			r.Removed++
		default:
			r.Kept++
		}
	}
	r.More = true
	if r.Removed == 0 {
		return r, nil
	}
	return r, tx.recount(ctx, d, -r.Removed, span.From, span.To-1)
}

// RepairClaim mends the device's next claim after a revision, and returns the
// claim's own, or 0 if there is none. It ends what version 1 left on deleting a
// position: the claim on one that is gone, and older claims on one that an
// import brought anew. The latter shows only if that import knew no position.
func (tx *Tx) RepairClaim(ctx context.Context, deviceID, after int64) (revision int64, err error) {
	found, err := readClaims(ctx, tx, `device_id = ? AND revision > ? ORDER BY revision LIMIT 1`, deviceID, after)
	if err != nil || len(found) == 0 {
		return 0, err
	}
	c := found[0]
	keys, err := c.keys()
	if err != nil {
		return 0, err
	}
	times, span := timesOf(keys)
	stored, err := tx.neighbours(ctx, deviceID, times)
	if err != nil {
		return 0, err
	}
	err = tx.endClaim(ctx, c, func(key track.Key) bool {
		_, exists := stored.imported[key]
		return !exists
	})
	if err != nil {
		return 0, err
	}
	allNew, err := tx.NewSelect().Table("imports").Where("id = ? AND known = 0", c.importID).Exists(ctx)
	if err != nil || !allNew {
		return c.revision, err
	}
	brought := map[track.Key]bool{}
	for _, key := range keys {
		brought[key] = true
	}
	return c.revision, tx.eachClaim(ctx, deviceID, span, func(older claim) error {
		if older.revision >= c.revision {
			return nil
		}
		return tx.endClaim(ctx, older, func(key track.Key) bool { return brought[key] })
	})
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
