package timeline

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"

	"github.com/wavetrail/wavetrail/internal/tracks/annotate"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

// owner is what names a user's stays and trips. It is empty for anyone but that user.
type owner struct {
	places, regions []annotate.Place
	rules           []annotate.Rule
}

// placeAt returns the place that v lies in, or nil.
func (o *owner) placeAt(v track.Vertex) *annotate.Place {
	return cmp.Or(annotate.PlaceAt(o.places, v), annotate.PlaceAt(o.regions, v))
}

func (s *Service) readOwner(ctx context.Context, user string) (o *owner, err error) {
	o = &owner{}
	if !s.owns(user) {
		return o, nil
	}
	if o.places, err = annotate.Places.In(ctx, s.db.Read(), user, storage.AllTime); err != nil {
		return nil, err
	}
	o.rules, err = annotate.Rules.In(ctx, s.db.Read(), user, storage.AllTime)
	return o, err
}

// Place returns one of a user's places, or fault.NotFound, also if the viewer is not that user.
func (s *Service) Place(ctx context.Context, user string, id int64) (annotate.Place, error) {
	if !s.owns(user) {
		user = ""
	}
	return annotate.Places.Get(ctx, s.db, user, id)
}

// Journeys returns a user's journeys that touch r, if the viewer is that user.
func (s *Service) Journeys(ctx context.Context, user string, r storage.Range) ([]annotate.Journey, error) {
	if !s.owns(user) {
		return nil, nil
	}
	return annotate.Journeys.In(ctx, s.db.Read(), user, r)
}

// regions returns a phone's OwnTracks regions as places without ids.
func (s *Service) regions(ctx context.Context, d storage.Device) (places []annotate.Place, err error) {
	var list struct{ Waypoints []json.RawMessage }
	err = s.readDocument(ctx, d, storage.RegionsDocument, &list)
	for _, raw := range list.Waypoints {
		var region struct {
			Desc          string
			Lat, Lon, Rad json.Number // some apps quote them
		}
		if json.Unmarshal(raw, &region) != nil || region.Desc == "" {
			continue
		}
		lat, latErr := region.Lat.Float64()
		lon, lonErr := region.Lon.Float64()
		radius, radiusErr := region.Rad.Float64()
		if errors.Join(latErr, lonErr, radiusErr) == nil && radius > 0 && region.Desc[0] != '+' { // +follow moves with the phone
			places = append(places, annotate.Place{Name: region.Desc, Lat: lat, Lon: lon, Radius: radius})
		}
	}
	return places, err
}
