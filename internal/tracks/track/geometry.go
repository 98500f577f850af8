package track

import "math"

const (
	earthRadius = 6371008.8 // metres, the mean
	radians     = math.Pi / 180e7

	// Turn is 360 degrees in the units of Lat and Lon.
	Turn = 360e7
)

// Vertex is a place at a time.
type Vertex struct {
	Time     int64 // Unix milliseconds
	Lat, Lon int32 // degrees × 1e7
}

// Eastward returns how far east of from the longitude to lies, the short way
// round. West is negative.
func Eastward(from, to int32) int64 { return wrap(int64(to) - int64(from)) }

// wrap brings a longitude that is at most one turn out back to ±180 degrees.
func wrap(lon int64) int64 {
	switch {
	case lon > Turn/2:
		return lon - Turn
	case lon < -Turn/2:
		return lon + Turn
	}
	return lon
}

// Distance returns the great-circle distance in metres.
func Distance(a, b Vertex) float64 {
	north := float64(int64(b.Lat)-int64(a.Lat)) * radians
	east := float64(Eastward(a.Lon, b.Lon)) * radians
	lat := float64(a.Lat) * radians
	// Nearly every step is this short, and here flat is right to a millimetre.
	if math.Abs(north) < 1e-3 && math.Abs(east) < 1e-3 {
		east *= cosLatitude(lat + north/2)
		return earthRadius * math.Sqrt(north*north+east*east)
	}
	n, e := math.Sin(north/2), math.Sin(east/2)
	h := n*n + math.Cos(lat)*math.Cos(lat+north)*e*e
	return 2 * earthRadius * math.Asin(math.Sqrt(min(h, 1)))
}

// cosLatitude is math.Cos to within 1e-8 between the poles, without the cost
// of reducing the argument.
func cosLatitude(x float64) float64 {
	x *= x
	return 1 + x*(-1./2+x*(1./24+x*(-1./720+x*(1./40320+x*(-1./3628800+x*(1./479001600))))))
}

// Between returns the place at time ms on the way from a to b at a steady
// speed. Before a it is a's place, and after b it is b's.
func Between(a, b Vertex, ms int64) Vertex {
	switch {
	case ms <= a.Time:
		return Vertex{ms, a.Lat, a.Lon}
	case ms >= b.Time:
		return Vertex{ms, b.Lat, b.Lon}
	}
	f := float64(ms-a.Time) / float64(b.Time-a.Time)
	if east := Eastward(a.Lon, b.Lon); -1e7 < east && east < 1e7 {
		lat := int64(a.Lat) + int64(math.Round(f*float64(int64(b.Lat)-int64(a.Lat))))
		return Vertex{ms, int32(lat), int32(wrap(int64(a.Lon) + int64(math.Round(f*float64(east)))))}
	}
	// Far apart in longitude, as next to a pole, degrees are no straight line.
	var sum Centroid
	sum.Add(a, 1-f)
	sum.Add(b, f)
	return sum.At(ms)
}

// Centroid is a weighted sum of places as seen from the Earth's centre. Its
// mean has no trouble with the date line or the poles.
type Centroid struct{ x, y, z float64 }

// Add takes a place into the mean.
func (d *Centroid) Add(v Vertex, weight float64) {
	sinLat, cosLat := math.Sincos(float64(v.Lat) * radians)
	sinLon, cosLon := math.Sincos(float64(v.Lon) * radians)
	d.x += weight * cosLat * cosLon
	d.y += weight * cosLat * sinLon
	d.z += weight * sinLat
}

// At returns the mean place, with the time ms.
func (d Centroid) At(ms int64) Vertex {
	lat, lon := math.Atan2(d.z, math.Hypot(d.x, d.y)), math.Atan2(d.y, d.x)
	return Vertex{ms, int32(math.Round(lat / radians)), int32(math.Round(lon / radians))}
}

// Box is an area in degrees × 1e7, edges included. West is within ±180
// degrees, and East exceeds 180 when the box spans the date line. The zero
// value is empty, which costs nothing because 0,0 is never a valid position.
type Box struct{ West, South, East, North int64 }

// BoxOf returns the box of the short way from a to b.
func BoxOf(a, b Vertex) Box {
	west, width := int64(a.Lon), Eastward(a.Lon, b.Lon)
	if width < 0 {
		west, width = int64(b.Lon), -width
	}
	return Box{west, int64(min(a.Lat, b.Lat)), west + width, int64(max(a.Lat, b.Lat))}
}

// Empty reports whether the box holds nothing.
func (b Box) Empty() bool { return b == Box{} }

// Union returns the narrowest box that holds both.
func (b Box) Union(o Box) Box {
	if b.Empty() {
		return o
	}
	if o.Empty() {
		return b
	}
	if o.West < b.West {
		b, o = o, b
	}
	u := Box{b.West, min(b.South, o.South), max(b.East, o.East), max(b.North, o.North)}
	if east := max(o.East, b.East+Turn); east-o.West < u.East-u.West {
		u.West, u.East = o.West, east
	}
	if u.East-u.West >= Turn {
		u.West, u.East = -Turn/2, Turn/2
	}
	return u
}

// Intersects reports whether the boxes share a place.
func (b Box) Intersects(o Box) bool {
	if b.South > o.North || o.South > b.North {
		return false
	}
	return b.West <= o.East && o.West <= b.East || b.West+Turn <= o.East || o.West+Turn <= b.East
}

// Degrees returns west, south, east and north.
func (b Box) Degrees() [4]float64 {
	return [4]float64{float64(b.West) / 1e7, float64(b.South) / 1e7, float64(b.East) / 1e7, float64(b.North) / 1e7}
}

// MetersPerLat is the length of one unit of Lat.
const MetersPerLat = earthRadius * radians

// MetersPerLon returns the length of one unit of Lon at a latitude.
func MetersPerLon(lat int32) float64 { return MetersPerLat * cosLatitude(float64(lat)*radians) }
