package annotate

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
)

const (
	maxLine     = 64 << 10 // bytes
	importBatch = 100      // values in one write
)

// line is a line of an export. Places come first, as rules name their ids.
type line struct {
	Place      *Place      `json:"place,omitempty"`
	Rule       *Rule       `json:"rule,omitempty"`
	Journey    *Journey    `json:"journey,omitempty"`
	Correction *Correction `json:"correction,omitempty"`
	TripNote   *TripNote   `json:"trip_note,omitempty"`
}

// Export writes all of a user's annotations, one JSON object a line.
func Export(ctx context.Context, db *storage.DB, user string, w io.Writer) error {
	out := json.NewEncoder(w)
	out.SetEscapeHTML(false)
	return cmp.Or(
		Places.export(ctx, db, user, func(p *Place) error { return out.Encode(line{Place: p}) }),
		Rules.export(ctx, db, user, func(r *Rule) error { return out.Encode(line{Rule: r}) }),
		Journeys.export(ctx, db, user, func(j *Journey) error { return out.Encode(line{Journey: j}) }),
		Corrections.export(ctx, db, user, func(c *Correction) error { return out.Encode(line{Correction: c}) }),
		TripNotes.export(ctx, db, user, func(n *TripNote) error { return out.Encode(line{TripNote: n}) }),
	)
}

// export keeps the order in which the values were made, as a later one overrules an earlier.
func (k Kind[T]) export(ctx context.Context, db *storage.DB, user string, write func(*T) error) error {
	values, err := k.In(ctx, db.Read(), user, storage.AllTime)
	if err != nil {
		return err
	}
	slices.SortFunc(values, func(a, b T) int { return cmp.Compare(*k.ID(&a), *k.ID(&b)) })
	for i := range values {
		if err := write(&values[i]); err != nil {
			return err
		}
	}
	return nil
}

// Import adds what Export wrote, under new ids, and returns how many values that were.
// It leaves out each value about something that the user has annotated already.
func Import(ctx context.Context, db *storage.DB, user string, r io.Reader) (added int, err error) {
	im := importer{db: db, user: user, known: map[string]int64{}, placeIDs: map[int64]int64{}}
	err = cmp.Or(Places.remember(ctx, &im), Rules.remember(ctx, &im), Journeys.remember(ctx, &im),
		Corrections.remember(ctx, &im), TripNotes.remember(ctx, &im))
	if err != nil {
		return 0, err
	}
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, maxLine)
	var batch []string
	for lines.Scan() {
		batch = append(batch, lines.Text())
		if len(batch) < importBatch {
			continue
		}
		if err := im.commit(ctx, batch); err != nil {
			return im.added, err
		}
		batch = nil
	}
	if err := im.commit(ctx, batch); err != nil {
		return im.added, err
	}
	if err := lines.Err(); err != nil {
		return im.added, fault.New(fault.Unreadable, "line %d: %w", im.lines+1, err)
	}
	return im.added, nil
}

type importer struct {
	db           *storage.DB
	user         string
	known        map[string]int64 // the ids of what the user had before, by subject
	placeIDs     map[int64]int64  // the new ids, by those in the export
	lines, added int
}

func (im *importer) commit(ctx context.Context, batch []string) error {
	before := im.added
	err := im.db.Write(ctx, storage.UserScope(im.user), func(ctx context.Context, tx *storage.Tx) error {
		im.added = before // a write may be tried again
		for i, text := range batch {
			if err := im.add(ctx, tx, text); err != nil {
				return fmt.Errorf("line %d: %w", im.lines+i+1, err)
			}
		}
		return nil
	})
	im.lines += len(batch)
	return err
}

func (im *importer) add(ctx context.Context, tx *storage.Tx, text string) error {
	var l line
	if err := json.Unmarshal([]byte(text), &l); err != nil {
		return fault.Wrap(fault.Unreadable, err)
	}
	switch {
	case l.Place != nil:
		exported := l.Place.ID
		err := Places.addUnknown(ctx, tx, im, l.Place)
		im.placeIDs[exported] = l.Place.ID
		return err
	case l.Rule != nil:
		l.Rule.From, l.Rule.To = im.placeIDs[l.Rule.From], im.placeIDs[l.Rule.To]
		return Rules.addUnknown(ctx, tx, im, l.Rule)
	case l.Journey != nil:
		return Journeys.addUnknown(ctx, tx, im, l.Journey)
	case l.Correction != nil:
		return Corrections.addUnknown(ctx, tx, im, l.Correction)
	case l.TripNote != nil:
		return TripNotes.addUnknown(ctx, tx, im, l.TripNote)
	}
	return fault.New(fault.Unreadable, "it holds no place, rule, journey, correction or trip note")
}

func (k Kind[T]) remember(ctx context.Context, im *importer) error {
	values, err := k.In(ctx, im.db.Read(), im.user, storage.AllTime)
	for i := range values {
		im.known[k.name+k.subject(&values[i])] = *k.ID(&values[i])
	}
	return err
}

// addUnknown gives a value the id of the user's value with its subject, or else stores it.
func (k Kind[T]) addUnknown(ctx context.Context, tx *storage.Tx, im *importer, value *T) error {
	if _, err := k.check(value); err != nil {
		return fault.Wrap(fault.Unreadable, err)
	}
	*k.ID(value) = im.known[k.name+k.subject(value)]
	if *k.ID(value) != 0 {
		return nil
	}
	im.added++
	return k.SaveIn(ctx, tx, im.user, value)
}
