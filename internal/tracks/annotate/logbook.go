package annotate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/annotations"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

// TripNote is what a person says about the trip at some time, in some area.
type TripNote struct {
	ID int64 `json:"id"`
	Span
	Area    track.Box  `json:"area"`
	Mode    track.Mode `json:"mode,omitzero"`
	Purpose string     `json:"purpose,omitempty"`
	Note    string     `json:"note,omitempty"`
}

// TripNotes are the stored notes.
var TripNotes = Kind[TripNote]{
	name: "trip note", max: 200_000, ID: func(n *TripNote) *int64 { return &n.ID }, check: (*TripNote).check,
	subject: func(n *TripNote) string { return fmt.Sprint(n.Range(), n.Area) },
}

func (n *TripNote) check() (storage.Range, error) {
	r, err := n.Span.check()
	return r, cmp.Or(err, tidy("purpose", &n.Purpose, MaxName), tidy("note", &n.Note, MaxNote))
}

// TripChange is a change of a note. A field that is nil stays, and an empty one is taken back.
type TripChange struct {
	Mode    *track.Mode `json:"mode"`
	Purpose *string     `json:"purpose"`
	Note    *string     `json:"note"`
}

// Change applies c to the notes of a trip, newest first, which become one with the trip's time and area.
func (c TripChange) Change(ctx context.Context, tx *storage.Tx, user string, trip TripNote, old []TripNote) error {
	for _, n := range old {
		trip.FillFrom(n)
		if err := n.giveWay(ctx, tx, user, trip.Span); err != nil {
			return err
		}
	}
	trip.Mode = *cmp.Or(c.Mode, &trip.Mode)
	trip.Purpose = *cmp.Or(c.Purpose, &trip.Purpose)
	trip.Note = *cmp.Or(c.Note, &trip.Note)
	if trip.Mode == track.Unknown && trip.Purpose == "" && trip.Note == "" {
		return nil
	}
	return TripNotes.SaveIn(ctx, tx, user, &trip)
}

// giveWay deletes a note for the time of a trip. The rest is kept, as the trip
// that it was written for may since have been split.
func (n TripNote) giveWay(ctx context.Context, tx *storage.Tx, user string, trip Span) error {
	if err := TripNotes.deleteIn(ctx, tx, user, n.ID); err != nil {
		return err
	}
	for _, rest := range []Span{{n.Start, trip.Start}, {trip.End, n.End}} {
		if rest.End.Sub(rest.Start) < time.Minute {
			continue
		}
		n.ID, n.Span = 0, rest
		if err := TripNotes.SaveIn(ctx, tx, user, &n); err != nil {
			return err
		}
	}
	return nil
}

// FillFrom takes from another note what n does not say.
func (n *TripNote) FillFrom(other TripNote) {
	n.Mode = cmp.Or(n.Mode, other.Mode)
	n.Purpose = cmp.Or(n.Purpose, other.Purpose)
	n.Note = cmp.Or(n.Note, other.Note)
}

// Rule gives a purpose and a note to the trips from one place to another that have none of their own.
type Rule struct {
	ID       int64  `json:"id"`
	From     int64  `json:"from_place"`
	To       int64  `json:"to_place"`
	BothWays bool   `json:"both_ways"`
	Purpose  string `json:"purpose"`
	Note     string `json:"note"`
}

// Rules are the stored rules.
var Rules = Kind[Rule]{
	name: "rule", max: 1000, ID: func(r *Rule) *int64 { return &r.ID }, check: (*Rule).check,
	subject: func(r *Rule) string { return fmt.Sprint(r.From, r.To, r.BothWays) },
}

func (r *Rule) check() (storage.Range, error) {
	err := cmp.Or(tidy("purpose", &r.Purpose, MaxName), tidy("note", &r.Note, MaxNote))
	if r.From <= 0 || r.To <= 0 || r.Purpose == "" {
		err = errors.New("a rule needs from_place, to_place and a purpose")
	}
	return storage.AllTime, err
}

func (r *Rule) requirePlaces(ctx context.Context, tx *storage.Tx, user string) error {
	for _, id := range []int64{r.From, r.To} {
		exists, err := annotations.Exists(ctx, tx, &annotations.Row{ID: id, User: user, Kind: Places.name})
		if err != nil {
			return err
		}
		if !exists {
			return fault.New(fault.Invalid, "there is no place %d for the rule", id)
		}
	}
	return nil
}

func deleteRulesOf(ctx context.Context, tx *storage.Tx, user string, place int64) error {
	rules, err := Rules.In(ctx, tx, user, storage.AllTime)
	for _, r := range rules {
		if err == nil && (r.From == place || r.To == place) {
			err = Rules.deleteIn(ctx, tx, user, r.ID)
		}
	}
	return err
}

// Covers reports whether the rule is for trips between the places with these ids.
func (r Rule) Covers(from, to int64) bool {
	return r.From == from && r.To == to || r.BothWays && r.From == to && r.To == from
}
