package spotstore

import (
	"cmp"
	"context"
	"database/sql"
	"slices"
	"strings"
	"time"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/storage"
)

const (
	pageRows  = 1000
	pruneRows = 2000

	spotColumns = "id,at_ms,spotter,dx_call,frequency_khz,mode,spot_type,snr_db,wpm,baud,grid,spotter_grid,comment," +
		"source,stated_band,park,park_name,owner"
)

var insertColumns = strings.Split(spotColumns+",base_call,received_ms,keep,imported,minute,fingerprint", ",")

// insert stores the spots that are new, and returns the id of every one and whether it was.
func insert(ctx context.Context, tx *storage.Tx, batch []Arrival, imported bool) (ids []int64, fresh []bool, err error) {
	if len(batch) == 0 {
		return nil, nil, nil
	}
	keys := make([][]key, len(batch))
	for i := range batch {
		keys[i] = keysOf(&batch[i].Spot)
	}
	known, err := findStored(ctx, tx, slices.Concat(keys...))
	if err != nil {
		return nil, nil, err
	}
	next, err := tx.NextIDs(ctx, "spots", len(batch))
	if err != nil {
		return nil, nil, err
	}
	ids = make([]int64, len(batch))
	fresh = make([]bool, len(batch))
	var keepNow []int64
	values := make([]any, 0, len(batch)*len(insertColumns))
	for i, a := range batch {
		s, own := &a.Spot, keys[i][0]
		if s.Source.Private() && s.Owner == "" {
			return nil, nil, fault.New(fault.Invalid, "a spot from %s needs an owner", s.Source)
		}
		for _, k := range keys[i] {
			ids[i] = cmp.Or(ids[i], known[k])
		}
		if ids[i] != 0 {
			if a.Keep {
				keepNow = append(keepNow, ids[i])
			}
			continue
		}
		ids[i] = next
		fresh[i] = true
		known[own] = next
		next++
		values = append(values, ids[i], s.At.UnixMilli(), s.Spotter, s.DXCall, s.FrequencyKHz, string(s.Mode), string(s.Type),
			nullable(s.SNR), nullable(s.WPM), nullable(s.Baud), s.Grid, s.SpotterGrid, s.Comment,
			string(s.Source), s.StatedBand, s.Park, s.ParkName, s.Owner,
			callsign.Base(s.DXCall), a.Received.UnixMilli(), flag(a.Keep), flag(imported), own.minute, own.fingerprint)
	}
	if err := tx.InsertRows(ctx, "spots", insertColumns, values); err != nil {
		return nil, nil, err
	}
	if len(keepNow) > 0 {
		// A spot that has also come from a feed outlives the undoing of its imports.
		_, err = tx.ExecContext(ctx, `UPDATE spots SET keep = 1, imported = imported * ? WHERE id IN (?)`, flag(imported), bun.List(keepNow))
	}
	return ids, fresh, err
}

func flag(set bool) int64 {
	if set {
		return 1
	}
	return 0
}

func nullable(r spot.Reading) any {
	if !r.Known {
		return nil
	}
	return int64(r.Value)
}

func reading(n sql.NullInt64) spot.Reading { return spot.Reading{Value: int(n.Int64), Known: n.Valid} }

// Keep exempts the stored spots of a base call from expiry.
func (s *Store) Keep(ctx context.Context, base string) error {
	return s.sweep(ctx, `keep = 0 AND base_call = ?`, base, func(ctx context.Context, tx *storage.Tx, ids bun.ListValues) error {
		_, err := tx.ExecContext(ctx, `UPDATE spots SET keep = 1 WHERE id IN (?)`, ids)
		return err
	})
}

// Prune deletes the spots received before cutoff, except those kept for good.
// Those of the linked base calls are kept from now on, however they came.
func (s *Store) Prune(ctx context.Context, cutoff time.Time, linked ...string) error {
	return s.sweep(ctx, `keep = 0 AND received_ms < ? ORDER BY received_ms`, cutoff.UnixMilli(), func(ctx context.Context, tx *storage.Tx, ids bun.ListValues) error {
		if len(linked) > 0 {
			// The || stops the planner from using the index of calls, which holds years of kept spots.
			if _, err := tx.ExecContext(ctx, `UPDATE spots SET keep = 1 WHERE id IN (?) AND base_call || '' IN (?)`, ids, bun.List(linked)); err != nil {
				return err
			}
		}
		_, err := tx.ExecContext(ctx, `DELETE FROM spots WHERE id IN (?) AND keep = 0`, ids)
		return err
	})
}

// sweep gives change the spots that meet a condition, a page at a time, until none does.
func (s *Store) sweep(ctx context.Context, where string, arg any, change func(context.Context, *storage.Tx, bun.ListValues) error) error {
	for {
		var ids []int64
		err := s.db.Read().NewRaw(`SELECT id FROM spots WHERE `+where+` LIMIT ?`, arg, pruneRows).Scan(ctx, &ids)
		if err != nil || len(ids) == 0 {
			return storage.Classify(err)
		}
		if err := s.db.WriteBulk(ctx, Scope, func(ctx context.Context, tx *storage.Tx) error { return change(ctx, tx, bun.List(ids)) }); err != nil {
			return err
		}
	}
}
