package source

import (
	"context"
	"time"
)

// Tracks is the way from a linked call to its user's devices.
type Tracks interface {
	// Add stores a position in the device that is named after sender, such as K1ZZQ-9.
	Add(ctx context.Context, sender string, p Position) error
	// Grid returns the six-character square in which the track has a call now, or "" if it cannot say.
	Grid(ctx context.Context, call string) (string, error)
}

// Position is where a station says that it is. A nil reading is unknown.
type Position struct {
	At       time.Time
	Lat, Lon float64
	Speed    *float64 // km/h
	Course   *float64 // degrees from north
	Altitude *float64 // metres
	Accuracy *float64 // metres
}
