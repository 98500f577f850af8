package heard

import (
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"
)

// pathStep is the most metres between two points of a path.
const pathStep = 200_000

// Path returns the great circle between a report's ends, in two lines if it
// crosses the date line, or nil if an end is unknown.
func (r *Report) Path() orb.MultiLineString {
	if r.Kilometers == nil {
		return nil
	}
	from, to := r.From.Point(), r.To.Point()
	meters, bearing := geo.DistanceHaversine(from, to), geo.Bearing(from, to)
	if math.IsNaN(meters) { // opposite points
		meters = math.Pi * orb.EarthRadius
	}
	steps := int(meters/pathStep) + 1
	lines, last := orb.MultiLineString{{from}}, from
	for i := 1; i <= steps; i++ {
		next := to
		if i < steps {
			p := geo.PointAtBearingAndDistance(from, bearing, meters*float64(i)/float64(steps))
			next = orb.Point{rounded(math.Remainder(p.Lon(), 360)), rounded(p.Lat())}
		}
		if math.IsNaN(next.Lon() + next.Lat()) { // on a pole
			continue
		}
		if math.Abs(next.Lon()-last.Lon()) > 180 {
			edge, lat := math.Copysign(180, last.Lon()), last.Lat()
			if east := next.Lon() + 2*edge - last.Lon(); east != 0 {
				lat = rounded(lat + (next.Lat()-lat)*(edge-last.Lon())/east)
			}
			lines[len(lines)-1] = append(lines[len(lines)-1], orb.Point{edge, lat})
			lines = append(lines, orb.LineString{{-edge, lat}})
		}
		lines[len(lines)-1] = append(lines[len(lines)-1], next)
		last = next
	}
	return lines
}

func rounded(degrees float64) float64 { return math.Round(degrees*1e4) / 1e4 }
