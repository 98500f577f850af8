package aprs

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/wavetrail/wavetrail/internal/radio/source"
)

var (
	micEDestination = regexp.MustCompile(`^[0-9A-LP-Z]{3}[0-9LP-Z]{3}(-\d+)?$`)
	// micEData is the longitude, the speed and course, a symbol and its table.
	micEData = regexp.MustCompile(`^[&-\x7f][&-a][\x1c-\x7f]{4}[!-~][/\\A-Z0-9]`)
	// micEAltitude may follow a byte that names the radio's maker.
	micEAltitude = regexp.MustCompile("^[>\\]`' ]?([!-{]{3})}")
)

// parseMicE reads the format of most radios, which hides the latitude and three flags in the destination.
func parseMicE(destination, data string) (source.Position, error) {
	const dataLength, byteOffset, seaLevel = 8, 28, 10_000
	if !micEDestination.MatchString(destination) {
		return source.Position{}, fmt.Errorf("the destination %.12q is not a Mic-E latitude", destination)
	}
	if !micEData.MatchString(data) {
		return source.Position{}, fmt.Errorf("%.8q is not a Mic-E longitude, speed and symbol", data)
	}
	north, beyond100, west := destination[3] >= 'P', destination[4] >= 'P', destination[5] >= 'P'
	value := func(i int) int { return int(data[i]) - byteOffset }

	degrees := value(0)
	if beyond100 {
		degrees += 100
	}
	if degrees >= 190 {
		degrees -= 190
	} else if degrees >= 180 {
		degrees -= 80
	}
	p, err := fromDigits(strings.Map(micEDigit, destination[:6]), fmt.Sprintf("%03d%02d%02d", degrees, value(1)%60, value(2)))
	if err != nil {
		return p, err
	}
	if !north {
		p.Lat = -p.Lat
	}
	if west {
		p.Lon = -p.Lon
	}
	p.Speed = new(float64((10*value(3)+value(4)/10)%800) * kmhPerKnot)
	p.Course = courseOf((100*(value(4)%10) + value(5)) % 400)
	comment := data[dataLength:]
	if match := micEAltitude.FindStringSubmatch(comment); match != nil {
		p.Altitude = new(base91(match[1]) - seaLevel)
		comment = comment[len(match[0]):]
	}
	readComment(&p, comment)
	return p, nil
}

func micEDigit(r rune) rune {
	switch {
	case r == 'K' || r == 'L' || r == 'Z':
		return ' '
	case r >= 'P':
		return r - 'P' + '0'
	case r >= 'A':
		return r - 'A' + '0'
	}
	return r
}
