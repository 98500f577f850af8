package feeds

import (
	"context"
	"math"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

// Limits of searching the recent spots.
const (
	// MaxSearched is how many spots a search by filter looks through.
	MaxSearched     = 200_000
	previewSearched = 20_000
	previewResults  = 50
)

// Heard is a stored spot, with the filters that it passes now and its public places.
type Heard struct {
	spotstore.Stored
	Filters []string        `json:"filters"`
	From    *stations.Place `json:"from"`
	To      *stations.Place `json:"to"`
}

// Recent returns the newest limit spots of q, and only those that pass the
// named filter if there is one.
func (s *Service) Recent(ctx context.Context, q spotstore.Query, filter string, limit int) ([]Heard, error) {
	set, wanted, err := s.compiledFilter(ctx, filter)
	if err != nil {
		return nil, err
	}
	atlas := s.options.Stations.Atlas()
	found := []Heard{}
	searched := 0
	for stored, err := range s.store.Newest(ctx, q) {
		if err != nil {
			return nil, err
		}
		if wanted.Match(&stored.Spot) {
			names, _ := set.match(&stored.Spot)
			found = append(found, Heard{stored, names, atlas.Sender(&stored.Spot), atlas.Receiver(&stored.Spot)})
		}
		searched++
		if len(found) == limit || searched == MaxSearched {
			break
		}
	}
	return found, nil
}

// compiledFilter returns a filter and the set that has it. The empty name gives a filter that passes every spot.
func (s *Service) compiledFilter(ctx context.Context, filter string) (*filterSet, *spot.Filter, error) {
	if filter == "" {
		return s.filters.Load(), spot.Compile(spot.FilterSpec{Sources: spot.PublicSources}, nil, nil), nil
	}
	set, err := s.setWith(ctx, filter)
	if err != nil {
		return nil, nil, err
	}
	return set, set.compiled[set.find(filter)], nil
}

// Preview is what a filter would have taken of the newest spots.
type Preview struct {
	Searched int         `json:"searched"`
	Matched  int         `json:"matched"`
	Spots    []spot.Spot `json:"spots"` // the newest few of them
	Note     string      `json:"note,omitzero"`
}

// Preview tries a filter without saving it. It fetches nothing, because any
// member may ask for one.
func (s *Service) Preview(ctx context.Context, spec spot.FilterSpec) (Preview, error) {
	if err := spec.Validate(); err != nil {
		return Preview{}, fault.Wrap(fault.Invalid, err)
	}
	preview := Preview{Spots: []spot.Spot{}}
	listed := s.loadedList(spec.PoloNotesURL)
	if spec.PoloNotesURL != "" && listed == nil {
		preview.Note = "The list of calls is fetched once the filter is saved; until then nothing matches."
	}
	filter := spot.Compile(spec, listed, s.options.Stations.CountryOf)
	for stored, err := range s.store.Newest(ctx, spotstore.Query{To: math.MaxInt64}) {
		if err != nil {
			return Preview{}, err
		}
		if filter.Match(&stored.Spot) {
			preview.Matched++
			if len(preview.Spots) < previewResults {
				preview.Spots = append(preview.Spots, stored.Spot)
			}
		}
		preview.Searched++
		if preview.Searched == previewSearched {
			break
		}
	}
	return preview, nil
}
