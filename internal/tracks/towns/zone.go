package towns

import (
	"time"
	_ "time/tzdata" // a system may lack a zone that the borders name
)

// Zone returns the time zone of a place in degrees × 1e7. It is never nil, and
// its String is the IANA name. On the open sea it is a fixed offset by
// longitude, such as Etc/GMT+2. It needs no list, so x may be nil.
func (x *Index) Zone(lat, lon int32) *time.Location {
	return areaAt(point{lat, lon}).zone()
}

func loadZone(name string) *time.Location {
	zone, err := time.LoadLocation(name)
	if err != nil {
		return time.UTC
	}
	return zone
}
