package storage

import (
	"context"
	"errors"
	"fmt"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// miscounted matches the devices whose own figures disagree with their positions.
const miscounted = ` FROM devices LEFT JOIN (SELECT device_id, COUNT(*) AS n, MIN(time_ms) AS oldest, MAX(time_ms) AS newest
	FROM positions GROUP BY device_id) AS actual ON device_id = id
	WHERE points <> COALESCE(n, 0) OR COALESCE(first_ms, 0) <> COALESCE(oldest, 0) OR COALESCE(last_ms, 0) <> COALESCE(newest, 0)`

// Check reads the whole database and returns a sentence for each problem.
func (db *DB) Check(ctx context.Context) ([]string, error) {
	problems, err := db.dialect.integrity(ctx, db.readers)
	if err != nil {
		return nil, Classify(err)
	}
	for _, query := range []string{
		`SELECT 'device ' || user_name || '/' || name || ' is recorded with ' || points || ' positions or another time span than the '
			|| COALESCE(n, 0) || ' that it has'` + miscounted,
		`SELECT DISTINCT 'there are positions of device ' || device_id || ', which does not exist'
			FROM positions WHERE device_id NOT IN (SELECT id FROM devices)`,
		`SELECT 'device ' || id || ' was being deleted or merged, and no job will finish that'
			FROM devices WHERE user_name = '' AND id NOT IN (SELECT COALESCE(device_id, 0) FROM jobs)`,
		`SELECT DISTINCT 'import ' || i.id || ' claims positions of another device than its own'
			FROM claims c JOIN imports i ON i.id = c.import_id JOIN devices d ON d.id = c.device_id
			WHERE (d.user_name <> i.user_name OR d.name <> i.device) AND d.id NOT IN (SELECT COALESCE(device_id, 0) FROM jobs)`,
	} {
		var found []string
		if err := db.readers.NewRaw(query).Scan(ctx, &found); err != nil {
			return nil, Classify(err)
		}
		problems = append(problems, found...)
	}
	devices, err := db.Devices(ctx)
	if err != nil {
		return nil, err
	}
	for _, d := range devices {
		var missing int
		err := db.eachFalseClaim(ctx, d.ID, func(_ int64, keys map[track.Key]bool) error {
			missing += len(keys)
			return nil
		})
		if errors.Is(err, fault.Corrupt) {
			problems = append(problems, fmt.Sprintf("device %s: %v", d, err))
		} else if err != nil {
			return nil, err
		} else if missing > 0 {
			problems = append(problems, fmt.Sprintf("device %s has %d claims on positions that do not exist", d, missing))
		}
	}
	return problems, nil
}

// eachFalseClaim visits the device's claims that name missing positions, with
// the keys of those. It stops at a device that has an unfinished job.
func (db *DB) eachFalseClaim(ctx context.Context, deviceID int64, visit func(revision int64, missing map[track.Key]bool) error) error {
	for after := int64(0); ; {
		var found []claim
		var missing map[track.Key]bool
		err := db.readAtOneInstant(ctx, func(ctx context.Context, q bun.Tx) (err error) {
			found, err = readClaims(ctx, q, `device_id = ?0 AND revision > ?1
				AND NOT EXISTS (SELECT 1 FROM jobs WHERE jobs.device_id = ?0 OR target_id = ?0) ORDER BY revision LIMIT 1`, deviceID, after)
			if err == nil && len(found) > 0 {
				missing, err = missingPositions(ctx, q, found[0])
			}
			return err
		})
		if err != nil || len(found) == 0 {
			return Classify(err)
		}
		after = found[0].revision
		if len(missing) == 0 {
			continue
		}
		if err := visit(after, missing); err != nil {
			return err
		}
	}
}

func missingPositions(ctx context.Context, q bun.IConn, c claim) (map[track.Key]bool, error) {
	keys, err := c.keys()
	if err != nil || len(keys) == 0 {
		return nil, err
	}
	missing := make(map[track.Key]bool, len(keys))
	for _, key := range keys {
		missing[key] = true
	}
	times, _ := timesOf(keys)
	rows, err := q.QueryContext(ctx, `SELECT time_ms, lat_e7, lon_e7 FROM positions WHERE device_id = ? AND time_ms IN (?)`, c.deviceID, bun.List(times))
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var key track.Key
		if err := rows.Scan(&key.Time, &key.Lat, &key.Lon); err != nil {
			return nil, err
		}
		delete(missing, key)
	}
	return missing, rows.Err()
}

// EndFalseClaims ends a device's claims on positions that do not exist.
func (db *DB) EndFalseClaims(ctx context.Context, d Device) error {
	return db.eachFalseClaim(ctx, d.ID, func(revision int64, missing map[track.Key]bool) error {
		return db.WriteBulk(ctx, UserScope(d.User), func(ctx context.Context, tx *Tx) error {
			found, err := readClaims(ctx, tx, `device_id = ? AND revision = ?`, d.ID, revision)
			if err != nil || len(found) == 0 {
				return err
			}
			return tx.endClaim(ctx, found[0], func(key track.Key) bool { return missing[key] })
		})
	})
}

// Recount sets a device's number of positions and time span from its rows.
func (db *DB) Recount(ctx context.Context, user, name string) error {
	return db.WriteBulk(ctx, UserScope(user), func(ctx context.Context, tx *Tx) error {
		d, err := tx.Device(ctx, user, name)
		if err == nil {
			err = tx.queryRow(ctx, `SELECT COUNT(*) FROM positions WHERE device_id = ?`, []any{d.ID}, &d.Points)
		}
		if err != nil {
			return err
		}
		return tx.recount(ctx, &d, 0, 0, 0)
	})
}
