package towns

import (
	"sync"

	"github.com/paulmach/orb"
	"github.com/ringsaturn/tzf"
	data "github.com/ringsaturn/tzf-rel-lite"
	pb "github.com/ringsaturn/tzf/gen/go/tzf/v1"
	"github.com/ringsaturn/tzf/reduce"
	"google.golang.org/protobuf/proto"
)

// area is one polygon of a time zone. It is unpacked when a place first falls
// in its box: tzf's own finder unpacks the whole world, in over 150 MB.
type area struct {
	box    orb.Bound
	finder func() (tzf.F, error)
}

// areas loads the polygons when a position first needs its zone looked up.
var areas = sync.OnceValues(func() (all []area, err error) {
	var world pb.CompressedTimezones
	if err := proto.Unmarshal(data.LiteCompressData, &world); err != nil {
		return nil, err
	}
	for _, zone := range world.Timezones {
		for _, polygon := range zone.Data {
			var ring orb.MultiPoint
			for _, p := range reduce.DecompressedPolylineBytesToPoints(polygon.Points) {
				ring = append(ring, orb.Point{float64(p.Lng), float64(p.Lat)})
			}
			alone := &pb.CompressedTimezones{Method: world.Method, Timezones: []*pb.CompressedTimezone{{Name: zone.Name, Data: []*pb.CompressedPolygon{polygon}}}}
			all = append(all, area{ring.Bound(), sync.OnceValues(func() (tzf.F, error) { return tzf.NewFinderFromCompressed(alone, tzf.SetDropPBTZ) })})
		}
	}
	return all, nil
})

// nudges are tried in turn, as the simplified polygons leave slivers between them.
var nudges = []orb.Point{{0, 0}, {0.02, 0}, {-0.02, 0}, {0, 0.02}, {0, -0.02}, {0.02, 0.02}, {-0.02, -0.02}, {0.02, -0.02}, {-0.02, 0.02}}

// findZone returns the name of the zone at a place in degrees × 1e7, or "".
func findZone(lat, lon int64) string {
	all, _ := areas() // the data is built in; without it there is no zone
	for _, nudge := range nudges {
		p := orb.Point{float64(lon)/1e7 + nudge.Lon(), float64(lat)/1e7 + nudge.Lat()}
		for _, a := range all {
			if !a.box.Contains(p) {
				continue
			}
			if finder, err := a.finder(); err == nil {
				if name := finder.GetTimezoneName(p.Lon(), p.Lat()); name != "" {
					return name
				}
			}
		}
	}
	return ""
}
