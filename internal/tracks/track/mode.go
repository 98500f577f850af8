package track

import (
	"fmt"
	"slices"
	"strings"
)

// Mode is a way of travelling. Derived data holds its number.
type Mode uint8

// The modes. Only those up to Flight are ever guessed.
const (
	Unknown Mode = iota
	Walk
	Run
	Bike
	Vehicle
	Flight
	Car
	Bus
	Train
	Boat
	Ski
	Swim
	Other

	ModeCount = iota
)

// ModeNames are the modes as the API spells them, in order.
var ModeNames = [ModeCount]string{"unknown", "walk", "run", "bike", "vehicle", "flight", "car", "bus", "train", "boat", "ski", "swim", "other"}

func (m Mode) String() string { return ModeNames[m] }

// MarshalText gives the mode's name.
func (m Mode) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText takes one of ModeNames. No text is Unknown.
func (m *Mode) UnmarshalText(text []byte) error {
	i := slices.Index(ModeNames[:], string(text))
	if i < 0 && len(text) > 0 {
		return fmt.Errorf("the mode is %.40q; it must be one of %s", text, strings.Join(ModeNames[:], ", "))
	}
	*m = Mode(max(i, 0))
	return nil
}

// modeWords are parts of what files and apps call each mode. The first that
// fits counts, so that motorcycling is not cycling.
var modeWords = []struct {
	mode  Mode
	words []string
}{
	{Other, []string{"cable", "gondola", "funicular", "skat", "horse", "wheelchair"}},
	{Car, []string{"passenger", "taxi"}},
	{Vehicle, []string{"vehicle", "motor", "automotive", "driving"}},
	{Bike, []string{"cycl", "bike", "biking", "ride"}},
	{Run, []string{"run", "jog"}},
	{Walk, []string{"walk", "foot", "hik", "mountaineering"}},
	{Bus, []string{"bus"}},
	{Train, []string{"subway", "tram", "rail", "metro"}},
	{Flight, []string{"fly", "flight", "plane", "gliding"}},
	{Boat, []string{"boat", "ferry", "sail", "kayak", "rowing", "canoe", "paddl"}},
	{Ski, []string{"ski", "snowboard"}},
	{Swim, []string{"swim"}},
}

// ModeCalled returns the mode that another program means by a word, such as
// IN_PASSENGER_VEHICLE or trail_running, or Unknown.
func ModeCalled(text string) Mode {
	text = strings.ToLower(text)
	// Whole words, as "training" is no train and "cardio" no car.
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return r < 'a' || r > 'z' }) {
		if word == "car" || word == "train" {
			return Mode(slices.Index(ModeNames[:], word))
		}
	}
	if strings.Contains(text, "navigation") || strings.Contains(text, "unknown") {
		return Unknown // what an app is set up for says nothing about one position
	}
	for _, row := range modeWords {
		if slices.ContainsFunc(row.words, func(word string) bool { return strings.Contains(text, word) }) {
			return row.mode
		}
	}
	return Unknown
}
