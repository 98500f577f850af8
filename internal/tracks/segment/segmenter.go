// Package segment cuts a device's positions into trips and stays. It is pure:
// no SQL, no network and no wall clock.
//
//	fixes ─▶ spikeFilter ─▶ Segmenter ─▶ legs ─▶ Summary (episodes and totals)
package segment

import (
	"math"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const (
	// A stay begins once the device has kept within stayRadius metres for
	// minStay, and ends when it is leaveRadius from the stay's centre.
	stayRadius  = 100
	leaveRadius = 120

	// minTrip is the least, in metres, that a few fixes between two gaps must
	// cover to be a trip, if none of them reports a speed.
	minTrip = 25
	// walkSpeed, in km/h, tells arriving and leaving from standing about.
	walkSpeed = 2
	// movingSpeed, in km/h, is the least that counts towards moving time.
	movingSpeed = 1
	// standingNoise is how far, in metres, a stopped receiver's fixes wander.
	standingNoise = 10
	// climbStep, in millimetres, is the least change of altitude that counts.
	climbStep = 6000
)

// Leg is the smallest part of a trip or a stay. Legs come in time order and
// never overlap. Both ends of a stay's legs are at the stay's centre.
type Leg struct {
	From, To track.Fix
	Stay     bool
	First    bool // it begins its trip or stay

	Points      int64
	Millimeters int64
	Moving      bool
	Speed       track.Measure // km/h: as reported if that is credible, or else as measured
	Climb       int64         // millimetres; negative downhill
}

type phase int64

const (
	idle       phase = iota // nothing has begun since the last gap
	starting                // tip is the start of a trip that has no leg yet
	travelling              // tip is the end of the trip's newest leg
	staying                 // tip is the stay's centre, at the time it has reached
)

// Segmenter turns one device's fixes, in time order, into the legs of trips and
// stays. The zero value is ready once Emit is set.
//
// It holds back what later fixes may still change, but keeps no running totals.
// So two segmenters that saw different pasts soon reach the same state, and from
// there on give the same legs: that is what lets history be repaired in part.
type Segmenter struct {
	// Emit receives each leg. The leg is valid only during the call.
	Emit func(*Leg)

	spikes  spikeFilter
	cadence cadence
	phase   phase
	tip     track.Fix
	passed  int64         // fixes of the trip that no leg has counted yet
	level   track.Measure // the altitude from which climb is measured
	// window holds the fixes that may yet turn out to begin a stay or, during
	// a stay, those that may begin a trip, after the stay's newest fix.
	window []track.Fix

	leg Leg
}

// Add takes the next fix.
func (t *Segmenter) Add(f track.Fix) {
	t.spikes.add(f)
	if len(t.spikes.ahead) > lookahead {
		t.advance()
	}
}

// Flush emits all that was held back, as if history ended here.
func (t *Segmenter) Flush() {
	for len(t.spikes.ahead) > 0 {
		t.advance()
	}
	t.finish()
}

// PendingFrom returns a time that no leg still to come starts before.
func (t *Segmenter) PendingFrom() int64 {
	switch {
	case t.phase != idle:
		return t.tip.Time
	case len(t.window) > 0:
		return t.window[0].Time
	case len(t.spikes.ahead) > 0:
		return t.spikes.ahead[0].Time
	}
	return math.MaxInt64
}

func (t *Segmenter) advance() {
	prev := t.spikes.last
	f, from, ok := t.spikes.next()
	if !ok {
		return
	}
	if len(t.window) > 0 {
		switch t.cadence.link(&prev, from) {
		case lost:
			t.finish()
		case parked:
			t.park(&f)
		}
	}
	if t.phase == staying {
		t.addToStay(&f)
	} else {
		t.addToTrip(&f)
	}
}

// park makes a stay of the silence before f.
func (t *Segmenter) park(f *track.Fix) {
	if t.phase != staying {
		if t.phase == idle && t.windowIsTrip() {
			t.release(1)
		}
		t.release(t.approach())
		t.beginStay()
	}
	if !stepBetween(&t.tip, f).within(leaveRadius) {
		t.extendStay()
		t.emitStay(f.Time, 0, false)
		t.finish()
	}
}

// addToTrip takes a fix outside a stay.
func (t *Segmenter) addToTrip(f *track.Fix) {
	t.window = append(t.window, *f)
	left := 0
	for !stepBetween(&t.window[left], f).within(stayRadius) {
		left++
	}
	t.release(left)
	if f.Time-t.window[0].Time < minStay {
		return
	}
	t.release(t.approach())
	if f.Time-t.window[0].Time < minStay {
		return
	}
	if isSlowWalk(t.window) {
		t.release(firstStride(t.window))
	} else {
		t.beginStay()
	}
}

// approach returns how many fixes at the start of the window are the last
// metres of the trip rather than part of a stay.
func (t *Segmenter) approach() int {
	n := 0
	for t.phase != idle && n+1 < len(t.window) && !t.window[n].Stopped() &&
		progresses(&t.window[0], &t.window[n], &t.window[n+1]) {
		n++
	}
	return n
}

// progresses reports whether the step from a to b carries on a movement that
// began at origin.
func progresses(origin, a, b *track.Fix) bool {
	s := stepBetween(a, b)
	if s.ms <= denseStep && a.UnderWay() {
		return true
	}
	if s.ms < minStay && b.UnderWay() {
		return true
	}
	return s.speed() >= walkSpeed && track.Distance(origin.Vertex, b.Vertex) > track.Distance(origin.Vertex, a.Vertex)
}

// release hands the first n fixes of the window to the trip.
func (t *Segmenter) release(n int) {
	for i := range n {
		t.extendTrip(&t.window[i], false)
	}
	t.window = t.window[:copy(t.window, t.window[n:])]
}

// beginStay ends the trip at the window's first fix, and makes the window a stay.
func (t *Segmenter) beginStay() {
	if t.phase != idle {
		t.extendTrip(&t.window[0], true)
	}
	var sum track.Centroid
	best := int32(track.MaxError)
	for _, f := range t.window {
		e := float64(max(f.Error, track.MetersPerHDOP))
		sum.Add(f.Vertex, 1/(e*e))
		best = min(best, f.Error)
	}
	t.phase, t.passed, t.level = staying, 0, 0
	t.tip = track.Fix{Vertex: sum.At(t.window[0].Time), Error: best}
	t.emitStay(t.tip.Time, 1, true)
	t.extendStay()
}

// addToStay takes a fix during a stay.
func (t *Segmenter) addToStay(f *track.Fix) {
	origin, newest := &t.window[0], &t.window[len(t.window)-1]
	if !stepBetween(&t.tip, f).within(leaveRadius) {
		t.phase = idle
		t.release(1)
		t.addToTrip(f)
		return
	}
	leaving := f.Time-origin.Time < minStay && progresses(origin, newest, f)
	t.window = append(t.window, *f)
	if !leaving {
		t.extendStay()
	}
}

// extendStay extends the stay over the whole window.
func (t *Segmenter) extendStay() {
	if n := len(t.window) - 1; n > 0 {
		t.emitStay(t.window[n].Time, int64(n), false)
		t.window = append(t.window[:0], t.window[n])
	}
}

func (t *Segmenter) emitStay(until, points int64, first bool) {
	t.leg = Leg{From: t.tip, To: t.tip, Stay: true, First: first, Points: points}
	t.leg.To.Time, t.tip.Time = until, until
	t.Emit(&t.leg)
}

// extendTrip extends the trip to f. Unless f ends the trip or is a stop row, a step
// so short that it may be noise waits to become part of a longer one.
func (t *Segmenter) extendTrip(f *track.Fix, last bool) {
	t.passed++
	if t.phase == idle {
		t.phase, t.tip, t.level = starting, *f, f.Altitude
		return
	}
	s := stepBetween(&t.tip, f)
	noise := float64(min(f.Error, minSpike)) / 2
	if f.Stopped() && t.tip.Stopped() {
		noise = max(noise, standingNoise)
	}
	if s.meters < noise && !last && !(f.Stopped() && t.tip.UnderWay()) {
		return
	}
	speed := s.speed()
	t.leg = Leg{
		From: t.tip, To: *f, First: t.phase == starting,
		Points: t.passed, Millimeters: int64(s.meters*1000 + 0.5),
		Moving: speed >= track.StopSpeed || speed >= movingSpeed && !(t.tip.Stopped() && f.UnderWay()), Speed: f.Speed,
	}
	if !f.Speed.Known() || s.ms <= denseStep && f.Speed.Float() > 2*speed+30 {
		t.leg.Speed = track.Milli(int64(min(speed, track.ImpossibleSpeed) * 1000))
	}
	if rise := f.Altitude.Milli() - t.level.Milli(); !t.level.Known() {
		t.level = f.Altitude
	} else if f.Altitude.Known() && (rise >= climbStep || rise <= -climbStep) {
		t.leg.Climb, t.level = rise, f.Altitude
	}
	t.phase, t.tip, t.passed = travelling, *f, 0
	t.Emit(&t.leg)
}

// windowIsTrip reports whether fixes that never left the stay radius show
// movement all the same.
func (t *Segmenter) windowIsTrip() bool {
	n := len(t.window) - 1
	s := stepBetween(&t.window[0], &t.window[n])
	if t.window[0].UnderWay() || t.window[n].UnderWay() {
		return s.meters > standingNoise/2
	}
	return !s.within(minTrip) && s.speed() >= walkSpeed && !t.window[n].Speed.Known()
}

// finish ends the trip or stay that is under way. Fixes that belong to neither
// become a short stay, so that every sighting shows in the timeline.
func (t *Segmenter) finish() {
	switch n := len(t.window) - 1; {
	case n < 0:
	case t.phase == staying:
		t.extendStay()
	case t.phase == idle && !t.windowIsTrip():
		t.beginStay()
	default:
		t.release(n)
		t.extendTrip(&t.window[0], true)
	}
	t.phase, t.tip, t.passed, t.level, t.window = idle, track.Fix{}, 0, 0, t.window[:0]
}
