package sdcard

import (
	"slices"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// step is a fix so many seconds in and metres north. A negative speed is unknown.
type step struct{ second, metres, speed float64 }

func (s step) fix(start time.Time) track.Position {
	p := track.Position{Time: start.UnixMilli() + int64(s.second*1000), Lat: 47e7 + int32(s.metres/111195*1e7), Lon: 8e7}
	if s.speed >= 0 {
		p.Speed = track.Measured(s.speed)
	}
	return p
}

// drive is a fix a second at 36 km/h, starting from metres.
func drive(from, to int, metres float64) (steps []step) {
	for s := from; s <= to; s++ {
		steps = append(steps, step{float64(s), metres + 10*float64(s-from), 36})
	}
	return steps
}

func TestFilter(t *testing.T) {
	const far, year = 500_000, 365 * 86400
	stopAndGo := []step{{0, 0, 0}, {1, 0, 2.99}, {2, 1, 3}, {3, 5, 20}, {4, 6, 2.99}, {5, 6, 0}, {6, 6, 1}, {600, 8, 3}}
	for _, tc := range []struct {
		name    string
		all     bool
		steps   []step
		dropped []int // indexes of steps
		jumps   int
	}{
		{"one row on stopping, none while standing", false, stopAndGo, []int{0, 1, 5, 6}, 0},
		{"all keeps standing fixes", true, stopAndGo, nil, 0},
		{"all keeps jumps, but one fix a second", true, []step{{0, 0, 9}, {0.5, 0, 9}, {1, far, 9}}, []int{1}, 0},
		{"5 Hz", false, []step{{0.6, 0, 36}, {0.8, 2, 36}, {1, 4, 36}, {1.2, 6, 36}, {1.8, 12, 36}, {2, 14, 36}}, []int{1, 3, 4}, 0},
		{"248 km/h passes and 252 does not", false, []step{{0, 0, 99}, {1, 69, 99}, {2, 139, 99}, {3, 150, 99}}, []int{2}, 1},
		{"a jump on moving off", false, []step{{0, 0, 9}, {1, 1, 0}, {900, 1, 0}, {901, 3000, 40}, {902, 9, 30}}, []int{2, 3}, 1},
		{"far away after a tunnel", false, []step{{0, 0, 90}, {120, 3000, 90}}, nil, 0},
		{"speed from distance", false, []step{{0, 0, -1}, {1, 10, -1}, {2, 10.5, -1}, {3, 10.5, -1}, {4, 20, -1}}, []int{3}, 0},
		{"bad first place", false, append([]step{{0, far, 36}}, drive(1, 4, 0)...), nil, 0},
		{"bad first place, standing", false, append([]step{{0, far, 0}}, drive(1, 3, 0)...), []int{0}, 0},
		{"bad first date", false, append([]step{{year, 0, 36}}, drive(1, 4, 0)...), nil, 0},
		{"scattered jumps never win", false, []step{{0, 0, 36}, {1, far, 36}, {2, -far, 36}, {3, far, 36}, {4, 40, 36}}, []int{1, 2, 3}, 3},
		{"a short excursion", false, slices.Concat(drive(0, 9, 0), drive(10, 14, far), drive(15, 16, 150)), []int{10, 11, 12, 13, 14}, 5},
		{"ten that agree overrule any track", false, slices.Concat(drive(0, 99, 0), drive(100, 109, far)), nil, 0},
		{"repeated seconds", false, slices.Concat(drive(0, 5, 0), drive(4, 6, 40)), []int{6, 7}, 1},
	} {
		// The second start puts midnight, at the end of a 31-day month, into each case.
		for _, start := range []time.Time{time.Date(2025, 6, 15, 12, 0, 0, 0, time.UTC), time.Date(2025, 12, 31, 23, 59, 59, 0, time.UTC)} {
			f := Filter{All: tc.all}
			var got, want []track.Position
			for i, s := range tc.steps {
				if got = append(got, f.Add(s.fix(start))...); !slices.Contains(tc.dropped, i) {
					want = append(want, s.fix(start))
				}
			}
			if !slices.Equal(got, want) || f.Jumps != tc.jumps {
				t.Errorf("%s: %d jumps, want %d\ngot  %v\nwant %v", tc.name, f.Jumps, tc.jumps, got, want)
			}
		}
	}
}
