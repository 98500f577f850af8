// Package track holds positions and what is derived from them. It is pure: no
// SQL, no network and no wall clock.
package track

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/paulmach/orb"
)

// Position is one fix. It is a comparable value, and every optional field is
// absent at its zero value. Each Measure has a row in Readings.
type Position struct {
	Time     int64 // Unix milliseconds
	Lat, Lon int32 // degrees × 1e7

	Speed      Measure // km/h
	Altitude   Measure // metres
	Course     Measure // degrees from north
	Satellites Measure // whole
	HDOP       Measure
	FixQuality Measure // whole, as in NMEA GGA
	Accuracy   Measure // metres
	Battery    Measure // percent

	TrackerID string
	Extra     string // a JSON object of the keys that have no field, or ""
}

// Key is what makes two positions of one device the same position.
type Key struct {
	Time     int64
	Lat, Lon int32
}

// Record is a position as it is given out: with its owner, and with what is
// added when it is read.
type Record struct {
	User, Device string
	Position
	Address, CountryCode string
}

// Limits of a valid position.
const (
	MinTime      = 315964800000  // 1980-01-06, when GPS time starts
	MaxTime      = 4102444800000 // 2100-01-01
	MaxTrackerID = 64            // bytes
	MaxExtra     = 1 << 20       // bytes; OwnTracks can attach a photo
)

// ErrNullIsland is the error for 0,0, which receivers write for "no fix".
var ErrNullIsland = errors.New("the position is 0,0, which receivers write when they have no fix")

// Coordinates converts degrees to a Position's Lat and Lon.
func Coordinates(lat, lon float64) (latE7, lonE7 int32, err error) {
	if !(lat >= -90 && lat <= 90) {
		return 0, 0, fmt.Errorf("latitude %v is outside -90 to 90", lat)
	}
	if !(lon >= -180 && lon <= 180) {
		return 0, 0, fmt.Errorf("longitude %v is outside -180 to 180", lon)
	}
	return int32(math.Round(lat * 1e7)), int32(math.Round(lon * 1e7)), nil
}

// Key returns the position's identity.
func (p *Position) Key() Key { return Key{p.Time, p.Lat, p.Lon} }

// Point returns the place in degrees.
func (p *Position) Point() orb.Point {
	return orb.Point{float64(p.Lon) / 1e7, float64(p.Lat) / 1e7}
}

// At returns the time in UTC.
func (p *Position) At() time.Time { return time.UnixMilli(p.Time).UTC() }

// Validate says why the position cannot be stored, or returns nil. Readers and
// the server apply this same rule.
func (p *Position) Validate() error {
	switch {
	case p.Time < MinTime || p.Time >= MaxTime:
		return fmt.Errorf("the time %s is outside 1980 to 2099", p.At().Format(time.RFC3339))
	case p.Lat < -90e7 || p.Lat > 90e7 || p.Lon < -180e7 || p.Lon > 180e7:
		_, _, err := Coordinates(p.Point().Lat(), p.Point().Lon())
		return err
	case p.Lat == 0 && p.Lon == 0:
		return ErrNullIsland
	case len(p.TrackerID) > MaxTrackerID || !utf8.ValidString(p.TrackerID) || strings.Contains(p.TrackerID, "\x00"):
		return fmt.Errorf("the tracker id is not UTF-8 text of at most %d bytes", MaxTrackerID)
	case len(p.Extra) > MaxExtra || !utf8.ValidString(p.Extra):
		return fmt.Errorf("the extra keys are not UTF-8 text of at most %d bytes", MaxExtra)
	}
	return nil
}
