package spotstore

import (
	"context"
	"database/sql"
	"fmt"
	"hash/fnv"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/storage"
)

const (
	pageRows  = 1000
	pruneRows = 2000

	spotColumns = "id,at_ms,spotter,dx_call,frequency_khz,mode,spot_type,snr_db,wpm,baud,grid,spotter_grid,comment"
)

var insertColumns = strings.Split(spotColumns+",base_call,received_ms,keep,minute,fingerprint", ",")

// identify gives every copy of one report the same key. It leaves out what a
// relay, a cluster and the daily archive spell differently: the seconds, the
// skimmer's -#, tens of hertz, the mode and the words after a skimmer's report.
func identify(s *spot.Spot) (minute, fingerprint int64) {
	minute = s.At.Unix() / 60
	comment := s.Comment
	if s.SNR.Known {
		comment = ""
	}
	h := fnv.New64a()
	fmt.Fprintln(h, minute, strings.TrimSuffix(s.Spotter, "-#"), s.DXCall, int64(math.Round(s.FrequencyKHz*10)), s.SNR.Known, s.SNR.Value, comment)
	return minute, int64(h.Sum64())
}

// insert stores the spots that are new, and returns the id of every one and whether it was.
func insert(ctx context.Context, tx *storage.Tx, batch []Arrival) (ids []int64, fresh []bool, err error) {
	if len(batch) == 0 {
		return nil, nil, nil
	}
	minutes, prints := make([]int64, len(batch)), make([]int64, len(batch))
	for i := range batch {
		minutes[i], prints[i] = identify(&batch[i].Spot)
	}
	known := map[int64]int64{}
	var fingerprint, id int64
	err = eachRow(ctx, tx, `SELECT fingerprint, id FROM spots WHERE minute IN (?) AND fingerprint IN (?)`,
		[]any{bun.List(slices.Compact(slices.Sorted(slices.Values(minutes)))), bun.List(prints)},
		[]any{&fingerprint, &id}, func() { known[fingerprint] = id })
	if err != nil {
		return nil, nil, err
	}
	next, err := tx.NextIDs(ctx, "spots", len(batch))
	if err != nil {
		return nil, nil, err
	}
	ids = make([]int64, len(batch))
	fresh = make([]bool, len(batch))
	keepNow := map[int64]bool{}
	values := make([]any, 0, len(batch)*len(insertColumns))
	for i, a := range batch {
		ids[i] = known[prints[i]]
		if ids[i] != 0 {
			if a.Keep {
				keepNow[ids[i]] = true
			}
			continue
		}
		ids[i] = next
		fresh[i] = true
		known[prints[i]] = next
		next++
		s, keep := &a.Spot, int64(0)
		if a.Keep {
			keep = 1
		}
		values = append(values, ids[i], s.At.UnixMilli(), s.Spotter, s.DXCall, s.FrequencyKHz, string(s.Mode), string(s.Type),
			nullable(s.SNR), nullable(s.WPM), nullable(s.Baud), s.Grid, s.SpotterGrid, s.Comment,
			callsign.Base(s.DXCall), a.Received.UnixMilli(), keep, minutes[i], prints[i])
	}
	if err := tx.InsertRows(ctx, "spots", insertColumns, values); err != nil {
		return nil, nil, err
	}
	if len(keepNow) > 0 {
		_, err = tx.ExecContext(ctx, `UPDATE spots SET keep = 1 WHERE id IN (?)`, bun.List(slices.Collect(maps.Keys(keepNow))))
	}
	return ids, fresh, err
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
