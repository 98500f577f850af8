// Package annotate holds what a person says about their history: places, notes
// on trips, corrections, journeys and the logbook's rules. It checks no permissions.
package annotate

import (
	"context"
	"encoding/json"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/annotations"
)

// Limits of texts, in characters.
const (
	MaxName = 100
	MaxNote = 2000
)

// Kind is the store of one type of annotation. A value is stored as its JSON.
type Kind[T any] struct {
	name string // stored, and used in messages
	max  int64  // for one user
	// ID returns where a value has its id, which is 0 until it is stored.
	ID func(*T) *int64
	// check tidies a value, and returns the time that it is about.
	check func(*T) (storage.Range, error)
	// subject is the same for two values that are about the same thing.
	subject func(*T) string
}

// In returns a user's values that touch r, by their start.
func (k Kind[T]) In(ctx context.Context, db annotations.Reader, user string, r storage.Range) ([]T, error) {
	rows, err := annotations.In(ctx, db, user, k.name, r)
	values := make([]T, len(rows))
	for i, row := range rows {
		if err := json.Unmarshal([]byte(row.Body), &values[i]); err != nil {
			return nil, fault.New(fault.Corrupt, "the %s %d is damaged: %w", k.name, row.ID, err)
		}
		*k.ID(&values[i]) = row.ID
	}
	return values, err
}

// Get returns one of a user's values, or fault.NotFound.
func (k Kind[T]) Get(ctx context.Context, db *storage.DB, user string, id int64) (value T, err error) {
	values, err := k.In(ctx, db.Read(), user, storage.AllTime)
	if err != nil {
		return value, err
	}
	for _, value := range values {
		if *k.ID(&value) == id {
			return value, nil
		}
	}
	return value, k.missing(id)
}

// Save adds a value whose id is 0, and gives it one. It replaces any other.
func (k Kind[T]) Save(ctx context.Context, db *storage.DB, user string, value *T) error {
	before := *value
	return db.Write(ctx, storage.UserScope(user), func(ctx context.Context, tx *storage.Tx) error {
		*value = before // a write may be tried again
		return k.SaveIn(ctx, tx, user, value)
	})
}

// SaveIn is Save within a write that has the user's scope.
func (k Kind[T]) SaveIn(ctx context.Context, tx *storage.Tx, user string, value *T) error {
	span, err := k.check(value)
	if err != nil {
		return fault.Wrap(fault.Invalid, err)
	}
	if rule, isRule := any(value).(*Rule); isRule {
		if err := rule.requirePlaces(ctx, tx, user); err != nil {
			return err
		}
	}
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	row := annotations.Row{ID: *k.ID(value), User: user, Kind: k.name, From: span.From, To: span.To, Body: string(body)}
	if row.ID != 0 {
		found, err := annotations.Replace(ctx, tx, &row)
		if err == nil && !found {
			return k.missing(row.ID)
		}
		return err
	}
	count, err := annotations.Count(ctx, tx, user, k.name)
	if err != nil {
		return err
	}
	if count >= k.max {
		return fault.New(fault.TooLarge, "%s has the limit of %d %ss; delete some first", user, k.max, k.name)
	}
	err = annotations.Add(ctx, tx, &row)
	*k.ID(value) = row.ID
	return err
}

// Delete removes one of a user's values, or gives fault.NotFound. A place's rules go with it.
func (k Kind[T]) Delete(ctx context.Context, db *storage.DB, user string, id int64) error {
	err := db.Write(storage.Essential(ctx), storage.UserScope(user), func(ctx context.Context, tx *storage.Tx) error {
		if err := k.deleteIn(ctx, tx, user, id); err != nil || k.name != Places.name {
			return err
		}
		return deleteRulesOf(ctx, tx, user, id)
	})
	if err == nil {
		_ = db.Scrub(ctx) // what it cannot do now stays due
	}
	return err
}

func (k Kind[T]) deleteIn(ctx context.Context, tx *storage.Tx, user string, id int64) error {
	found, err := annotations.Delete(ctx, tx, &annotations.Row{ID: id, User: user, Kind: k.name})
	if err != nil {
		return err
	}
	if !found {
		return k.missing(id)
	}
	return tx.MarkForScrub(ctx)
}

func (k Kind[T]) missing(id int64) error {
	return fault.New(fault.NotFound, "there is no %s %d", k.name, id)
}

// tidy trims a text and checks it. Only a note may have several lines.
func tidy(field string, text *string, limit int) error {
	*text = strings.TrimSpace(*text)
	if utf8.RuneCountInString(*text) > limit {
		return fault.New(fault.Invalid, "the %s is longer than %d characters", field, limit)
	}
	forbidden := func(r rune) bool { return unicode.IsControl(r) && !(limit == MaxNote && unicode.IsSpace(r)) }
	if strings.ContainsFunc(*text, forbidden) {
		return fault.New(fault.Invalid, "the %s has a control character", field)
	}
	return nil
}

func tidyName(name *string) error {
	if strings.TrimSpace(*name) == "" {
		return fault.New(fault.Invalid, "the name is empty")
	}
	return tidy("name", name, MaxName)
}
