package scalar

import (
	"bytes"
	"fmt"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// SplitPair splits "48.85°, 2.35°" or "geo:48.85,2.35", latitude first.
func SplitPair(b []byte) (lat, lon []byte) {
	b = bytes.TrimPrefix(bytes.Trim(b, "()[] "), []byte("geo:"))
	lat, lon, found := bytes.Cut(b, []byte(", "))
	for _, separator := range [...]string{";", ",", " "} {
		if !found {
			lat, lon, found = bytes.Cut(b, []byte(separator))
		}
	}
	const trimmed = " °Â\uFFFD" // the sign survives a wrong code page in several shapes
	return bytes.TrimRight(lat, trimmed), bytes.TrimRight(lon, trimmed)
}

// SplitWKT splits "POINT (8.5 47.25)" or "SRID=4326;POINT Z (8.5 47.25 410)", which have the longitude first.
func SplitWKT(b []byte) (lat, lon, altitude []byte, ok bool) {
	kind, inside, _ := bytes.Cut(bytes.TrimPrefix(b, []byte("SRID=4326;")), []byte("("))
	inside, closed := bytes.CutSuffix(inside, []byte(")"))
	if !closed || len(kind) < len("POINT") || !bytes.EqualFold(kind[:len("POINT")], []byte("POINT")) {
		return nil, nil, nil, false
	}
	numbers := bytes.Fields(inside)
	if len(numbers) < 2 {
		return nil, nil, nil, false
	}
	if len(numbers) > 2 && (bytes.ContainsAny(kind, "Zz") || !bytes.ContainsAny(kind, "Mm")) {
		altitude = numbers[2]
	}
	return numbers[1], numbers[0], altitude, true
}

// FromDegreesMinutes converts dddmm.mmmm × 1e7 to degrees × 1e7.
func FromDegreesMinutes(n int64) (int64, bool) {
	if n < 0 {
		degrees, ok := FromDegreesMinutes(-n)
		return -degrees, ok
	}
	minutes := n % 100e7
	return n/100e7*1e7 + (minutes+30)/60, minutes <= 60e7
}

// SetPlace sets the position from degrees × 1e7.
func SetPlace(p *track.Position, lat, lon int64) error {
	if lat < -90e7 || lat > 90e7 || lon < -180e7 || lon > 180e7 {
		_, _, err := track.Coordinates(float64(lat)/1e7, float64(lon)/1e7)
		return err
	}
	p.Lat, p.Lon = int32(lat), int32(lon)
	return nil
}

// ParsePlace sets the position from decimal degrees.
func ParsePlace(p *track.Position, lat, lon []byte) error {
	y, ok := ParseScaled(bytes.TrimSpace(lat), 7)
	if !ok {
		return NotDegrees("latitude", lat)
	}
	x, ok := ParseScaled(bytes.TrimSpace(lon), 7)
	if !ok {
		return NotDegrees("longitude", lon)
	}
	return SetPlace(p, y, x)
}

// NotDegrees returns the error for a coordinate that cannot be read.
func NotDegrees(what string, value []byte) error {
	if _, ok := ParseScaled(value, 0); ok {
		return fmt.Errorf("the %s %s is too large for degrees: if it counts ten-millionths of one, name it %sE7", what, Excerpt(value), what)
	}
	return NotNumber(what, value)
}

// SignedE7 undoes Google's writing of negative values as unsigned 32-bit ones.
func SignedE7(n int64) int64 {
	if n > 180e7 && n < 1<<32 {
		return n - 1<<32
	}
	return n
}
