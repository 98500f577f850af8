package storage

import "context"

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
	return problems, nil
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
