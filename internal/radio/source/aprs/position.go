package aprs

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/source"
)

const (
	kmhPerKnot      = 1.852
	metresPerFoot   = 0.3048
	metresPerMinute = 1852 // of latitude

	weatherSymbol = '_' // its course and speed are the wind's
	// maxPreamble is how much text may stand before the ! of a digipeater's beacon.
	maxPreamble = 39
)

// errNoPosition marks a packet of another kind, such as a message, or an object that its sender put on the map.
var errNoPosition = errors.New("the packet does not give its sender's position")

var (
	plainForm     = regexp.MustCompile(`^(\d\d[\d ]{2}\.[\d ]{2})([NSns])[/\\A-Z0-9](\d{3}[\d ]{2}\.[\d ]{2})([EWew])[!-~]`)
	courseAndKnot = regexp.MustCompile(`^([\d. ]{3})/([\d. ]{3})`)
	altitudeFeet  = regexp.MustCompile(`/A=(\d{6}|-\d{5})`)
	// extraDigits is the !DAO! extension: a datum, and more precision for each coordinate.
	extraDigits = regexp.MustCompile(`!(?:[A-Z](\d\d)|[a-z]([!-{]{2}))!`)
	// telemetry is base 91, and may look like any other extension.
	telemetry = regexp.MustCompile(`\|(?:[!-{]{2}){2,7}\|`)
)

// position returns where the sender says that it is, or errNoPosition.
func (p packet) position(arrival time.Time) (source.Position, error) {
	const stampLength = 7
	var found source.Position
	var err error
	at := arrival
	switch kind, rest := p.data[0], p.data[1:]; {
	case kind == '`' || kind == '\'':
		found, err = parseMicE(p.destination, rest)
	case kind == '=' || kind == '!' && !strings.HasPrefix(rest, "!"): // !! is a weather station's raw data
		found, err = parsePlace(rest)
	case kind == '/' || kind == '@':
		if len(rest) < stampLength || strings.Trim(rest[:stampLength-1], "0123456789") != "" {
			return found, fmt.Errorf("%.7q is not a timestamp", rest)
		}
		at = timeOf(rest[:stampLength], arrival)
		found, err = parsePlace(rest[stampLength:])
	case strings.IndexByte(`;):>}{<?T_$#*%,[!`, kind) >= 0:
		err = errNoPosition
	default:
		preamble, place, _ := strings.Cut(p.data, "!")
		if len(preamble) > maxPreamble || !plainForm.MatchString(place) {
			return found, errNoPosition
		}
		found, err = parsePlain(place)
	}
	if err == nil && (math.Abs(found.Lat) > 90 || math.Abs(found.Lon) > 180) {
		err = fmt.Errorf("%.4f, %.4f is not a place on Earth", found.Lat, found.Lon)
	}
	if err == nil && found.Lat == 0 && found.Lon == 0 { // sent for "no fix"
		err = errNoPosition
	}
	found.At = at
	return found, err
}

// timeOf reads DDHHMMz or HHMMSSh. Many stations send a fixed or local time, so
// arrival stands in for a stamp that is not of the last hours.
func timeOf(stamp string, arrival time.Time) time.Time {
	const maxAge, maxLead = 12 * time.Hour, time.Minute
	layout := map[byte]string{'z': "021504z", 'h': "150405h"}[stamp[6]]
	clock, err := time.Parse(layout, stamp)
	if err != nil {
		return arrival
	}
	latest := arrival.Add(maxLead).UTC()
	at := time.Date(latest.Year(), latest.Month(), latest.Day(), clock.Hour(), clock.Minute(), clock.Second(), 0, time.UTC)
	if at.After(latest) {
		at = at.AddDate(0, 0, -1)
	}
	age := arrival.Sub(at)
	// Within a stamp's own minute, the arrival is the more exact.
	if age > maxAge || stamp[6] == 'z' && (at.Day() != clock.Day() || age < time.Minute) {
		return arrival
	}
	return at
}

func parsePlace(text string) (source.Position, error) {
	if text != "" && text[0] >= '0' && text[0] <= '9' {
		return parsePlain(text)
	}
	return parseCompressed(text)
}

// parsePlain reads "4903.50N/07201.75W>", and the extensions after it.
func parsePlain(text string) (source.Position, error) {
	match := plainForm.FindStringSubmatch(text)
	if match == nil {
		return source.Position{}, fmt.Errorf("%.19q is not a position such as 4903.50N/07201.75W>", text)
	}
	p, err := fromDigits(strings.Replace(match[1], ".", "", 1), strings.Replace(match[3], ".", "", 1))
	if err != nil {
		return p, err
	}
	if strings.EqualFold(match[2], "S") {
		p.Lat = -p.Lat
	}
	if strings.EqualFold(match[4], "W") {
		p.Lon = -p.Lon
	}
	symbol, comment := text[len(match[0])-1], text[len(match[0]):]
	if motion := courseAndKnot.FindStringSubmatch(comment); motion != nil && symbol != weatherSymbol && motion[0] != "000/000" {
		course, _ := strconv.Atoi(motion[1]) // dots and spaces are unknown, as 0 is
		p.Course = courseOf(course)
		if knots, err := strconv.Atoi(motion[2]); err == nil {
			p.Speed = new(float64(knots) * kmhPerKnot)
		}
	}
	readComment(&p, comment)
	return p, nil
}

// fromDigits reads DDMMmm and DDDMMmm. A sender blurs its place by sending spaces for the
// latitude's last digits; that gives the middle of the box, and half its height as the accuracy.
func fromDigits(lat, lon string) (source.Position, error) {
	boxMinutes := [...]float64{0, 0.1, 1, 10, 60}
	blanks := len(lat) - len(strings.TrimRight(lat, " "))
	if blanks >= len(boxMinutes) {
		return source.Position{}, fmt.Errorf("the latitude %q lacks its degrees", lat)
	}
	half := boxMinutes[blanks] / 2
	degrees := func(digits string) (float64, error) {
		n, err := strconv.Atoi(digits[:len(digits)-blanks] + strings.Repeat("0", blanks))
		if err != nil || n%10000 >= 6000 {
			return 0, fmt.Errorf("%q is not degrees and minutes", digits)
		}
		return float64(n/10000) + (float64(n%10000)/100+half)/60, nil
	}
	north, latErr := degrees(lat)
	east, lonErr := degrees(lon)
	p := source.Position{Lat: north, Lon: east}
	if blanks > 0 {
		p.Accuracy = new(half * metresPerMinute)
	}
	return p, cmp.Or(latErr, lonErr)
}

// courseOf takes 0 for unknown and 360 for north.
func courseOf(degrees int) *float64 {
	if degrees < 1 || degrees > 360 {
		return nil
	}
	return new(float64(degrees % 360))
}

// readComment adds the altitude and the extra precision that a comment may hold.
func readComment(p *source.Position, comment string) {
	comment = telemetry.ReplaceAllString(comment, "")
	if match := altitudeFeet.FindStringSubmatch(comment); match != nil {
		feet, _ := strconv.Atoi(match[1]) // the pattern has checked it
		p.Altitude = new(float64(feet) * metresPerFoot)
	}
	match := extraDigits.FindStringSubmatch(comment)
	if match == nil || p.Accuracy != nil {
		return
	}
	for i, coordinate := range []*float64{&p.Lat, &p.Lon} {
		var minutes float64
		if digits := match[1]; digits != "" {
			minutes = float64(digits[i]-'0') / 1000
		} else {
			minutes = float64(match[2][i]-'!') / 91 / 100
		}
		*coordinate += math.Copysign(minutes/60, *coordinate)
	}
}
