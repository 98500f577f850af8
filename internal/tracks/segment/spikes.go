package segment

import "github.com/wavetrail/wavetrail/internal/tracks/track"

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
	// roughWait without a better one.
	roughError = 200
	roughWait  = 10 * minute

	// A lone fix more than strayDistance metres from two neighbours that agree
	// and are at most strayTime apart is a wrong guess from Wi-Fi or a mast.
	strayDistance = 200
	strayTime     = 11 * minute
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
	if f.Error > roughError && newest.Time != 0 {
		if f.Time-newest.Time < roughWait {
			return
		}
		if stepBetween(newest, &f).within(float64(f.Error) / 2) {
			// All it says is that the device is still about there.
			f = track.Fix{Vertex: track.Vertex{Time: f.Time, Lat: newest.Lat, Lon: newest.Lon}, Error: newest.Error}
		}
	}
	s.ahead = append(s.ahead, f)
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
	limit := float64(min(max(abruptSpeed, abruptRatio*s.pace), track.ImpossibleSpeed))
	if !first && from.faster(limit) {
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
	for n := 1; n < len(fixes); n++ {
		direct, back := stepBetween(origin, &fixes[n]), stepBetween(&fixes[n-1], &fixes[n])
		if !direct.faster(limit) && back.faster(limit/2) && out+back.meters > 1.2*direct.meters {
			return n
		}
	}
	return 0
}
