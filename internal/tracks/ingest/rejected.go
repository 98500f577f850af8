package ingest

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/collection"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

// Rejected is the event of a message that can never be stored.
const Rejected = "message.rejected"

// MaxRejecting is how many of a user's devices have a count of their own.
// Further ones share the count that has no device.
const MaxRejecting = 100

const (
	rejectedPrefix = "rejected/"
	rejectedLife   = 30 * 24 * time.Hour
	maxReason      = 300
)

// Rejections counts one device's messages that could never be stored. Phones
// are told that such a message arrived, or they would send it for ever, so
// this is where its owner finds out.
type Rejections struct {
	User   string    `json:"user"`
	Device string    `json:"device"`
	Count  int64     `json:"count"`
	Reason string    `json:"reason"` // of the latest
	At     time.Time `json:"at"`
}

// rejectionsIn returns the counts, by user/device. Writes to them have their user's scope.
func rejectionsIn(store pointer.Store) collection.Of[Rejections] {
	return collection.Of[Rejections]{
		Store: store, Prefix: rejectedPrefix, Noun: "count of rejections",
		Expires: func(r Rejections) time.Time { return r.At.Add(rejectedLife) },
	}
}

// Reject counts a message. The names must be clean; an empty device is one whose name was unusable.
func (s *Service) Reject(ctx context.Context, user, device string, cause error) error {
	return s.DB.Write(ctx, storage.UserScope(user), func(ctx context.Context, tx *storage.Tx) error {
		name, err := countedAs(ctx, tx.Pointers(), user, device)
		if err != nil {
			return err
		}
		reason := cause.Error()
		if name != device {
			reason = device + ": " + reason
		}
		reason = strings.ToValidUTF8(reason[:min(len(reason), maxReason)], "")
		counts := rejectionsIn(tx.Pointers())
		old, err := counts.Get(ctx, user+"/"+name)
		if err != nil && !errors.Is(err, fault.NotFound) {
			return err
		}
		next := Rejections{user, name, old.Value.Count + 1, reason, time.Now().UTC().Truncate(time.Second)}
		data, err := json.Marshal(next)
		if err != nil {
			return err
		}
		tx.Emit(storage.Event{Kind: Rejected, User: user, Data: data})
		_, err = counts.Put(ctx, user+"/"+name, next, old.Version)
		return err
	})
}

// countedAs returns the device, or "" if there is no room for a count of its own.
func countedAs(ctx context.Context, store pointer.Store, user, device string) (string, error) {
	prefix := rejectedPrefix + user + "/"
	if _, err := store.Get(ctx, prefix+device); !errors.Is(err, fault.NotFound) {
		return device, err
	}
	count, err := store.Count(ctx, prefix)
	if count >= MaxRejecting {
		return "", err
	}
	return device, err
}

// Rejections returns the counts of the devices that had a rejection in the last 30 days.
func (s *Service) Rejections(ctx context.Context) ([]Rejections, error) {
	items, err := rejectionsIn(s.DB.Pointers()).All(ctx)
	list := make([]Rejections, len(items))
	for i, item := range items {
		list[i] = item.Value
	}
	return list, err
}

// ClearRejections forgets a user's counts.
func (s *Service) ClearRejections(ctx context.Context, user string) error {
	_, err := s.DB.Pointers().DeletePrefix(ctx, rejectedPrefix+user+"/")
	return err
}

// Follow is the storage.Follower of rejections. A count ends with the name that it is under.
func Follow(ctx context.Context, tx *storage.Tx, h storage.Handover) error {
	if h.Belongings {
		_, err := tx.DeletePointers(ctx, rejectedPrefix+h.From+"/")
		return err
	}
	for device := range h.Devices {
		err := rejectionsIn(tx.Pointers()).Delete(ctx, h.From+"/"+device, collection.AnyVersion)
		if err != nil && !errors.Is(err, fault.NotFound) {
			return err
		}
	}
	return nil
}
