package xmlfile

import (
	"bytes"
	"unicode"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// setEffort takes a value whose name is one that GPX extensions, TCX or KML give to
// heart rate, cadence or power. A bad value is unknown.
func setEffort(e *track.Effort, name, text []byte) {
	var field *track.Measure
	var lower [16]byte
	if len(name) > len(lower) {
		return
	}
	for i, c := range name {
		lower[i] = byte(unicode.ToLower(rune(c)))
	}
	switch string(lower[:len(name)]) {
	case "hr", "heartrate", "heart_rate", "heartratebpm":
		field = &e.HeartRate
	case "cad", "cadence", "runcadence":
		field = &e.Cadence
	case "power", "powerinwatts", "watts":
		field = &e.Power
	default:
		return
	}
	*field, _ = scalar.ParseMeasure(bytes.TrimSpace(text), 1)
}
