package heard

import (
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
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
	Park       string    `json:"park"`
	ParkName   string    `json:"park_name"`
	Moving     bool      `json:"moving"`
	Start      time.Time `json:"start"`
	End        time.Time `json:"end"`
	Seconds    int64     `json:"duration_s"`
	Reports    int       `json:"reports"`
	Receivers  int       `json:"receivers"`
	Bands      []string  `json:"bands"`
	MedianSNR  *float64  `json:"median_snr_db"`
	SNRMode    spot.Mode `json:"snr_mode"` // of MedianSNR: the mode with the most signal reports
	Kilometers *float64  `json:"farthest_km"`
	Farthest   string    `json:"farthest"`

	receivers map[string]bool
	snrs      map[spot.Mode]tally
	stayed    int64 // milliseconds, up to counted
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
	p := &OperatingPlace{Place: *r.From, Start: r.Spot.At, Bands: []string{}, receivers: map[string]bool{}, snrs: map[spot.Mode]tally{}}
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
	s := &r.Spot
	p.End = s.At
	if since, until := max(r.stay.since, within.From, p.counted), min(r.stay.until, within.To); until > since {
		p.stayed, p.counted = p.stayed+until-since, until
	}
	if band := s.Band(); band != "" && !slices.Contains(p.Bands, band) {
		p.Bands = append(p.Bands, band)
	}
	if s.Park != "" && p.ParkName == "" && !p.Moving {
		p.Park, p.ParkName = s.Park, s.ParkName
	}
	if r.Receiver == "" {
		return
	}
	p.Reports++
	p.receivers[r.Receiver] = true
	if s.SNR.Known {
		if p.snrs[s.Mode] == nil {
			p.snrs[s.Mode] = tally{}
		}
		p.snrs[s.Mode][s.SNR.Value]++
	}
	if r.Kilometers != nil && (p.Kilometers == nil || *r.Kilometers > *p.Kilometers) {
		p.Kilometers, p.Farthest = r.Kilometers, r.Receiver
	}
}

func (p *OperatingPlace) finish() {
	p.Receivers = len(p.receivers)
	p.Seconds = p.stayed / 1000
	if !p.Parked {
		p.Seconds = p.End.Unix() - p.Start.Unix()
	}
	// Each mode measures its signal in another bandwidth, so a median is of one mode.
	most := 0
	for _, mode := range slices.Sorted(maps.Keys(p.snrs)) {
		if total := p.snrs[mode].total(); total > most {
			most = total
			p.SNRMode = mode
			p.MedianSNR = new(p.snrs[mode].median())
		}
	}
}

// tally holds how many reports have each value.
type tally map[int]int

func (t tally) total() (total int) {
	for _, n := range t {
		total += n
	}
	return total
}

func (t tally) median() float64 {
	total := t.total()
	seen, sum := 0, 0
	for _, value := range slices.Sorted(maps.Keys(t)) {
		for _, middle := range [...]int{(total - 1) / 2, total / 2} {
			if seen <= middle && middle < seen+t[value] {
				sum += value
			}
		}
		seen += t[value]
	}
	return float64(sum) / 2
}
