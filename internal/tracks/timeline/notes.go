package timeline

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/annotate"
	"github.com/wavetrail/wavetrail/internal/tracks/segment"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

// attach gives each note to the trips that share half of their time or of its own, in its area.
func attach(list []entry, notes []annotate.TripNote) {
	slices.SortFunc(notes, func(a, b annotate.TripNote) int { return cmp.Compare(b.ID, a.ID) })
	for _, n := range notes {
		r := n.Range()
		from, to := touching(list, r)
		for i := from; i < to; i++ {
			if e := &list[i]; e.Kind == segment.Trip && 2*e.overlap(r) >= min(e.duration(), r.To-r.From) && e.isNear(n.Area) {
				e.notes = append(e.notes, n)
			}
		}
	}
}

// MaxChangedTrips is the most trips that one change can be for.
const MaxChangedTrips = 5000

// ChangeTrips changes the notes of the trips that are under way at the instants,
// which are Unix milliseconds, and returns those trips. The devices are one user's.
func (s *Service) ChangeTrips(ctx context.Context, devices []storage.Device, instants []int64, change annotate.TripChange) ([]Trip, error) {
	if len(instants) == 0 || len(instants) > MaxChangedTrips {
		return nil, fault.New(fault.Invalid, "a change is for 1 to %d trips, each named by its start", MaxChangedTrips)
	}
	g, err := s.read(ctx, devices)
	if err != nil {
		return nil, err
	}
	trips, err := g.tripsAt(instants)
	if err != nil {
		return nil, err
	}
	user := trips[0].source.User
	err = s.db.Write(ctx, storage.UserScope(user), func(ctx context.Context, tx *storage.Tx) error {
		return changeNotes(ctx, tx, user, trips, change)
	})
	if err != nil {
		return nil, err
	}
	trips, err = g.tripsAt(instants)
	changed := make([]Trip, len(trips))
	for i := range trips {
		changed[i] = g.trip(&trips[i])
	}
	return changed, err
}

// changeNotes reads the notes again, as another change may have come first.
func changeNotes(ctx context.Context, tx *storage.Tx, user string, trips []entry, change annotate.TripChange) error {
	for _, e := range trips {
		span := annotate.Span{Start: instant(e.From.Time), End: instant(e.To.Time)}
		stored, err := annotate.TripNotes.In(ctx, tx, user, span.Range())
		if err != nil {
			return err
		}
		fresh := []entry{{Episode: e.Episode}}
		attach(fresh, stored)
		if err := change.Change(ctx, tx, user, annotate.TripNote{Span: span, Area: e.Box}, fresh[0].notes); err != nil {
			return err
		}
	}
	return nil
}

func (g *reading) tripsAt(instants []int64) (trips []entry, err error) {
	left := slices.Compact(slices.Sorted(slices.Values(instants)))
	err = g.each(storage.Range{From: left[0], To: left[len(left)-1] + 1}, func(e *entry) {
		n := 0
		for e.Kind == segment.Trip && n < len(left) && left[n] >= e.From.Time && left[n] < e.To.Time {
			n++
		}
		if n > 0 {
			trips, left = append(trips, *e), left[n:]
		}
	})
	if err == nil && len(left) > 0 {
		err = fault.New(fault.NotFound, "there is no trip at %s", instant(left[0]).Format(time.RFC3339))
	}
	return trips, err
}

// mode returns a trip's mode, and who says so.
func (e *entry) mode() (mode track.Mode, source string) {
	for _, n := range e.notes {
		if n.Mode != track.Unknown {
			return n.Mode, "user"
		}
	}
	if stated := e.StatedMode(); stated != track.Unknown {
		return stated, "file"
	}
	if e.source.Mode != track.Unknown {
		return e.source.Mode, "device"
	}
	return e.GuessedMode(), "guess"
}

// note returns a trip's own notes as one, or if they give no purpose with that of a rule.
func (e *entry) note() (note annotate.TripNote) {
	for _, n := range e.notes {
		note.FillFrom(n)
	}
	o := e.source.owner
	if note.Purpose != "" || len(o.rules) == 0 {
		return note
	}
	from, to := o.placeAt(e.From), o.placeAt(e.To)
	for _, rule := range o.rules {
		if from != nil && to != nil && rule.Covers(from.ID, to.ID) {
			note.FillFrom(annotate.TripNote{Purpose: rule.Purpose, Note: rule.Note})
		}
	}
	return note
}
