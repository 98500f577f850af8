package scalar

// Factors to km/h and to metres, by the unit as LettersAndDigits spells it.
var (
	SpeedFactors = map[string]float64{
		"kmh": 1, "kph": 1, "kmph": 1, "kmhr": 1, "ms": KmhPerMS, "mps": KmhPerMS, "msec": KmhPerMS,
		"mph": 1.609344, "mih": 1.609344, "mh": 0.001,
		"knots": KmhPerKnot, "knot": KmhPerKnot, "kn": KmhPerKnot, "kt": KmhPerKnot, "kts": KmhPerKnot,
	}
	LengthFactors = map[string]float64{
		"m": 1, "meter": 1, "meters": 1, "metre": 1, "metres": 1, "ft": 0.3048, "feet": 0.3048,
		"km": 1000, "cm": 0.01, "mm": 0.001,
	}
)

// Speeds in km/h.
const (
	KmhPerKnot = 1.852
	KmhPerMS   = 3.6 // a metre a second
)
