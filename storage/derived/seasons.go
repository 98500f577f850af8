package derived

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

// seasonLength cuts time into seasons. Most driving repeats itself, so for
// each past season we note the few blocks that show all of it on a map. That is
// only a shortcut: changing a block drops its season's row, and without a row
// every block is read.
const seasonLength = 256 * day

// season is a row of track_seasons.
type season struct {
	start, from int64
	originals   []int64 // first_ms of the blocks that go where no later one of the season does
}

func (n season) keys() storage.Range { return storage.Range{From: n.start, To: n.start + seasonLength} }

// seasons returns, newest first, those that lie wholly within r.
func (s *Store) seasons(ctx context.Context, deviceID int64, r storage.Range) (all []season, err error) {
	var (
		start, from int64
		originals   []byte
	)
	err = s.query(ctx, `SELECT start_ms, from_ms, originals FROM track_seasons WHERE device_id = ? AND from_ms >= ? AND start_ms <= ? ORDER BY start_ms DESC`,
		[]any{deviceID, r.From, r.To - seasonLength}, []any{&start, &from, &originals}, func() error {
			all = append(all, season{start: start, from: from})
			return damaged(json.Unmarshal(originals, &all[len(all)-1].originals))
		})
	return all, err
}

// survey works out a season's row from its blocks.
func (s *Store) survey(ctx context.Context, deviceID, start int64) (season, error) {
	n := season{start: start, from: start, originals: []int64{}}
	var (
		ground  track.Trodden
		paths   track.Paths
		patches []track.Patch
	)
	for b, err := range s.blocks(ctx, deviceID, selection{
		table: bothTables, keys: n.keys(), newestFirst: true, columns: "first_ms, from_ms, fine, patches",
		fields: func(b *block) []any { return []any{&b.first, &b.from, &b.lines[0], &b.patches} },
	}) {
		if err != nil {
			return n, err
		}
		patches, err = track.DecodePatches(patches[:0], b.patches, track.Box{})
		if err := errors.Join(err, paths.Decode(b.lines[0], track.Box{})); err != nil {
			return n, damaged(err)
		}
		n.from = min(n.from, b.from)
		original := false
		for _, p := range paths {
			if !ground.Covers(p.Vertices...) {
				original = true
				ground.Add(p.Vertices...)
			}
		}
		// A spike has no line, but must stay on the map to be deleted.
		if original || slices.ContainsFunc(patches, func(p track.Patch) bool { return p.Points == 1 && !ground.Covers(p.Only()) }) {
			n.originals = append(n.originals, b.first)
		}
	}
	return n, nil
}

// surveyPast adds the missing rows of the seasons that are over, for as long
// as proceed agrees.
func (s *Store) surveyPast(ctx context.Context, d storage.Device, proceed func() (bool, error)) error {
	var first, last integer
	var known []int64
	var start int64
	if err := errors.Join(
		s.lookup(ctx, `SELECT first_ms, last_ms FROM devices WHERE id = ?`, []any{d.ID}, &first, &last),
		s.query(ctx, `SELECT start_ms FROM track_seasons WHERE device_id = ?`, []any{d.ID}, []any{&start}, func() error { known = append(known, start); return nil }),
	); err != nil {
		return err
	}
	// Live posts must not keep reopening a season, even after one from the future.
	over := min(last.value, time.Now().UnixMilli()) - day
	for start := first.value - first.value%seasonLength; start+seasonLength <= over; start += seasonLength {
		if slices.Contains(known, start) {
			continue
		}
		if more, err := proceed(); !more || err != nil {
			return err
		}
		_, err := s.attempt(ctx, d, func() (storage.WriteFunc, error) {
			n, err := s.survey(ctx, d.ID, start)
			return func(ctx context.Context, tx *storage.Tx) error {
				originals, err := json.Marshal(n.originals)
				if err == nil {
					_, err = tx.ExecContext(ctx, `INSERT INTO track_seasons (device_id, start_ms, from_ms, originals) VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING`,
						d.ID, n.start, n.from, string(originals))
				}
				return err
			}, err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// narrow splits a newest-first selection of the blocks about r, so that it
// leaves out those that only repeat others of their season.
func (s *Store) narrow(ctx context.Context, deviceID int64, sel selection, r storage.Range) (parts []selection, err error) {
	seasons, err := s.seasons(ctx, deviceID, r)
	for _, n := range seasons {
		later, within := sel, sel
		later.keys.From, within.keys, within.only = n.keys().To, n.keys(), n.originals
		if later.keys.From < later.keys.To {
			parts = append(parts, later)
		}
		if len(n.originals) > 0 {
			parts = append(parts, within)
		}
		sel.keys.To = n.start
	}
	return append(parts, sel), err
}
