package share

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/annotate"
	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/collection"
)

// Follow is the storage.Follower of links.
func Follow(ctx context.Context, tx *storage.Tx, h storage.Handover) error {
	links := linksIn(tx.Pointers())
	items, err := links.All(ctx)
	if err != nil {
		return err
	}
	places, err := annotate.Places.In(ctx, tx, h.From, storage.AllTime)
	if err != nil {
		return err
	}
	// A link that went to another user without them would show the private places.
	leavesPrivatePlaces := h.To != h.From && !h.Belongings && slices.ContainsFunc(places, func(p annotate.Place) bool { return p.Private })
	for _, item := range items {
		link := item.Value
		move, moves := h.Devices[link.Device]
		moves = moves && move.Old.ID == link.DeviceID
		switch {
		case moves && (move.Deleted() || leavesPrivatePlaces), h.EndSharing && (link.User == h.From || cmp.Or(link.MadeBy, link.Creator) == h.From):
			err = links.Delete(ctx, item.Name, item.Version)
		case moves, link.joined() && link.User == h.From && h.Belongings:
			link.User, link.Device = h.To, move.New.Name
			link.DeviceID = move.New.ID
			if link.MadeBy == h.From {
				link.MadeBy = h.To
			}
			_, err = links.Put(ctx, item.Name, link, item.Version)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Review brings a device's trip links in line with the positions that are left
// after a deletion: a link whose trip is gone ends, and one whose trip is
// shorter no longer names where the rest went.
func (s Service) Review(ctx context.Context, d storage.Device) error {
	items, err := linksIn(s.DB.Pointers()).All(ctx)
	if err != nil {
		return err
	}
	for _, item := range items {
		shows := item.Value.DeviceID == d.ID || item.Value.joined() && item.Value.User == d.User
		if !shows || item.Value.Kind != Trip {
			continue
		}
		left, found, err := s.whatIsLeft(ctx, item.Value)
		if err != nil {
			return err
		}
		if found && left == item.Value.Link {
			continue
		}
		item.Value.Link = left
		if err := s.replace(ctx, item, found); err != nil {
			return err
		}
	}
	return nil
}

// whatIsLeft narrows a link to the trips that it still shows.
func (s Service) whatIsLeft(ctx context.Context, was stored) (link Link, found bool, err error) {
	link = was.Link
	sub, err := s.subjectOf(ctx, was)
	if err != nil {
		return link, false, err
	}
	var first, last timeline.Trip
	for trip, err := range sub.timeline.Trips(ctx, sub.devices, link.Span()) {
		if err != nil {
			return link, false, err
		}
		if !found {
			first, found = trip, true
		}
		last = trip
	}
	if first.Start.After(link.Start) || last.End.Before(link.End) {
		link.Name = timeline.TripName(timeline.Place{Name: first.From.Name}, timeline.Place{Name: last.To.Name})
	}
	if first.Start.After(link.Start) {
		link.Start = first.Start
	}
	if last.End.Before(link.End) {
		link.End = last.End
	}
	return link, found, nil
}

// Sweep deletes the links that no longer work: those that version 1 left behind,
// and those whose journey or joined trip has gone.
func (s Service) Sweep(ctx context.Context) error {
	items, err := linksIn(s.DB.Pointers()).All(ctx)
	for _, item := range items {
		if item.Value.MadeBy != "" && !item.Value.joined() {
			continue
		}
		if _, gone := s.working(ctx, item.Value); errors.Is(gone, fault.NotFound) {
			err = errors.Join(err, s.replace(ctx, item, false))
		}
	}
	return err
}

// replace saves or deletes a link, unless it has been revoked meanwhile.
func (s Service) replace(ctx context.Context, item collection.Item[stored], keep bool) error {
	err := s.DB.Write(ctx, storage.AccessScope, func(ctx context.Context, tx *storage.Tx) (err error) {
		if keep {
			_, err = linksIn(tx.Pointers()).Put(ctx, item.Name, item.Value, item.Version)
			return err
		}
		return linksIn(tx.Pointers()).Delete(ctx, item.Name, item.Version)
	})
	if errors.Is(err, fault.NotFound) || errors.Is(err, fault.PreconditionFailed) {
		return nil
	}
	return err
}
