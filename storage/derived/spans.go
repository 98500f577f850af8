package derived

import (
	"cmp"
	"context"
	"slices"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/storage"
)

// spanPage is how many stale spans are handled at once. A device that posts
// live leaves one for each post.
const spanPage = 4096

// span is a row of stale_spans. Both ends are included.
type span struct{ revision, from, to int64 }

// staleSpans returns the oldest page of the spans up to a revision.
func (s *Store) staleSpans(ctx context.Context, deviceID, revision int64) (spans []span, err error) {
	var sp span
	err = s.query(ctx, `SELECT revision, from_ms, to_ms FROM stale_spans WHERE device_id = ? AND revision <= ? ORDER BY revision LIMIT ?`,
		[]any{deviceID, revision, spanPage}, []any{&sp.revision, &sp.from, &sp.to},
		func() error { spans = append(spans, sp); return nil })
	return spans, err
}

// join keeps the older revision, so that whoever waits for either waits for both.
func (a span) join(b span) span {
	return span{min(a.revision, b.revision), min(a.from, b.from), max(a.to, b.to)}
}

// merge returns the spans in time order, with near ones joined.
func merge(spans []span) (merged []span) {
	for _, sp := range slices.SortedFunc(slices.Values(spans), func(a, b span) int { return cmp.Compare(a.from, b.from) }) {
		if n := len(merged) - 1; n >= 0 && sp.from <= merged[n].to+hour {
			merged[n] = merged[n].join(sp)
		} else {
			merged = append(merged, sp)
		}
	}
	return merged
}

// replaceSpans turns the rows old into next, whose revisions are among theirs.
func replaceSpans(ctx context.Context, tx *storage.Tx, deviceID int64, old, next []span) error {
	added := make(map[span]bool, len(next))
	for _, sp := range next {
		added[sp] = true
	}
	var gone []int64
	for _, sp := range old {
		if !added[sp] {
			gone = append(gone, sp.revision)
		}
		delete(added, sp)
	}
	if len(gone) == 0 {
		return nil
	}
	if _, err := tx.ExecContext(ctx, `DELETE FROM stale_spans WHERE device_id = ? AND revision IN (?)`, deviceID, bun.List(gone)); err != nil {
		return err
	}
	var values []any
	for sp := range added {
		values = append(values, deviceID, sp.revision, sp.from, sp.to)
	}
	if len(values) == 0 {
		return nil
	}
	return tx.InsertRows(ctx, "stale_spans", []string{"device_id", "revision", "from_ms", "to_ms"}, values)
}
