package track

import "math"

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
	From, To Fix
	Stay     bool
	First    bool // it begins its trip or stay

	Points      int64
	Millimeters int64
	Moving      bool
	Speed       Measure // km/h: as reported if that is credible, or else as measured
	Climb       int64   // millimetres; negative downhill
}

type phase int64

const (
	idle       phase = iota // nothing has begun since the last gap
	starting                // pen is the start of a trip that has no leg yet
	travelling              // pen is the end of the trip's newest leg
	staying                 // pen is the stay's centre, at the time it has reached
)

// Tracer turns one device's fixes, in time order, into the legs of trips and
// stays. The zero value is ready once Emit is set.
//
// It holds back what later fixes may still change, but keeps no running totals.
// So two tracers that saw different pasts soon reach the same state, and from
// there on give the same legs: that is what lets history be repaired in part.
type Tracer struct {
	// Emit receives each leg. The leg is valid only during the call.
	Emit func(*Leg)

	sieve   sieve
	cadence cadence
	phase   phase
	pen     Fix
	passed  int64   // fixes of the trip that no leg has counted yet
	level   Measure // the altitude from which climb is measured
	// window holds the fixes that may yet turn out to begin a stay or, during
	// a stay, those that may begin a trip, after the stay's newest fix.
	window []Fix

	leg Leg
}

// Add takes the next fix.
func (t *Tracer) Add(f Fix) {
	t.sieve.add(f)
	if len(t.sieve.ahead) > lookahead {
		t.advance()
	}
}

// Flush emits all that was held back, as if history ended here.
func (t *Tracer) Flush() {
	for len(t.sieve.ahead) > 0 {
		t.advance()
	}
	t.finish()
}

// Horizon returns a time that no leg still to come starts before.
func (t *Tracer) Horizon() int64 {
	switch {
	case t.phase != idle:
		return t.pen.Time
	case len(t.window) > 0:
		return t.window[0].Time
	case len(t.sieve.ahead) > 0:
		return t.sieve.ahead[0].Time
	}
	return math.MaxInt64
}

func (t *Tracer) advance() {
	prev := t.sieve.last
	f, from, ok := t.sieve.next()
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
		t.linger(&f)
	} else {
		t.roam(&f)
	}
}

// park makes a stay of the silence before f.
func (t *Tracer) park(f *Fix) {
	if t.phase != staying {
		if t.phase == idle && t.windowIsTrip() {
			t.release(1)
		}
		t.release(t.approach())
		t.settle()
	}
	if !stepBetween(&t.pen, f).within(leaveRadius) {
		t.absorb()
		t.rest(f.Time, 0, false)
		t.finish()
	}
}

// roam takes a fix outside a stay.
func (t *Tracer) roam(f *Fix) {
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
	if ambles(t.window) {
		t.release(firstStride(t.window))
	} else {
		t.settle()
	}
}

// approach returns how many fixes at the start of the window are the last
// metres of the trip rather than part of a stay.
func (t *Tracer) approach() int {
	n := 0
	for t.phase != idle && n+1 < len(t.window) && !t.window[n].Stopped() &&
		progresses(&t.window[0], &t.window[n], &t.window[n+1]) {
		n++
	}
	return n
}

// progresses reports whether the step from a to b carries on a movement that
// began at origin.
func progresses(origin, a, b *Fix) bool {
	s := stepBetween(a, b)
	if s.ms <= denseStep && a.underWay() {
		return true
	}
	if s.ms < minStay && b.underWay() {
		return true
	}
	return s.speed() >= walkSpeed && Distance(origin.Vertex, b.Vertex) > Distance(origin.Vertex, a.Vertex)
}

// release hands the first n fixes of the window to the trip.
func (t *Tracer) release(n int) {
	for i := range n {
		t.travel(&t.window[i], false)
	}
	t.window = t.window[:copy(t.window, t.window[n:])]
}

// settle ends the trip at the window's first fix, and makes the window a stay.
func (t *Tracer) settle() {
	if t.phase != idle {
		t.travel(&t.window[0], true)
	}
	var sum direction
	best := int32(maxError)
	for _, f := range t.window {
		e := float64(max(f.Error, metersPerHDOP))
		sum.add(f.Vertex, 1/(e*e))
		best = min(best, f.Error)
	}
	t.phase, t.passed, t.level = staying, 0, 0
	t.pen = Fix{Vertex: sum.vertex(t.window[0].Time), Error: best}
	t.rest(t.pen.Time, 1, true)
	t.absorb()
}

// linger takes a fix during a stay.
func (t *Tracer) linger(f *Fix) {
	origin, newest := &t.window[0], &t.window[len(t.window)-1]
	if !stepBetween(&t.pen, f).within(leaveRadius) {
		t.phase = idle
		t.release(1)
		t.roam(f)
		return
	}
	leaving := f.Time-origin.Time < minStay && progresses(origin, newest, f)
	t.window = append(t.window, *f)
	if !leaving {
		t.absorb()
	}
}

// absorb extends the stay over the whole window.
func (t *Tracer) absorb() {
	if n := len(t.window) - 1; n > 0 {
		t.rest(t.window[n].Time, int64(n), false)
		t.window = append(t.window[:0], t.window[n])
	}
}

func (t *Tracer) rest(until, points int64, first bool) {
	t.leg = Leg{From: t.pen, To: t.pen, Stay: true, First: first, Points: points}
	t.leg.To.Time, t.pen.Time = until, until
	t.Emit(&t.leg)
}

// travel extends the trip to f. Unless f ends the trip or is a stop row, a step
// so short that it may be noise waits to become part of a longer one.
func (t *Tracer) travel(f *Fix, last bool) {
	t.passed++
	if t.phase == idle {
		t.phase, t.pen, t.level = starting, *f, f.Altitude
		return
	}
	s := stepBetween(&t.pen, f)
	noise := float64(min(f.Error, minSpike)) / 2
	if f.Stopped() && t.pen.Stopped() {
		noise = max(noise, standingNoise)
	}
	if s.meters < noise && !last && !(f.Stopped() && t.pen.underWay()) {
		return
	}
	speed := s.speed()
	t.leg = Leg{
		From: t.pen, To: *f, First: t.phase == starting,
		Points: t.passed, Millimeters: int64(s.meters*1000 + 0.5),
		Moving: speed >= stopSpeed || speed >= movingSpeed && !(t.pen.Stopped() && f.underWay()), Speed: f.Speed,
	}
	if !f.Speed.Known() || s.ms <= denseStep && f.Speed.Float() > 2*speed+30 {
		t.leg.Speed = Milli(int64(min(speed, impossibleSpeed) * 1000))
	}
	if rise := f.Altitude.Milli() - t.level.Milli(); !t.level.Known() {
		t.level = f.Altitude
	} else if f.Altitude.Known() && (rise >= climbStep || rise <= -climbStep) {
		t.leg.Climb, t.level = rise, f.Altitude
	}
	t.phase, t.pen, t.passed = travelling, *f, 0
	t.Emit(&t.leg)
}

// windowIsTrip reports whether fixes that never left the stay radius show
// movement all the same.
func (t *Tracer) windowIsTrip() bool {
	n := len(t.window) - 1
	s := stepBetween(&t.window[0], &t.window[n])
	if t.window[0].underWay() || t.window[n].underWay() {
		return s.meters > standingNoise/2
	}
	return !s.within(minTrip) && s.speed() >= walkSpeed && !t.window[n].Speed.Known()
}

// finish ends the trip or stay that is under way. Fixes that belong to neither
// become a short stay, so that every sighting shows in the timeline.
func (t *Tracer) finish() {
	switch n := len(t.window) - 1; {
	case n < 0:
	case t.phase == staying:
		t.absorb()
	case t.phase == idle && !t.windowIsTrip():
		t.settle()
	default:
		t.release(n)
		t.travel(&t.window[0], true)
	}
	t.phase, t.pen, t.passed, t.level, t.window = idle, Fix{}, 0, 0, t.window[:0]
}
