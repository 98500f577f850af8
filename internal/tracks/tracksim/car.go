package tracksim

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/paulmach/orb"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const (
	townSize     = 2500     // metres at each end of a road
	townSpeed    = 50 / 3.6 // metres a second
	acceleration = 1.4      // metres a second, each second
	stopSpeed    = 3 / 3.6  // below it the logger writes one row and falls silent
)

// car is a vehicle with a logger in it.
type car struct {
	rand         *rand.Rand
	yield        func(track.Position) bool
	done         bool
	home         orb.Point
	metersPerLon float64
	spikeEvery   int

	now   time.Time
	drift [3]float64 // the receiver's error east, north and up
	sky   int        // satellites in view
}

// drive goes from one end of the road to the other, stopping at some lights.
func (c *car) drive(r *road, back bool) {
	c.sky = 7 + c.rand.IntN(5)
	var gone, speed, mood float64
	length := r.length()
	log := func() {
		if back {
			at, bearing := r.at(length - gone)
			c.log(at, speed, bearing+180)
		} else {
			at, bearing := r.at(gone)
			c.log(at, speed, bearing)
		}
	}
	for gone < length && !c.done {
		stop := gone + 400 + 1800*c.rand.ExpFloat64()
		if stop > townSize && stop < length-townSize {
			stop = length - townSize*c.rand.Float64()
		}
		if stop > length-300 {
			stop = length
		}
		for stop-gone > 1 && !c.done {
			limit := r.limit
			if min(gone, length-gone) < townSize {
				limit = min(limit, townSpeed)
			}
			mood = 0.97*mood + 0.015*c.rand.NormFloat64()
			braking := math.Sqrt(acceleration * (stop - gone))
			speed = max(min(speed+acceleration, max(limit*(1+mood), speed-acceleration), braking), 1.2*stopSpeed)
			gone = min(gone+speed, stop)
			log()
		}
		gone, speed = stop, 0.9*stopSpeed*c.rand.Float64()
		log()
		if gone < length {
			c.now = c.now.Add(time.Duration(5+c.rand.IntN(80)) * time.Second)
		}
	}
}

// log writes one row, rounded as the logger rounds, and lets a second pass.
func (c *car) log(at spot, speed, bearing float64) {
	for i := range c.drift {
		c.drift[i] = 0.98*c.drift[i] + 0.3*c.rand.NormFloat64()
	}
	if c.rand.IntN(60) == 0 {
		c.sky = min(max(c.sky+c.rand.IntN(3)-1, 5), 12)
	}
	x, y := at.x+c.drift[0], at.y+c.drift[1]
	if c.spikeEvery > 0 && c.rand.IntN(c.spikeEvery) == 0 {
		sin, cos := math.Sincos(2 * math.Pi * c.rand.Float64())
		off := 300 + 3000*c.rand.Float64()
		x, y = x+off*sin, y+off*cos
	}
	rounded := func(v float64, perUnit int64) track.Measure {
		return track.Milli(int64(math.Round(v*float64(perUnit))) * (1000 / perUnit))
	}
	c.done = c.done || !c.yield(track.Position{
		Time:       c.now.UnixMilli(),
		Lat:        10 * int32(math.Round(min(max(c.home.Lat()+y/metersPerDegree, -90), 90)*1e6)),
		Lon:        10 * int32(math.Round(math.Remainder(c.home.Lon()+x/c.metersPerLon, 360)*1e6)),
		Speed:      rounded(speed*3.6, 100),
		Altitude:   rounded(at.height()+c.drift[2], 10),
		Course:     rounded(math.Mod(math.Round(bearing*10)+3600, 3600)/10, 10),
		Satellites: track.Whole(int64(c.sky)),
		HDOP:       rounded(9.5/float64(c.sky), 100),
		FixQuality: track.Whole(1),
	})
	c.now = c.now.Add(time.Second)
}
