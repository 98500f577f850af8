package towns

import "math"

// leaf is the number of towns that are quicker to scan than to split.
const leaf = 8

// tree is a k-d tree without pointers: the middle town of a slice splits the
// rest. Places are in three dimensions, where the Earth has no seam and no
// poles, and the nearest by chord is also the nearest along the ground.
type tree struct {
	towns []town
	text  string // country code and name of each town
}

type town struct {
	at     [3]float32 // metres from the Earth's centre
	text   uint32
	length uint8 // of the name
	axis   uint8 // on which it splits
}

func locate(lat, lon float64) [3]float32 {
	sinLat, cosLat := math.Sincos(lat * math.Pi / 180)
	sinLon, cosLon := math.Sincos(lon * math.Pi / 180)
	return [3]float32{float32(earthRadius * cosLat * cosLon), float32(earthRadius * cosLat * sinLon), float32(earthRadius * sinLat)}
}

func arrange(towns []town) {
	if len(towns) <= leaf {
		return
	}
	low, high := towns[0].at, towns[0].at
	for i := range towns {
		for a, v := range towns[i].at {
			if v < low[a] {
				low[a] = v
			} else if v > high[a] {
				high[a] = v
			}
		}
	}
	var axis uint8
	for a := range uint8(3) {
		if high[a]-low[a] > high[axis]-low[axis] {
			axis = a
		}
	}
	mid := len(towns) / 2
	partition(towns, mid, axis)
	towns[mid].axis = axis
	arrange(towns[:mid])
	arrange(towns[mid+1:])
}

// partition puts at k the town that sorting would, with none greater before it
// and none smaller after it.
func partition(towns []town, k int, axis uint8) {
	for lo, hi := 0, len(towns)-1; lo < hi; {
		pivot, i, j := towns[k].at[axis], lo, hi
		for i <= j {
			for towns[i].at[axis] < pivot {
				i++
			}
			for towns[j].at[axis] > pivot {
				j--
			}
			if i <= j {
				towns[i], towns[j] = towns[j], towns[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			lo = i
		}
		if k < i {
			hi = j
		}
	}
}

type search struct {
	at    [3]float32
	best  *town
	reach float32 // the squared distance to beat
}

// visit searches towns, whose cell lies gap away along each axis.
func (s *search) visit(towns []town, gap [3]float32) {
	if len(towns) <= leaf {
		for i := range towns {
			s.try(&towns[i])
		}
		return
	}
	mid := len(towns) / 2
	split := &towns[mid]
	near, far := towns[:mid], towns[mid+1:]
	d := s.at[split.axis] - split.at[split.axis]
	if d > 0 {
		near, far = far, near
	}
	s.visit(near, gap)
	if gap[split.axis] = d; gap[0]*gap[0]+gap[1]*gap[1]+gap[2]*gap[2] < s.reach {
		s.try(split)
		s.visit(far, gap)
	}
}

func (s *search) try(t *town) {
	x, y, z := t.at[0]-s.at[0], t.at[1]-s.at[1], t.at[2]-s.at[2]
	if d := x*x + y*y + z*z; d < s.reach {
		s.best, s.reach = t, d
	}
}
