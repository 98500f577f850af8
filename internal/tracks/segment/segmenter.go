// Package segment cuts a device's positions into trips, stays and gaps. It is pure:
// no SQL, no network and no wall clock.
//
//	fixes ─▶ spikeFilter ─▶ Segmenter ─▶ legs ─▶ Summary (episodes and totals)
package segment

import (
	"cmp"
	"math"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// Rules is the version of this package's rules and of what it encodes. Raise it
// with any change to either: what older rules gave is then derived again.
const Rules = 2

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
)

type phase int64

const (
	idle       phase = iota // nothing has begun since the last gap
	starting                // tip is the start of a trip that has no leg yet
	travelling              // tip is the end of the trip's newest leg
	staying                 // tip is the stay's centre, at the time it has reached
)

// Segmenter turns one device's fixes, in time order, into the legs of trips,
// stays and gaps. The zero value is ready once Emit is set.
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
	passed  int64 // fixes of the trip that no leg has counted yet
	speeds  speedometer
	heights altimeter
	laps    lapWatch
	stated  statement
	// leftOver says that the window's first fix has already ended a stated trip or stay.
	leftOver bool
	// window holds the fixes that may yet turn out to begin a stay or, during
	// a stay, those that may begin a trip, after the stay's newest fix.
	window []track.Fix

	leg Leg
}

// Add takes the next fix.
func (t *Segmenter) Add(f track.Fix) {
	t.spikes.add(f)
	for t.spikes.ready() {
		t.advance()
	}
}

// Flush emits all that was held back, as if history ended here.
func (t *Segmenter) Flush() {
	for len(t.spikes.ahead) > 0 {
		t.advance()
	}
	t.endStatement()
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
	link := joined
	if prev.Time != 0 {
		link = t.cadence.link(&prev, &f, from, t.spikes.ahead)
	}
	purposeful := t.laps.add(&f)
	if t.followStatement(&f) {
		return
	}
	switch link {
	case lost:
		t.skipTo(&f)
	case parked:
		t.park(&f)
	}
	if f.Stated.Seconds > 0 {
		t.beginStatement(&f)
		return
	}
	t.take(&f, purposeful)
}

// take adds a fix to the trip or the stay that is under way.
func (t *Segmenter) take(f *track.Fix, purposeful bool) {
	if t.phase == staying {
		t.addToStay(f, purposeful && t.laps.begins())
	} else {
		t.addToTrip(f, purposeful && t.laps.continues())
	}
}

// skipTo ends what is under way, and makes a gap of the time from there to f.
func (t *Segmenter) skipTo(f *track.Fix) {
	speed := t.window[len(t.window)-1].Speed
	from := t.finish()
	from.Speed = speed
	meters := track.Distance(from.Vertex, f.Vertex)
	t.leg = Leg{From: from, To: *f, Kind: Gap, First: true, Millimeters: int64(meters*1000 + 0.5)}
	t.Emit(&t.leg)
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
		t.emitStay(departure(&t.tip, f), 0, false)
		t.skipTo(f)
	}
}

// addToTrip takes a fix outside a stay. onTheMove says that no stay can have begun before it.
func (t *Segmenter) addToTrip(f *track.Fix, onTheMove bool) {
	t.window = append(t.window, *f)
	left := 0
	if onTheMove {
		left = len(t.window) - 1
	}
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
	t.phase = staying
	t.forgetTrip()
	t.tip = track.Fix{Vertex: sum.At(t.window[0].Time), Error: best}
	t.emitStay(t.tip.Time, 1, true)
	t.extendStay()
}

// addToStay takes a fix during a stay.
func (t *Segmenter) addToStay(f *track.Fix, onTheMove bool) {
	origin, newest := &t.window[0], &t.window[len(t.window)-1]
	if onTheMove || !stepBetween(&t.tip, f).within(leaveRadius) {
		t.phase = idle
		t.release(1)
		t.addToTrip(f, onTheMove)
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
	t.leg = Leg{From: t.tip, To: t.tip, Kind: Stay, First: first, Points: points}
	t.leg.To.Time, t.tip.Time = until, until
	t.Emit(&t.leg)
}

// extendTrip extends the trip to f. Unless f ends the trip or is a stop row, a step
// so short that it may be noise waits to become part of a longer one.
func (t *Segmenter) extendTrip(f *track.Fix, last bool) {
	t.passed++
	if t.phase == idle {
		t.phase, t.tip = starting, *f
		t.heights.add(f)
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
	first := t.phase == starting
	millimeters := t.stated.share(int64(s.meters*1000+0.5), last)
	if first && last {
		s.meters = float64(millimeters) / 1000
	}
	speed := min(s.speed(), track.ImpossibleSpeed)
	t.leg = Leg{
		From: t.tip, To: *f, First: first, Points: t.passed, Millimeters: millimeters, Speed: f.Speed,
		Moving: speed >= track.StopSpeed || speed >= movingSpeed && !(t.tip.Stopped() && f.UnderWay()),
		Climb:  t.heights.add(f),
		Stated: cmp.Or(t.stated.mode, f.Stated.Mode),
	}
	reported := f.Speed.Known() && (s.ms > denseStep || f.Speed.Float() <= 2*speed+30)
	if reported && s.ms <= denseStep {
		speed = f.Speed.Float()
	}
	t.leg.Steady, t.leg.Surge = t.speeds.add(int64(speed*1000), s.ms)
	if !reported {
		t.leg.Speed = track.Milli(t.leg.Steady)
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

// finish ends the trip or stay that is under way, and returns where. Fixes that
// belong to neither become a short stay, so that every sighting shows in the timeline.
func (t *Segmenter) finish() (end track.Fix) {
	switch n := len(t.window) - 1; {
	case n < 0:
	case n == 0 && t.phase == idle && t.leftOver:
		t.tip = t.window[0]
	case t.phase == staying:
		t.extendStay()
	case t.phase == idle && !t.windowIsTrip():
		t.beginStay()
	default:
		t.release(n)
		t.extendTrip(&t.window[0], true)
	}
	end = t.tip
	t.phase, t.tip = idle, track.Fix{}
	t.window = t.window[:0]
	t.forgetTrip()
	return end
}

func (t *Segmenter) forgetTrip() {
	t.passed, t.heights = 0, altimeter{}
	t.leftOver = false
	t.speeds.reset()
}
