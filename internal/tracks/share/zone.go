package share

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/annotate"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

// minCell is the least height and width of a zone's cell, in metres.
const minCell = 250

// zone is the circle that links leave out for a private place.
//
// The ends of a few tracks give any circle away, so this one is not drawn around
// the place. It is drawn around the cell of a fixed grid that holds the place's
// centre, and is the same wherever in the cell that is. A random offset would
// be drawn anew when a place is made again, and the draws could be averaged.
type zone struct {
	centre track.Vertex
	radius float64 // metres
}

// zoneOf halves the world until a cell is about as large as the place. So a
// cell lies within those of larger places, and two sizes tell no more than the smaller.
func zoneOf(p annotate.Place) zone {
	side := max(p.Radius, minCell)
	lat, height := halve(p.Lat, 180, side/(track.MetersPerLat*1e7))
	lon, width := halve(p.Lon, 360, side/(track.MetersPerLon(int32(lat*1e7))*1e7))
	centre := track.Vertex{Lat: int32(lat * 1e7), Lon: int32(lon * 1e7)}
	// The corners towards the equator are the farthest.
	corner := track.Vertex{Lat: int32((lat - math.Copysign(height/2, lat)) * 1e7), Lon: int32((lon + width/2) * 1e7)}
	return zone{centre, p.Radius + math.Ceil(track.Distance(centre, corner))}
}

// halve narrows a range around 0 to its smallest half that holds value and is no shorter than least.
func halve(value, length, least float64) (middle, size float64) {
	for size = length; size/2 >= least; size /= 2 {
		middle += math.Copysign(size/4, value-middle)
	}
	return middle, size
}

// touches reports whether the straight line from a to b enters the zone.
func (z zone) touches(a, b track.Vertex) bool {
	perLon := track.MetersPerLon(z.centre.Lat)
	x := float64(track.Eastward(a.Lon, z.centre.Lon)) * perLon
	y := (float64(z.centre.Lat) - float64(a.Lat)) * track.MetersPerLat
	dx := float64(track.Eastward(a.Lon, b.Lon)) * perLon
	dy := (float64(b.Lat) - float64(a.Lat)) * track.MetersPerLat

	const steps = 1 << 30 // Between goes by time
	a.Time, b.Time = 0, steps
	along := (x*dx + y*dy) / max(dx*dx+dy*dy, 1e-6)
	nearest := track.Between(a, b, int64(min(max(along, 0), 1)*steps))
	return min(track.Distance(z.centre, a), track.Distance(z.centre, nearest), track.Distance(z.centre, b)) <= z.radius
}

// zones are those of one user, from south to north.
type zones struct {
	list  []zone
	reach int64 // the largest radius, in degrees × 1e7 of latitude
}

// zonesOf is read for each request, so a private place also holds for older links.
func (s Service) zonesOf(ctx context.Context, user string) (zs zones, err error) {
	places, err := annotate.Places.In(ctx, s.DB.Read(), user, storage.AllTime)
	for _, p := range places {
		if p.Private {
			z := zoneOf(p)
			zs.list = append(zs.list, z)
			zs.reach = max(zs.reach, int64(z.radius/track.MetersPerLat)+1)
		}
	}
	slices.SortFunc(zs.list, func(a, b zone) int { return cmp.Compare(a.centre.Lat, b.centre.Lat) })
	return zs, err
}

// hide is the timeline.Mask of the zones.
func (zs zones) hide(a, b track.Vertex) bool {
	south := int64(min(a.Lat, b.Lat)) - zs.reach
	north := int64(max(a.Lat, b.Lat)) + zs.reach
	i, _ := slices.BinarySearchFunc(zs.list, south, func(z zone, lat int64) int { return cmp.Compare(int64(z.centre.Lat), lat) })
	for ; i < len(zs.list) && int64(zs.list[i].centre.Lat) <= north; i++ {
		if zs.list[i].touches(a, b) {
			return true
		}
	}
	return false
}
