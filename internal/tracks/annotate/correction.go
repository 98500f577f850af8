package annotate

import (
	"errors"
	"fmt"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

// The kinds of correction.
const (
	NoStay    = "no_stay" // the stay at that time and place was none
	AddedStay = "stay"    // there was a stay at that time and place
)

// Correction overrules the stays that were derived.
type Correction struct {
	ID   int64  `json:"id"`
	Kind string `json:"kind"`
	Span
	Lat float64 `json:"lat"`
	Lon float64 `json:"lon"`
}

// Corrections are the stored corrections.
var Corrections = Kind[Correction]{
	name: "correction", max: 20_000, ID: func(c *Correction) *int64 { return &c.ID }, check: (*Correction).check,
	subject: func(c *Correction) string { return fmt.Sprint(c.Kind, c.Range(), c.Place()) },
}

func (c *Correction) check() (storage.Range, error) {
	switch {
	case c.Kind != NoStay && c.Kind != AddedStay:
		return storage.Range{}, fmt.Errorf("the kind is %.40q; it must be %s or %s", c.Kind, NoStay, AddedStay)
	case c.Kind == AddedStay && !c.End.After(c.Start):
		return storage.Range{}, errors.New("a stay must end after it starts")
	}
	if err := checkCoordinates(c.Lat, c.Lon); err != nil {
		return storage.Range{}, err
	}
	return c.Span.check()
}

// Place returns where the stay is.
func (c *Correction) Place() track.Vertex { return vertexAt(c.Lat, c.Lon) }

// Span is the time of a trip or a stay.
type Span struct {
	Start time.Time `json:"start"`
	End   time.Time `json:"end"`
}

// Range returns the span in Unix milliseconds.
func (s Span) Range() storage.Range {
	return storage.Range{From: s.Start.UnixMilli(), To: s.End.UnixMilli()}
}

func (s *Span) check() (storage.Range, error) {
	r := s.Range()
	if r.From <= 0 || r.To < r.From || r.To > track.MaxTime {
		return r, errors.New("start and end must be times after 1970, in that order")
	}
	s.Start = time.UnixMilli(r.From).UTC()
	s.End = time.UnixMilli(r.To).UTC()
	return r, nil
}
