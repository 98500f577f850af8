package segment

import (
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// bands are the speeds, in km/h, at which the rules below tell modes apart.
var bands = [...]int64{7, 9, 17, 27, 38, 70, 400}

// Evidence is what a trip's mode is told from. Distances are in millimetres.
type Evidence struct {
	Stated [track.ModeCount]int64 // the distance for which a file or a phone names each mode
	Faster [len(bands)]int64      // the distance covered above each of the bands
	// Surge adds up Leg.Surge over Watched, the distance with fixes close enough together for that.
	Surge, Watched int64
}

func (e *Evidence) add(l *Leg) {
	if l.Stated != track.Unknown {
		e.Stated[l.Stated] += l.Millimeters
	}
	for i := 0; i < len(bands) && l.Steady > bands[i]*1000; i++ {
		e.Faster[i] += l.Millimeters
	}
	if l.Surge >= 0 {
		e.Surge += l.Surge
		e.Watched += l.Millimeters
	}
}

func (e *Evidence) join(other *Evidence) {
	for i := range e.Stated {
		e.Stated[i] += other.Stated[i]
	}
	for i := range e.Faster {
		e.Faster[i] += other.Faster[i]
	}
	e.Surge += other.Surge
	e.Watched += other.Watched
}

// StatedMode returns the mode that a file or a phone names for the greatest
// part of a trip, if that is at least a third of it.
func (e *Episode) StatedMode() track.Mode {
	longest := slices.Max(e.Evidence.Stated[:])
	if longest == 0 || 3*longest < e.Millimeters {
		return track.Unknown
	}
	return track.Mode(slices.Index(e.Evidence.Stated[:], longest))
}

const (
	// minGuess is the shortest trip, in millimetres, whose mode is guessed.
	minGuess = 50_000
	// Surge over distance is a mean acceleration, in m/s². Town traffic has more
	// than motorSurge, and so may a bicycle in the hills, up to hillSurge. A runner
	// who holds one pace has less than runnerSurge.
	motorSurge  = 0.12
	hillSurge   = 0.19
	runnerSurge = 0.012
)

// GuessedMode judges a trip by the share of its distance that was covered above
// certain speeds, and by how hard it accelerates. The first rule that fits counts.
func (e *Episode) GuessedMode() track.Mode {
	if e.Millimeters < minGuess || e.Moving == 0 {
		return track.Unknown
	}
	share := func(millimeters int64) float64 { return float64(millimeters) / float64(e.Millimeters) }
	above := func(kmh int64) float64 { return share(e.Evidence.Faster[slices.Index(bands[:], kmh)]) }
	average := float64(e.Millimeters) * 3.6 / float64(e.Moving)

	watched := share(e.Evidence.Watched) > 1./3
	surge := float64(e.Evidence.Surge) / (3.6 * 3.6) * 1000 / float64(max(e.Evidence.Watched, 1))
	hilly := share(e.Descent) > 0.015
	stopsAndGoes := watched && (surge > hillSurge || surge > motorSurge && !hilly)

	// Runners and slow cyclists keep the same speeds. But a run comes back to
	// where it began, or holds its pace, or goes downhill without rolling.
	loops := share(int64(track.Distance(e.From, e.To)*1000)) < 0.25
	likeARun := loops || watched && surge < runnerSurge || share(e.Descent-e.Climb) > 0.03

	switch {
	case above(400) > 0.3, average > 250:
		return track.Flight
	case above(70) > 0.15, above(38) > 0.45:
		return track.Vehicle
	case stopsAndGoes && above(17) > 0.4 && above(27) > 0.05:
		return track.Vehicle
	case !watched && (above(27) > 0.4 || above(38) > 0.15):
		return track.Vehicle
	case above(7) < 0.5 && above(17) < 0.3, above(9) < 0.2:
		return track.Walk
	case above(17) < 0.1 && likeARun:
		return track.Run
	}
	return track.Bike
}
