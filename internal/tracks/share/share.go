// Package share keeps links that show one trip, one journey or one device's live
// position to anyone who has them, for a set time, without the owner's private places.
package share

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/history"
	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/collection"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

// Limits of links.
const (
	MaxLife  = 366 * 24 * time.Hour
	MaxLinks = 1000 // of one user
)

// The kinds of link.
const (
	Trip    = "trip"
	Journey = "journey"
	Live    = "live"
)

// Link is a stored link. Its ID is the hash of its token, which is not kept.
type Link struct {
	ID      string    `json:"id"`
	Kind    string    `json:"kind"`
	User    string    `json:"user"`
	Device  string    `json:"device"` // empty for the user's joined timeline
	Journey int64     `json:"journey,omitempty"`
	Name    string    `json:"name,omitempty"` // of the trip or the journey
	Start   time.Time `json:"start,omitzero"`
	End     time.Time `json:"end,omitzero"` // the time of the trip's last point when it was shared
	Created time.Time `json:"created_at"`
	Expires time.Time `json:"expires_at"`
}

// stored ties a link to one device, whatever that is called later. A journey's name and days are not stored with it.
type stored struct {
	Link
	DeviceID int64  `json:"device_id"`
	MadeBy   string `json:"made_by,omitempty"` // the link ends with that account
	// Creator is MadeBy in a link of version 1, which outlived its account. An
	// account that is younger than such a link is another of the same name.
	Creator string `json:"creator,omitempty"`
}

func (l stored) joined() bool { return l.DeviceID == 0 }

// Service keeps the links. It checks no permissions.
type Service struct {
	DB       *storage.DB
	Timeline *timeline.Service
	History  *history.Service
}

// linksIn returns the links. Writes to them have storage.AccessScope.
func linksIn(store pointer.Store) collection.Of[stored] {
	return collection.Of[stored]{Store: store, Prefix: "share/", Noun: "link", Expires: func(l stored) time.Time { return l.Expires }}
}

func idOf(token string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(token))) }

// Span returns the range of the positions of a trip or a journey.
func (l Link) Span() storage.Range {
	return storage.Range{From: l.Start.UnixMilli(), To: l.End.UnixMilli() + 1}
}

// Create stores a link, made by the named user, and returns it with its token.
func (s Service) Create(ctx context.Context, want Request, madeBy string, life time.Duration) (link Link, token string, err error) {
	sub, _, err := s.draft(ctx, want)
	if err != nil {
		return link, "", err
	}
	if life < time.Second || life > MaxLife {
		return link, "", fault.New(fault.Invalid, "a link lasts from a second to %d days", MaxLife/(24*time.Hour))
	}
	link = sub.Link
	if link.Kind != Live {
		// This also refuses a link that is too large to be shown.
		excerpt, err := sub.excerpt(ctx)
		if err != nil {
			return link, "", err
		}
		link.Name = cmp.Or(link.Name, excerpt.Name)
	}
	token = strings.ToLower(rand.Text())
	link.ID = idOf(token)
	link.Created = time.Now().UTC().Truncate(time.Millisecond)
	link.Expires = link.Created.Add(life)
	return link, token, s.add(ctx, stored{Link: link, MadeBy: madeBy})
}

func (s Service) add(ctx context.Context, link stored) error {
	// Outside the write, which must be short. A burst may pass the limit by a few.
	items, err := linksIn(s.DB.Pointers()).All(ctx)
	if err != nil {
		return err
	}
	own := slices.DeleteFunc(items, func(item collection.Item[stored]) bool { return item.Value.User != link.User })
	if len(own) >= MaxLinks {
		return fault.New(fault.TooLarge, "%s has the limit of %d share links; revoke some first", link.User, MaxLinks)
	}
	if link.Kind == Journey {
		link.Name = ""
		link.Start, link.End = time.Time{}, time.Time{}
	}
	return s.DB.Write(ctx, storage.AccessScope, func(ctx context.Context, tx *storage.Tx) error {
		if link.Device != "" {
			d, err := tx.Device(ctx, link.User, link.Device)
			if err != nil {
				return err
			}
			link.DeviceID = d.ID
		}
		_, err := linksIn(tx.Pointers()).Put(ctx, link.ID, link, 0)
		return err
	})
}

// List returns the working links of the users that owns accepts.
func (s Service) List(ctx context.Context, owns func(user string) bool) ([]Link, error) {
	items, err := linksIn(s.DB.Pointers()).All(ctx)
	links := []Link{}
	for _, item := range items {
		if !owns(item.Value.User) {
			continue
		}
		if sub, err := s.working(ctx, item.Value); err == nil {
			links = append(links, sub.Link)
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
