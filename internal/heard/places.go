package heard

import (
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
	"github.com/wavetrail/wavetrail/storage"
)

// MaxPlaces is the length of the longest list of operating places.
const MaxPlaces = 10_000

const (
	samePlace = 0.25 // kilometres between two stays
	// sameStretch is the longest silence within one stretch on the move.
	sameStretch = 30 * time.Minute
)

// OperatingPlace sums up the reports from one place, or from one stretch on the move.
type OperatingPlace struct {
	stations.Place
	Town       string    `json:"town"`
	Moving     bool      `json:"moving"`
	Start      time.Time `json:"start"`
	End        time.Time `json:"end"`
	Seconds    int64     `json:"duration_s"`
	Reports    int       `json:"reports"`
	Receivers  int       `json:"receivers"`
	Bands      []string  `json:"bands"`
	MedianSNR  *float64  `json:"median_snr_db"`
	Kilometers *float64  `json:"farthest_km"`
	Farthest   string    `json:"farthest"`

	receivers map[string]bool
	snrs      map[int]int // how many reports have each
	stayed    int64       // milliseconds, up to counted
	counted   int64
}

// Places returns the operating places in the order they were first used.
func (s *Service) Places(ctx context.Context, q Query) ([]*OperatingPlace, error) {
	rows := []*OperatingPlace{}
	var row *OperatingPlace
	for r, err := range s.Reports(ctx, q) {
		if err != nil {
			return nil, err
		}
		if r.From == nil {
			continue
		}
		if row == nil || !row.takes(r) {
			if i := slices.IndexFunc(rows, func(p *OperatingPlace) bool { return !p.Moving && p.takes(r) }); i >= 0 {
				row = rows[i]
			} else if len(rows) == MaxPlaces {
				return nil, fault.New(fault.TooLarge, "there are more than %d operating places; ask for a shorter range", MaxPlaces)
			} else {
				row = s.newPlace(r)
				rows = append(rows, row)
			}
		}
		row.add(r, q.Range)
	}
	for _, row := range rows {
		row.finish()
	}
	return rows, nil
}

func (s *Service) newPlace(r *Report) *OperatingPlace {
	p := &OperatingPlace{Place: *r.From, Start: r.Spot.At, Bands: []string{}, receivers: map[string]bool{}, snrs: map[int]int{}}
	if p.Source == stations.ByTrack {
		p.Town, _ = s.Towns.Nearest(int32(math.Round(p.Lat*1e7)), int32(math.Round(p.Lon*1e7)))
		p.Moving = !p.Parked
	}
	return p
}

func (p *OperatingPlace) takes(r *Report) bool {
	switch {
	case p.Source != stations.ByTrack || r.From.Source != stations.ByTrack:
		return p.Place == *r.From
	case p.Moving:
		return !r.From.Parked && r.Spot.At.Sub(p.End) <= sameStretch
	}
	return r.From.Parked && p.Place.Kilometers(r.From) <= samePlace
}

func (p *OperatingPlace) add(r *Report, within storage.Range) {
	receiver := callsign.Node(r.Spot.Spotter)
	p.End = r.Spot.At
	p.Reports++
	p.receivers[receiver] = true
	if band := r.Spot.Band(); band != "" && !slices.Contains(p.Bands, band) {
		p.Bands = append(p.Bands, band)
	}
	if r.Spot.SNR.Known {
		p.snrs[r.Spot.SNR.Value]++
	}
	if r.Kilometers != nil && (p.Kilometers == nil || *r.Kilometers > *p.Kilometers) {
		p.Kilometers, p.Farthest = r.Kilometers, receiver
	}
	if since, until := max(r.stay.since, within.From, p.counted), min(r.stay.until, within.To); until > since {
		p.stayed, p.counted = p.stayed+until-since, until
	}
}

func (p *OperatingPlace) finish() {
	p.Receivers = len(p.receivers)
	p.Seconds = p.stayed / 1000
	if !p.Parked {
		p.Seconds = p.End.Unix() - p.Start.Unix()
	}
	total := 0
	for _, n := range p.snrs {
		total += n
	}
	seen, sum := 0, 0
	for _, snr := range slices.Sorted(maps.Keys(p.snrs)) {
		for _, middle := range [...]int{(total - 1) / 2, total / 2} {
			if seen <= middle && middle < seen+p.snrs[snr] {
				sum += snr
			}
		}
		seen += p.snrs[snr]
	}
	if total > 0 {
		p.MedianSNR = new(float64(sum) / 2)
	}
}
