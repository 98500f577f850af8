package track

import "unsafe"

// Reading describes one Measure field of Position.
type Reading struct {
	Name    string // its key in records and exports, with its unit
	Meaning string // its name among the meanings of a CSV column
	Column  string // in the positions table
	Whole   bool   // it has no decimals, and is stored as it is and not in thousandths
	Signed  bool   // a negative value is real, and not an app's way to say "unknown"

	// An accessor function would move every Position that it sees to the heap.
	offset uintptr
}

// Readings lists every Measure field of Position. File readers, writers and
// storage all follow it. Add new rows at the end: files keep this order.
var Readings = [...]*Reading{
	{Name: "speed_kmh", Meaning: "speed", Column: "speed_kmh_e3", offset: unsafe.Offsetof(Position{}.Speed)},
	{Name: "altitude_m", Meaning: "altitude", Column: "altitude_m_e3", Signed: true, offset: unsafe.Offsetof(Position{}.Altitude)},
	{Name: "course_deg", Meaning: "course", Column: "course_deg_e3", offset: unsafe.Offsetof(Position{}.Course)},
	{Name: "satellites", Meaning: "satellites", Column: "satellites", Whole: true, offset: unsafe.Offsetof(Position{}.Satellites)},
	{Name: "hdop", Meaning: "hdop", Column: "hdop_e3", offset: unsafe.Offsetof(Position{}.HDOP)},
	{Name: "fix_quality", Meaning: "fix_quality", Column: "fix_quality", Whole: true, offset: unsafe.Offsetof(Position{}.FixQuality)},
	{Name: "accuracy", Meaning: "accuracy", Column: "accuracy_m_e3", offset: unsafe.Offsetof(Position{}.Accuracy)},
	{Name: "battery_pct", Meaning: "battery", Column: "battery_pct_e3", offset: unsafe.Offsetof(Position{}.Battery)},
}

// LoggerReadings is how many of the first Readings an SD-card logger records.
const LoggerReadings = 6

// Of returns the field of p that holds the reading.
func (r *Reading) Of(p *Position) *Measure {
	return (*Measure)(unsafe.Add(unsafe.Pointer(p), r.offset))
}

// ReadingNamed returns the reading with that Name, or nil.
func ReadingNamed[T string | []byte](name T) *Reading {
	for _, r := range Readings {
		if r.Name == string(name) {
			return r
		}
	}
	return nil
}
