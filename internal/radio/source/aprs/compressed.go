package aprs

import (
	"fmt"
	"math"
	"regexp"

	"github.com/wavetrail/wavetrail/internal/radio/source"
)

// compressedForm is a symbol table, two coordinates, a symbol, two bytes of readings, and their type.
var compressedForm = regexp.MustCompile(`^[/\\A-Za-j]([!-{]{4})([!-{]{4})([!-~])([ -~]{2})([ -~])`)

func parseCompressed(text string) (source.Position, error) {
	const (
		fixSource = 0x18 // bits of the type
		fromGGA   = 0x10 // a sentence that gives an altitude
	)
	match := compressedForm.FindStringSubmatch(text)
	if match == nil {
		return source.Position{}, fmt.Errorf("%.13q is not a compressed position", text)
	}
	p := source.Position{Lat: 90 - base91(match[1])/380926, Lon: base91(match[2])/190463 - 180}
	symbol, readings, kind := match[3][0], match[4], match[5][0]-'!'
	switch {
	case readings[0] == ' ' || readings[1] == ' ':
	case kind&fixSource == fromGGA:
		p.Altitude = new(math.Pow(1.002, base91(readings)) * metresPerFoot)
	case readings[0] <= 'z' && symbol != weatherSymbol: // { would be a radio range
		p.Course = new(4 * base91(readings[:1]))
		p.Speed = new((math.Pow(1.08, base91(readings[1:])) - 1) * kmhPerKnot)
	}
	readComment(&p, text[len(match[0]):])
	return p, nil
}

func base91(digits string) (value float64) {
	for _, digit := range []byte(digits) {
		value = value*91 + float64(digit-'!')
	}
	return value
}
