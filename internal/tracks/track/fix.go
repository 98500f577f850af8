package track

const (
	// StopSpeed is the speed in km/h below which the logger writes a stop row
	// and then falls silent.
	StopSpeed = 3
	// ImpossibleSpeed, in km/h, is beyond an airliner with a tail wind.
	ImpossibleSpeed = 1300

	// MetersPerHDOP is the error that one unit of HDOP stands for.
	MetersPerHDOP = 5
	// MaxError is the largest error of a fix, in metres.
	MaxError = 100_000
	// unknownHDOP is what receivers write for "no idea", also on good fixes.
	unknownHDOP = 99
)

// Fix is the part of a position that trips and stays depend on.
type Fix struct {
	Vertex
	Speed, Altitude Measure
	Error           int32 // metres, or 0 if the position does not say
	Stated          Stated
}

// Fix returns what a segmenter needs of the position.
func (p *Position) Fix() Fix {
	f := Fix{Vertex: Vertex{p.Time, p.Lat, p.Lon}, Altitude: p.Altitude}
	if p.Extra != "" {
		f.Stated = StatedIn(p.Extra)
	}
	if v := p.Speed.Milli(); v >= 0 && v <= ImpossibleSpeed*1000 {
		f.Speed = p.Speed
	}
	switch {
	case p.Accuracy.Milli() > 0:
		f.Error = int32(min(p.Accuracy.Milli()/1000, MaxError))
	case p.HDOP.Milli() > 0 && p.HDOP.Milli() < unknownHDOP*1000:
		f.Error = int32(p.HDOP.Milli() * MetersPerHDOP / 1000)
	}
	return f
}

// Stopped reports whether the receiver said that it was standing still.
func (f *Fix) Stopped() bool { return f.Speed.Known() && f.Speed.Milli() < StopSpeed*1000 }

// UnderWay reports whether the receiver said that it was moving.
func (f *Fix) UnderWay() bool { return f.Speed.Milli() >= StopSpeed*1000 }
