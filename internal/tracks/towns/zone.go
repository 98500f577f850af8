package towns

import (
	"sync"
	"time"
)

var locations sync.Map

// Zone returns the time zone of a place in degrees × 1e7. It is never nil.
func (x *Index) Zone(lat, lon int32) *time.Location {
	name := findZone(int64(lat), int64(lon))
	if zone, known := locations.Load(name); known {
		return zone.(*time.Location)
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		return time.UTC
	}
	locations.Store(name, zone)
	return zone
}
