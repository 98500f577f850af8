// Package share keeps links that show one trip, or one device's live position,
// to anyone who has them, for a set time.
package share

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/accounts"
	"github.com/wavetrail/wavetrail/storage/collection"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

// Limits of links.
const (
	MaxLife  = 366 * 24 * time.Hour
	MaxLinks = 1000 // to the devices of one user
)

// The kinds of link.
const (
	Trip = "trip"
	Live = "live"
)

// Link is a stored link. Its ID is the hash of its token, which is not kept.
type Link struct {
	ID      string    `json:"id"`
	Kind    string    `json:"kind"`
	User    string    `json:"user"`
	Device  string    `json:"device"`
	Name    string    `json:"name,omitempty"` // of the trip
	Start   time.Time `json:"start,omitzero"`
	End     time.Time `json:"end,omitzero"` // the time of the trip's last point when it was shared
	Created time.Time `json:"created_at"`
	Expires time.Time `json:"expires_at"`
}

// stored ties a link to one device, whatever that is called later.
type stored struct {
	Link
	DeviceID int64  `json:"device_id"`
	MadeBy   string `json:"made_by,omitempty"` // the link ends with that account
	// Creator is MadeBy in a link of version 1, which outlived its account. An
	// account that is younger than such a link is another of the same name.
	Creator string `json:"creator,omitempty"`
}

// Service keeps the links. It checks no permissions.
type Service struct {
	DB       *storage.DB
	Timeline *timeline.Service
}

// linksIn returns the links. Writes to them have storage.AccessScope.
func linksIn(store pointer.Store) collection.Of[stored] {
	return collection.Of[stored]{Store: store, Prefix: "share/", Noun: "link", Expires: func(l stored) time.Time { return l.Expires }}
}

func idOf(token string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(token))) }

// Span returns the range of a trip link's positions.
func (l Link) Span() storage.Range {
	return storage.Range{From: l.Start.UnixMilli(), To: l.End.UnixMilli() + 1}
}

// Create stores a link to a device, made by the named user, and returns its token.
func (s Service) Create(ctx context.Context, link *Link, d storage.Device, madeBy string, life time.Duration) (token string, err error) {
	if life < time.Second || life > MaxLife {
		return "", fault.New(fault.Invalid, "a link lasts from a second to %d days", MaxLife/(24*time.Hour))
	}
	token = strings.ToLower(rand.Text())
	link.ID = idOf(token)
	link.Created = time.Now().UTC().Truncate(time.Millisecond)
	link.Expires = link.Created.Add(life)
	// Outside the write, which must be short. A burst may pass the limit by a few.
	items, err := linksIn(s.DB.Pointers()).All(ctx)
	if err != nil {
		return "", err
	}
	own := slices.DeleteFunc(items, func(item collection.Item[stored]) bool { return item.Value.User != d.User })
	if len(own) >= MaxLinks {
		return "", fault.New(fault.TooLarge, "%s has the limit of %d share links; revoke some first", d.User, MaxLinks)
	}
	return token, s.DB.Write(ctx, storage.AccessScope, func(ctx context.Context, tx *storage.Tx) error {
		d, err := tx.Device(ctx, d.User, d.Name)
		if err != nil {
			return err
		}
		link.User, link.Device = d.User, d.Name
		_, err = linksIn(tx.Pointers()).Put(ctx, link.ID, stored{Link: *link, DeviceID: d.ID, MadeBy: madeBy}, 0)
		return err
	})
}

var errGone = fault.New(fault.NotFound, "this link has expired, was revoked, or never existed")

// Open returns the link of a token, and its device.
func (s Service) Open(ctx context.Context, token string) (Link, storage.Device, error) {
	var d storage.Device
	item, err := linksIn(s.DB.Pointers()).Get(ctx, idOf(token))
	if err == nil {
		d, err = s.deviceOf(ctx, item.Value)
	}
	if errors.Is(err, fault.NotFound) {
		err = errGone
	}
	return item.Value.Link, d, err
}

// deviceOf gives fault.NotFound if the link's device, trip or account has gone.
func (s Service) deviceOf(ctx context.Context, link stored) (storage.Device, error) {
	d, err := s.DB.DeviceByID(ctx, link.DeviceID)
	if err != nil {
		return d, err
	}
	if link.Creator != "" {
		creator, err := accounts.Store{DB: s.DB}.Get(ctx, link.Creator)
		if err != nil {
			return d, err
		} else if creator.Created > link.Created.UnixMilli() {
			return d, errGone
		}
	}
	if link.Kind == Live {
		return d, nil
	}
	for _, err := range s.DB.Positions(ctx, d.ID, link.Span()) {
		return d, err
	}
	return d, errGone
}

// List returns the working links of the users that owns accepts.
func (s Service) List(ctx context.Context, owns func(user string) bool) ([]Link, error) {
	items, err := linksIn(s.DB.Pointers()).All(ctx)
	links := []Link{}
	for _, item := range items {
		if !owns(item.Value.User) {
			continue
		}
		if _, err := s.deviceOf(ctx, item.Value); err == nil {
			links = append(links, item.Value.Link)
		} else if !errors.Is(err, fault.NotFound) {
			return nil, err
		}
	}
	return links, err
}

// Revoke ends a link of a user that owns accepts.
func (s Service) Revoke(ctx context.Context, id string, owns func(user string) bool) error {
	return s.DB.Write(ctx, storage.AccessScope, func(ctx context.Context, tx *storage.Tx) error {
		item, err := linksIn(tx.Pointers()).Get(ctx, id)
		if errors.Is(err, fault.NotFound) || err == nil && !owns(item.Value.User) {
			return errGone
		} else if err != nil {
			return err
		}
		return linksIn(tx.Pointers()).Delete(ctx, id, item.Version)
	})
}
