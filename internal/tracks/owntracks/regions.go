package owntracks

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
)

// waypointsOf returns the list in a message of _type "waypoints".
func waypointsOf(message Object) ([]Object, error) {
	var raw []json.RawMessage
	if json.Unmarshal(message.Get("waypoints"), &raw) != nil {
		return nil, fault.New(fault.Invalid, "the waypoints message has no list of waypoints")
	}
	list := make([]Object, len(raw))
	for i, text := range raw {
		var err error
		list[i], err = ParseObject(nil, text)
		if err != nil {
			return nil, fault.New(fault.Invalid, "waypoint %d: %w", i+1, err)
		}
	}
	return list, nil
}

func decodeRegions(document []byte) ([]Object, error) {
	if document == nil {
		return nil, nil
	}
	message, err := ParseObject(nil, document)
	if err != nil {
		return nil, err
	}
	return waypointsOf(message)
}

// MergeRegions returns the storage.RegionsDocument with a message applied. A list
// replaces all regions. A single waypoint replaces the region that it edits.
func MergeRegions(document []byte, message Object) (_ []byte, err error) {
	var list []Object
	if message.Text("_type") == "waypoints" {
		list, err = waypointsOf(message)
	} else if list, err = decodeRegions(document); err == nil {
		waypoint := slices.Clone(message).Without(transport...)
		if i := slices.IndexFunc(list, func(old Object) bool { return sameRegion(old, waypoint) }); i >= 0 {
			list[i] = waypoint
		} else {
			list = append(list, waypoint)
		}
	}
	text := []byte(`{"_type":"waypoints","waypoints":[`)
	for i, waypoint := range list {
		if i > 0 {
			text = append(text, ',')
		}
		text = append(text, waypoint.JSON()...)
	}
	return append(text, "]}"...), err
}

// sameRegion compares ids or, for apps that send none, times of creation.
func sameRegion(a, b Object) bool {
	for _, key := range []string{"rid", "tst"} {
		if a.Text(key) != "" && b.Text(key) != "" {
			return a.Text(key) == b.Text(key)
		}
	}
	return a.Text("desc") == b.Text("desc")
}

// Regions returns the waypoints that a device has now.
func (s *Service) Regions(ctx context.Context, d storage.Device) ([]Object, error) {
	document, err := s.Document(ctx, d, storage.RegionsDocument)
	if err != nil {
		return nil, err
	}
	return decodeRegions(document)
}
