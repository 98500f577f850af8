package scalar

import "cmp"

// Factors to km/h and to metres, by the unit as LettersAndDigits spells it.
var (
	SpeedFactors = withSpeltOutSpeeds(map[string]float64{
		"kmh": 1, "kph": 1, "kmph": 1, "kmhr": 1, "ms": KmhPerMS, "mps": KmhPerMS, "msec": KmhPerMS,
		"mph": 1.609344, "mih": 1.609344, "mh": 0.001,
		"knots": KmhPerKnot, "knot": KmhPerKnot, "kn": KmhPerKnot, "kt": KmhPerKnot, "kts": KmhPerKnot,
	})
	LengthFactors = map[string]float64{
		"m": 1, "meter": 1, "meters": 1, "metre": 1, "metres": 1, "ft": 0.3048, "feet": 0.3048, "foot": 0.3048,
		"yd": 0.9144, "yards": 0.9144, "mi": 1609.344, "mile": 1609.344, "miles": 1609.344,
		"kilometer": 1000, "kilometers": 1000, "kilometre": 1000, "kilometres": 1000,
		"km": 1000, "cm": 0.01, "mm": 0.001,
	}
)

// withSpeltOutSpeeds adds every length in every time, such as "Meters/second" and "miles per hour".
func withSpeltOutSpeeds(factors map[string]float64) map[string]float64 {
	perHour := map[string]float64{"s": 3600, "sec": 3600, "second": 3600, "min": 60, "minute": 60, "h": 1, "hr": 1, "hour": 1}
	for length, metres := range LengthFactors {
		for time, times := range perHour {
			for _, unit := range []string{length + time, length + "per" + time} {
				factors[unit] = cmp.Or(factors[unit], metres*times/1000)
			}
		}
	}
	return factors
}

// Speeds in km/h.
const (
	KmhPerKnot = 1.852
	KmhPerMS   = 3.6 // a metre a second
)
