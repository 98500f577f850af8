// Package tracksim invents believable histories for tests, benchmarks and the
// demo: a car's, as an SD-card logger would record it, and a whole life's with
// three devices. The same seed always gives the same rows.
package tracksim

import (
	"iter"
	"math"
	"math/rand/v2"
	"time"

	"github.com/paulmach/orb"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const (
	metersPerDegree = 111_195
	errands         = 12 // shops and friends
	outings         = 40 // places for a day out
)

// Options says whose life to invent. The zero value is someone near Zug, from
// the start of 2016.
type Options struct {
	Seed  uint64
	Start time.Time // the history begins on this UTC day
	Home  orb.Point
	// SpikeEvery is the mean number of rows between two that lie far off the
	// road. Zero means never.
	SpikeEvery int
}

// History yields rows without end, in time order: commutes on weekdays,
// errands, and longer outings at weekends. That is about 3,000 rows a day.
func History(o Options) iter.Seq[track.Position] {
	return func(yield func(track.Position) bool) {
		c := newCar(o, yield)
		work := c.roadTo(14_000, 18_000, 80)
		var near, far []*road
		for range errands {
			near = append(near, c.roadTo(1_500, 7_000, 50))
		}
		for range outings {
			far = append(far, c.roadTo(25_000, 130_000, 110))
		}
		for day := c.now.Truncate(24 * time.Hour); !c.done; day = day.AddDate(0, 0, 1) {
			weekend := day.Weekday() == time.Saturday || day.Weekday() == time.Sunday
			switch {
			case !weekend:
				c.visit(work, day.Add(c.between(6*60, 7*60)), c.between(8*60, 9*60))
			case c.rand.IntN(4) == 0:
				c.visit(far[c.rand.IntN(outings)], day.Add(c.between(7*60, 10*60)), c.between(2*60, 5*60))
			}
			if c.rand.IntN(3) == 0 {
				c.visit(near[c.rand.IntN(errands)], day.Add(c.between(16*60, 18*60)), c.between(15, 70))
			}
		}
	}
}

// First yields the first n rows of History.
func First(n int, o Options) iter.Seq[track.Position] {
	return func(yield func(track.Position) bool) {
		left := n
		for p := range History(o) {
			if left--; left < 0 || !yield(p) {
				return
			}
		}
	}
}

// Drive yields the rows of one drive that leaves at start and passes the
// places in order, at up to kmh. The last row is a stop row at the last place.
func Drive(seed uint64, start time.Time, kmh float64, places ...orb.Point) iter.Seq[track.Position] {
	return func(yield func(track.Position) bool) {
		c := newCar(Options{Seed: seed, Start: start, Home: places[0]}, yield)
		via := make([]spot, len(places))
		for i, p := range places {
			via[i] = spot{math.Remainder(p.Lon()-c.home.Lon(), 360) * c.metersPerLon, (p.Lat() - c.home.Lat()) * metersPerDegree}
		}
		c.drive(newRoad(c.rand, kmh, via...), false)
	}
}

func newCar(o Options, yield func(track.Position) bool) *car {
	if o.Start.IsZero() {
		o.Start = time.Date(2016, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	if o.Home == (orb.Point{}) {
		o.Home = Home
	}
	return &car{
		rand: rand.New(rand.NewPCG(o.Seed, 1)), yield: yield, now: o.Start.UTC().Truncate(time.Second),
		home: o.Home, metersPerLon: metersPerDegree * math.Cos(o.Home.Lat()*math.Pi/180), spikeEvery: o.SpikeEvery,
	}
}

// between returns a duration between two numbers of minutes.
func (c *car) between(least, most int) time.Duration {
	return time.Duration(least*60+c.rand.IntN((most-least)*60)) * time.Second
}

// roadTo builds a road from home to somewhere between two distances away.
func (c *car) roadTo(least, most, kmh float64) *road {
	distance := least + (most-least)*c.rand.Float64()
	sin, cos := math.Sincos(2 * math.Pi * c.rand.Float64())
	return newRoad(c.rand, kmh, spot{}, spot{distance * sin, distance * cos})
}

// visit drives out, stays, and drives home.
func (c *car) visit(r *road, leave time.Time, stay time.Duration) {
	if c.now.Before(leave) {
		c.now = leave
	}
	c.drive(r, false)
	c.now = c.now.Add(stay)
	c.drive(r, true)
	c.now = c.now.Add(c.between(20, 60))
}
