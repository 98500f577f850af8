package spotstore

import (
	"context"
	"database/sql"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// Stored is a spot and its id.
type Stored struct {
	ID   int64     `json:"id"`
	Spot spot.Spot `json:"spot"`
}

// Query selects stored spots.
type Query struct {
	Calls    []string // base calls of the spotted station; none for all
	Prefix   string   // of its call or its base call, in upper case
	Private  bool     // includes private spots, whose Owner the caller must then check
	From, To int64    // Unix ms, To exclusive
}

// Newest yields the spots of q, newest first. It holds no connection while it yields.
func (s *Store) Newest(ctx context.Context, q Query) iter.Seq2[Stored, error] {
	return func(yield func(Stored, error) bool) {
		for page, err := range s.pages(ctx, q, `at_ms >= ?0 AND (at_ms, id) < (?1, ?2) ORDER BY at_ms DESC, id DESC`, q.From, q.To) {
			if err != nil {
				yield(Stored{}, err)
			}
			for _, stored := range page {
				if !yield(stored, nil) {
					return
				}
			}
		}
	}
}

// Oldest yields the spots of q in pages, oldest first. A page is valid until the next.
func (s *Store) Oldest(ctx context.Context, q Query) iter.Seq2[[]Stored, error] {
	return s.pages(ctx, q, `at_ms < ?0 AND (at_ms, id) > (?1, ?2) ORDER BY at_ms, id`, q.To, q.From)
}

// pages walks from the time at towards the time end.
func (s *Store) pages(ctx context.Context, q Query, walk string, end, at int64) iter.Seq2[[]Stored, error] {
	if !q.Private {
		walk = `owner = '' AND ` + walk
	}
	if len(q.Calls) > 0 {
		walk = `base_call IN (?4) AND ` + walk
	}
	if q.Prefix != "" {
		walk = `?5 IN (substr(base_call, 1, ?6), substr(dx_call, 1, ?6)) AND ` + walk
	}
	query := `SELECT ` + spotColumns + ` FROM spots WHERE ` + walk + ` LIMIT ?3`
	return func(yield func([]Stored, error) bool) {
		var row Stored
		var snr, wpm, baud sql.NullInt64
		at, r := at, &row.Spot
		dest := []any{
			&row.ID, &at, &r.Spotter, &r.DXCall, &r.FrequencyKHz, &r.Mode, &r.Type, &snr, &wpm, &baud, &r.Grid, &r.SpotterGrid, &r.Comment,
			&r.Source, &r.StatedBand, &r.Park, &r.ParkName, &r.Owner,
		}
		for page := make([]Stored, 0, pageRows); ; page = page[:0] {
			err := eachRow(ctx, s.db.Read(), query, []any{end, at, row.ID, pageRows, bun.List(q.Calls), q.Prefix, len(q.Prefix)}, dest, func() {
				r.At = time.UnixMilli(at).UTC()
				r.SNR = reading(snr)
				r.WPM = reading(wpm)
				r.Baud = reading(baud)
				page = append(page, row)
			})
			if err != nil {
				yield(nil, err)
				return
			}
			if len(page) == 0 || !yield(page, nil) || len(page) < pageRows {
				return
			}
		}
	}
}

// CountByBand counts the public spots in steps of time. The result is indexed as
// spot.Bands, and is nil for a band without spots.
func (s *Store) CountByBand(ctx context.Context, from time.Time, step time.Duration, steps int) ([][]int64, error) {
	bands := spot.Bands()
	var cases strings.Builder
	for i, b := range bands {
		fmt.Fprintf(&cases, " WHEN frequency_khz < %d THEN -1 WHEN frequency_khz < %d THEN %d", b.Low, b.High+1, i)
	}
	counts := make([][]int64, len(bands))
	var band, slot int
	var count int64
	return counts, eachRow(ctx, s.db.Read(),
		`SELECT CASE`+cases.String()+` ELSE -1 END, (at_ms - ?0) / ?1, COUNT(*) FROM spots WHERE owner = '' AND at_ms >= ?0 AND at_ms < ?2 GROUP BY 1, 2`,
		[]any{from.UnixMilli(), step.Milliseconds(), from.Add(time.Duration(steps) * step).UnixMilli()},
		[]any{&band, &slot, &count}, func() {
			if band < 0 {
				return
			}
			if counts[band] == nil {
				counts[band] = make([]int64, steps)
			}
			counts[band][slot] = count
		})
}

// Summary says what there is of one call.
type Summary struct {
	Last    time.Time     `json:"last,omitzero"` // of its latest spot
	Sources []spot.Source `json:"sources"`
	Modes   []spot.Mode   `json:"modes"`
}

// Summarize covers a base call's public spots, and the private ones of the users that owns allows.
func (s *Store) Summarize(ctx context.Context, base string, owns func(user string) bool) (Summary, error) {
	sum := Summary{Sources: []spot.Source{}, Modes: []spot.Mode{}}
	var group spot.Spot
	var lastMs int64
	err := eachRow(ctx, s.db.Read(), `SELECT owner, source, mode, MAX(at_ms) FROM spots WHERE base_call = ? GROUP BY 1, 2, 3 ORDER BY COUNT(*) DESC, 2, 3`,
		[]any{base}, []any{&group.Owner, &group.Source, &group.Mode, &lastMs}, func() {
			if group.Owner != "" && !owns(group.Owner) {
				return
			}
			if last := time.UnixMilli(lastMs).UTC(); last.After(sum.Last) {
				sum.Last = last
			}
			if !slices.Contains(sum.Sources, group.Source) {
				sum.Sources = append(sum.Sources, group.Source)
			}
			if !slices.Contains(sum.Modes, group.Mode) {
				sum.Modes = append(sum.Modes, group.Mode)
			}
		})
	return sum, err
}
