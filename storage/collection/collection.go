// Package collection keeps named values of one type, as JSON in the pointer
// store. Feeds, filters, alerts, callsign links and share links are kept so.
package collection

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

// AnyVersion makes Put or Delete act on whichever version is stored.
const AnyVersion = -1

// Of is the collection of the values of T under one prefix.
type Of[T any] struct {
	Store   pointer.Store
	Prefix  string            // of the keys, such as "filter/"; it is part of the stored format
	Noun    string            // for messages, such as "filter"
	Max     int               // the most values; 0 is no limit
	Expires func(T) time.Time // when a value goes by itself; nil is never
}

// Item is a stored value. Its version is 1 when created, and rises with each change.
type Item[T any] struct {
	Name    string
	Value   T
	Version int64
}

// In returns the collection as another store sees it, such as a transaction's.
func (c Of[T]) In(store pointer.Store) Of[T] {
	c.Store = store
	return c
}

// Get returns one item, or fault.NotFound.
func (c Of[T]) Get(ctx context.Context, name string) (Item[T], error) {
	p, err := c.Store.Get(ctx, c.Prefix+name)
	if err != nil {
		return Item[T]{}, c.explain(name, err)
	}
	return c.decode(p)
}

// All returns every item, by name.
func (c Of[T]) All(ctx context.Context) ([]Item[T], error) {
	var items []Item[T]
	for p, err := range pointer.All(ctx, c.Store, c.Prefix) {
		if err != nil {
			return nil, err
		}
		item, err := c.decode(p)
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	return items, nil
}

// Put stores a value and returns its new version. Version 0 creates it, or gives
// fault.Conflict. Another replaces that version, or gives fault.PreconditionFailed.
func (c Of[T]) Put(ctx context.Context, name string, value T, version int64) (int64, error) {
	version, err := c.resolve(ctx, name, version)
	if err != nil && !errors.Is(err, fault.NotFound) {
		return 0, err
	}
	if version == 0 {
		if err := c.requireRoom(ctx); err != nil {
			return 0, err
		}
	}
	next := pointer.Pointer{Key: c.Prefix + name}
	if next.Value, err = json.Marshal(value); err != nil {
		return 0, err
	}
	if c.Expires != nil {
		next.Expires = c.Expires(value)
	}
	stored, err := c.Store.CompareAndSet(ctx, version, next)
	return stored.Version, c.explain(name, err)
}

// Delete removes that version of a value. It gives fault.NotFound if there is
// no value, and fault.PreconditionFailed if there is another version.
func (c Of[T]) Delete(ctx context.Context, name string, version int64) error {
	version, err := c.resolve(ctx, name, version)
	if err == nil {
		err = c.Store.CompareAndDelete(ctx, c.Prefix+name, version)
	}
	return c.explain(name, err)
}

// resolve turns AnyVersion into the stored one, which is 0 if there is none.
func (c Of[T]) resolve(ctx context.Context, name string, version int64) (int64, error) {
	if version != AnyVersion {
		return version, nil
	}
	p, err := c.Store.Get(ctx, c.Prefix+name)
	return p.Version, err
}

func (c Of[T]) requireRoom(ctx context.Context) error {
	if c.Max == 0 {
		return nil
	}
	count, err := c.Store.Count(ctx, c.Prefix)
	if err == nil && count >= c.Max {
		return fault.New(fault.Invalid, "there are %d saved %ss already, which is the limit", c.Max, c.Noun)
	}
	return err
}

func (c Of[T]) decode(p pointer.Pointer) (Item[T], error) {
	item := Item[T]{Name: strings.TrimPrefix(p.Key, c.Prefix), Version: p.Version}
	err := p.Decode(&item.Value)
	return item, err
}

// explain words the pointer store's refusals for someone who edits a value.
func (c Of[T]) explain(name string, err error) error {
	switch {
	case errors.Is(err, fault.NotFound):
		return fault.New(fault.NotFound, "there is no %s named %.100q", c.Noun, name)
	case errors.Is(err, fault.Conflict):
		return fault.New(fault.Conflict, "the %s %q exists already", c.Noun, name)
	case errors.Is(err, fault.PreconditionFailed):
		return fault.New(fault.PreconditionFailed, "the %s %q was changed or deleted elsewhere: load it again", c.Noun, name)
	}
	return err
}
