package segment

import (
	"cmp"
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const (
	// lookahead is how many later fixes are known when one is judged, and so
	// the longest run of spikes that is recognised.
	lookahead = 8
	// minSpike is the shortest jump, in metres, that can be a spike.
	minSpike = 50
	// A step is abrupt above abruptSpeed km/h and abruptRatio times the pace.
	abruptSpeed = 150
	abruptRatio = 3

	// A fix with more than roughError metres of error is used only after
	// roughWait without a better one, or if it is roughCertainty times that far away.
	roughCertainty = 20
	roughError     = 200
	roughWait      = 10 * minute

	// A lone fix more than strayDistance metres from two neighbours that agree
	// and are at most strayTime apart is a wrong guess from Wi-Fi or a mast.
	strayDistance = 200
	strayTime     = 11 * minute

	// A wrong place is recognised if it lasts at most wrongPlaceTime and wrongPlaceFixes.
	wrongPlaceTime  = 2 * hour
	wrongPlaceFixes = 4096
)

// spikeFilter leaves out spikes and rough fixes.
type spikeFilter struct {
	last  track.Fix   // the newest fix let through; its Time is 0 if there is none
	pace  int64       // km/h of the step to last
	ahead []track.Fix // not judged yet
}

// add queues f, unless it is too rough to tell anything.
func (s *spikeFilter) add(f track.Fix) {
	if f.Lat == 0 && f.Lon == 0 {
		return
	}
	newest := &s.last
	if n := len(s.ahead); n > 0 {
		newest = &s.ahead[n-1]
	}
	if f.Time == newest.Time && len(s.ahead) > 0 {
		// Of two places at one instant only one counts: that which says more about what follows.
		if cmp.Or(cmp.Compare(f.Stated.Seconds, newest.Stated.Seconds), cmp.Compare(f.Stated.Source, newest.Stated.Source)) > 0 {
			*newest = f
		}
		return
	}
	if f.Error > roughError && newest.Time != 0 && f.Stated.Source == track.FromFix {
		from := stepBetween(newest, &f)
		if from.ms < roughWait && from.within(roughCertainty*float64(f.Error)) {
			return
		}
		if from.within(float64(f.Error) / 2) {
			// All it says is that the device is still about there.
			f = track.Fix{Vertex: track.Vertex{Time: f.Time, Lat: newest.Lat, Lon: newest.Lon}, Error: newest.Error}
		}
	}
	s.ahead = append(s.ahead, f)
}

// ready reports whether enough is known of what follows the oldest queued fix.
func (s *spikeFilter) ready() bool {
	n := len(s.ahead)
	if n <= lookahead {
		return false
	}
	head, newest := &s.ahead[0], &s.ahead[n-1]
	if s.last.Time == 0 || n >= wrongPlaceFixes || newest.Time-head.Time > wrongPlaceTime || !isFarFrom(&s.last, head) {
		return true
	}
	from := stepBetween(&s.last, head)
	return !s.unreachable(from) || !isAt(head, newest, from)
}

// isFarFrom is a quick test that two fixes may be over strayDistance apart.
func isFarFrom(a, b *track.Fix) bool {
	const near = strayDistance / 2 * 90 // in units of Lat, of which a metre has 90
	north, east := int64(b.Lat)-int64(a.Lat), int64(b.Lon)-int64(a.Lon)
	return max(north, -north, east, -east) > near
}

// isAt reports whether f is at the place that a jump led to.
func isAt(place, f *track.Fix, jump step) bool {
	return track.Distance(place.Vertex, f.Vertex) <= max(strayDistance, jump.meters/20)
}

// limit returns the speed in km/h above which a step is abrupt.
func (s *spikeFilter) limit() float64 {
	return float64(min(max(abruptSpeed, abruptRatio*s.pace), track.ImpossibleSpeed))
}

// unreachable reports whether no train and no aeroplane would have made the step.
func (s *spikeFilter) unreachable(st step) bool {
	const trainFrom, trainSpeed = 20_000, 320 // metres; km/h
	const takeOff, flightSpeed = 20 * minute, 900
	limit := s.limit()
	if st.meters > trainFrom {
		limit = max(limit, trainSpeed)
	}
	byAir := takeOff + int64(st.meters*3600/flightSpeed)
	return !st.within(strayDistance) && st.speed() > limit && st.ms < byAir
}

// wrongPlace returns how many fixes at the head of the queue put the device in
// one place, from which the track comes back, and to or from which there was no
// time to travel. That is a Wi-Fi access point or a mast whose place is wrongly known.
func (s *spikeFilter) wrongPlace(there step) int {
	if there.within(strayDistance) {
		return 0
	}
	n := slices.IndexFunc(s.ahead, func(f track.Fix) bool { return !isAt(&s.ahead[0], &f, there) || f.Stated.Source != track.FromFix })
	if n < 1 || s.ahead[n-1].Time-s.ahead[0].Time > wrongPlaceTime {
		return 0
	}
	direct, back := stepBetween(&s.last, &s.ahead[n]), stepBetween(&s.ahead[n-1], &s.ahead[n])
	if direct.meters < there.meters/3 && (s.unreachable(there) || s.unreachable(back)) {
		return n
	}
	return 0
}

// next judges the oldest queued fix. If it passes, next returns it with the
// step from the last one that did.
func (s *spikeFilter) next() (f track.Fix, from step, ok bool) {
	f = s.ahead[0]
	if s.last.Time != 0 {
		from = stepBetween(&s.last, &f)
	}
	bad := s.countSpikes(from)
	s.ahead = s.ahead[:copy(s.ahead, s.ahead[max(bad, 1):])]
	if bad > 0 {
		return f, from, false
	}
	s.last, s.pace = f, int64(from.speed())
	if s.pace > track.ImpossibleSpeed {
		s.pace = 0
	}
	return f, from, true
}

// countSpikes returns how many fixes at the head of the queue are to be left out.
func (s *spikeFilter) countSpikes(from step) int {
	first := s.last.Time == 0
	if !first && from.ms <= 0 {
		return 1
	}
	if s.ahead[0].Stated.Source != track.FromFix {
		return 0
	}
	if n := s.wrongPlace(from); n > 0 {
		return n
	}
	if limit := s.limit(); !first && from.faster(limit) {
		if n := excursion(&s.last, s.ahead, limit); n > 0 {
			return n
		}
		if from.faster(track.ImpossibleSpeed) && (len(s.ahead) == 1 || stepBetween(&s.ahead[0], &s.ahead[1]).faster(track.ImpossibleSpeed)) {
			return 1
		}
	}
	if len(s.ahead) < 2 {
		return 0
	}
	head, next := &s.ahead[0], &s.ahead[1]
	if !first && !from.within(strayDistance) && !head.UnderWay() &&
		next.Time-s.last.Time <= strayTime && stepBetween(&s.last, next).within(minSpike) {
		return 1
	}
	// After a silence any place is within reach, so only what follows can show
	// that a receiver's first fix was wrong.
	if len(s.ahead) > 2 && next.Time > head.Time && (first || from.ms > abruptRatio*(next.Time-head.Time)) {
		onward := stepBetween(next, &s.ahead[2]).speed()
		limit := max(abruptSpeed, abruptRatio*onward)
		if stepBetween(head, next).faster(limit) && excursion(head, s.ahead[1:], limit) == 0 {
			return 1
		}
	}
	return 0
}

// excursion returns how many of the fixes pass before the track jumps back to
// within reach of origin, or 0 if it does not.
func excursion(origin *track.Fix, fixes []track.Fix, limit float64) int {
	out := track.Distance(origin.Vertex, fixes[0].Vertex)
	for n := 1; n < min(len(fixes), lookahead+1) && fixes[n-1].Stated.Source == track.FromFix; n++ {
		direct, back := stepBetween(origin, &fixes[n]), stepBetween(&fixes[n-1], &fixes[n])
		if !direct.faster(limit) && back.faster(limit/2) && out+back.meters > 1.2*direct.meters {
			return n
		}
	}
	return 0
}
