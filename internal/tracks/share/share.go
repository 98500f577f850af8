// Package share keeps links that show one trip, or one device's live position,
// to anyone who has them, for a set time.
package share

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/accounts"
	"github.com/wavetrail/wavetrail/storage/collection"
)

// Limits of links.
const (
	MaxLife  = 366 * 24 * time.Hour
	MaxLinks = 10_000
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

// stored ties a link to one device and one account, so that it ends with
// either, even if its name is used again.
type stored struct {
	Link
	DeviceID int64  `json:"device_id"`
	Creator  string `json:"creator,omitempty"`
}

// Service keeps the links. It checks no permissions.
type Service struct{ DB *storage.DB }

func (s Service) links() collection.Of[stored] {
	return collection.Of[stored]{Store: s.DB.Pointers(), Prefix: "share/", Noun: "link", Expires: func(l stored) time.Time { return l.Expires }}
}

func idOf(token string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(token))) }

// Create stores a link to a device, made by the named user, and returns its token.
func (s Service) Create(ctx context.Context, link *Link, d storage.Device, creator string, life time.Duration) (token string, err error) {
	if life < time.Second || life > MaxLife {
		return "", fault.New(fault.Invalid, "a link lasts from a second to %d days", MaxLife/(24*time.Hour))
	}
	if count, err := s.DB.Pointers().Count(ctx, s.links().Prefix); err != nil {
		return "", err
	} else if count >= MaxLinks {
		return "", fault.New(fault.TooLarge, "the server has its limit of %d share links; revoke some first", MaxLinks)
	}
	if _, err := (accounts.Store{DB: s.DB}).Get(ctx, creator); errors.Is(err, fault.NotFound) {
		creator = ""
	} else if err != nil {
		return "", err
	}
	token = strings.ToLower(rand.Text())
	link.ID, link.User, link.Device = idOf(token), d.User, d.Name
	link.Created = time.Now().UTC().Truncate(time.Millisecond)
	link.Expires = link.Created.Add(life)
	_, err = s.links().Put(ctx, link.ID, stored{*link, d.ID, creator}, 0)
	return token, err
}

var errGone = fault.New(fault.NotFound, "this link has expired, was revoked, or never existed")

// Open returns the link of a token, and its device.
func (s Service) Open(ctx context.Context, token string) (Link, storage.Device, error) {
	var d storage.Device
	item, err := s.links().Get(ctx, idOf(token))
	if err == nil {
		d, err = s.deviceOf(ctx, item.Value)
	}
	if errors.Is(err, fault.NotFound) {
		err = errGone
	}
	return item.Value.Link, d, err
}

// deviceOf gives fault.NotFound if the link's device or account has gone.
func (s Service) deviceOf(ctx context.Context, link stored) (storage.Device, error) {
	d, err := s.DB.Device(ctx, link.User, link.Device)
	if err != nil {
		return d, err
	}
	if d.ID != link.DeviceID {
		return d, errGone
	}
	if link.Creator == "" {
		return d, nil
	}
	creator, err := accounts.Store{DB: s.DB}.Get(ctx, link.Creator)
	if err == nil && creator.Created > link.Created.UnixMilli() {
		return d, errGone
	}
	return d, err
}

// List returns the working links of the users that owns accepts.
func (s Service) List(ctx context.Context, owns func(user string) bool) ([]Link, error) {
	items, err := s.links().All(ctx)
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
	item, err := s.links().Get(ctx, id)
	if errors.Is(err, fault.NotFound) || err == nil && !owns(item.Value.User) {
		return errGone
	} else if err != nil {
		return err
	}
	return s.links().Delete(ctx, id, item.Version)
}
