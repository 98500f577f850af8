package tracksim

import (
	"math"
	"math/rand/v2"
	"slices"
)

// spot is a place in metres east and north of home.
type spot struct{ x, y float64 }

func (a spot) toward(b spot, f float64) spot { return spot{a.x + (b.x-a.x)*f, a.y + (b.y-a.y)*f} }
func (a spot) distance(b spot) float64       { return math.Hypot(b.x-a.x, b.y-a.y) }

// height is the landscape, in metres: long hills with smaller ones on them.
func (a spot) height() float64 {
	return 520 + 160*math.Sin(a.x/9000+1)*math.Cos(a.y/7000) + 30*math.Sin(a.x/1300)*math.Sin(a.y/1700+2)
}

type road struct {
	spots []spot
	along []float64 // metres from the start to each spot
	limit float64   // metres a second, out of town
}

// newRoad winds between the places: it bends each stretch sideways until the
// pieces are short, and then rounds the corners.
func newRoad(r *rand.Rand, kmh float64, via ...spot) *road {
	spots := via[:1:1]
	var bend func(a, b spot)
	bend = func(a, b spot) {
		if a.distance(b) < 400 {
			spots = append(spots, b)
			return
		}
		mid, side := a.toward(b, 0.35+0.3*r.Float64()), 0.36*(r.Float64()-0.5)
		mid = spot{mid.x - (b.y-a.y)*side, mid.y + (b.x-a.x)*side}
		bend(a, mid)
		bend(mid, b)
	}
	for i := 1; i < len(via); i++ {
		bend(via[i-1], via[i])
	}
	for range 3 {
		round := []spot{spots[0]}
		for i := 1; i < len(spots); i++ {
			round = append(round, spots[i-1].toward(spots[i], 0.25), spots[i-1].toward(spots[i], 0.75))
		}
		spots = append(round, spots[len(spots)-1])
	}
	along := make([]float64, len(spots))
	for i := 1; i < len(spots); i++ {
		along[i] = along[i-1] + spots[i-1].distance(spots[i])
	}
	return &road{spots, along, kmh / 3.6}
}

func (r *road) length() float64 { return r.along[len(r.along)-1] }

// at returns the place so many metres along, and the road's bearing there.
func (r *road) at(meters float64) (spot, float64) {
	i, _ := slices.BinarySearch(r.along, meters)
	i = min(max(i, 1), len(r.along)-1)
	a, b := r.spots[i-1], r.spots[i]
	return a.toward(b, (meters-r.along[i-1])/max(r.along[i]-r.along[i-1], 1e-9)), math.Atan2(b.x-a.x, b.y-a.y) * 180 / math.Pi
}
