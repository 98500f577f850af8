package track

const (
	second = 1000
	minute = 60 * second
	hour   = 60 * minute
	day    = 24 * hour

	// stopSpeed is the speed in km/h below which the logger writes a stop row
	// and then falls silent.
	stopSpeed = 3
	// impossibleSpeed, in km/h, is beyond an airliner with a tail wind.
	impossibleSpeed = 1300

	metersPerHDOP = 5
	unknownHDOP   = 99 // receivers write 99.99 for "no idea", also on good fixes
	maxError      = 100_000
)

// Fix is the part of a position that trips and stays depend on.
type Fix struct {
	Vertex
	Speed, Altitude Measure
	Error           int32 // metres, or 0 if the position does not say
}

// Fix returns what a Tracer needs of the position.
func (p *Position) Fix() Fix {
	f := Fix{Vertex: Vertex{p.Time, p.Lat, p.Lon}, Altitude: p.Altitude}
	if v := p.Speed.Milli(); v >= 0 && v <= impossibleSpeed*1000 {
		f.Speed = p.Speed
	}
	switch {
	case p.Accuracy.Milli() > 0:
		f.Error = int32(min(p.Accuracy.Milli()/1000, maxError))
	case p.HDOP.Milli() > 0 && p.HDOP.Milli() < unknownHDOP*1000:
		f.Error = int32(p.HDOP.Milli() * metersPerHDOP / 1000)
	}
	return f
}

// Stopped reports whether the receiver said that it was standing still.
func (f *Fix) Stopped() bool { return f.Speed.Known() && f.Speed.Milli() < stopSpeed*1000 }

func (f *Fix) underWay() bool { return f.Speed.Milli() >= stopSpeed*1000 }

// step is the way from one fix to a later one.
type step struct {
	ms     int64
	meters float64
	slack  float64 // metres that the errors of the two fixes can account for
}

func stepBetween(a, b *Fix) step {
	return step{b.Time - a.Time, Distance(a.Vertex, b.Vertex), 1.5 * float64(max(a.Error, b.Error))}
}

// speed is in km/h. Clocks that tick in seconds can give two fixes one time.
func (s step) speed() float64 { return s.meters * 3600 / float64(max(s.ms, 1)) }

func (s step) within(meters float64) bool { return s.meters <= meters+s.slack }

// faster reports whether the step is too long to be noise, and beats kmh.
func (s step) faster(kmh float64) bool { return !s.within(minSpike) && s.speed() > kmh }
