package feeds

import (
	"context"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

// MaxStations is the length of the longest list of stations.
const MaxStations = 5000

// Activity is how busy each band has been.
type Activity struct {
	From  time.Time      `json:"from"`
	Step  int            `json:"step_s"`
	Steps int            `json:"steps"`
	Bands []BandActivity `json:"bands"`
}

// BandActivity has a count for each step.
type BandActivity struct {
	Band   string  `json:"band"`
	Total  int64   `json:"total"`
	Counts []int64 `json:"counts"`
}

// Activity counts the spots of some hours, up to the step that holds now.
func (s *Service) Activity(ctx context.Context, now time.Time, hours int) (Activity, error) {
	const mostSteps = 96
	span, step := time.Duration(hours)*time.Hour, time.Hour
	for _, finer := range []time.Duration{30 * time.Minute, 15 * time.Minute, 5 * time.Minute, time.Minute} {
		if span/finer <= mostSteps {
			step = finer
		}
	}
	a := Activity{now.UTC().Truncate(step).Add(step - span), int(step.Seconds()), int(span / step), []BandActivity{}}
	counts, err := s.store.CountByBand(ctx, a.From, step, a.Steps)
	for i, band := range spot.Bands() {
		var total int64
		for _, n := range counts[i] {
			total += n
		}
		if total > 0 {
			a.Bands = append(a.Bands, BandActivity{band.Name, total, counts[i]})
		}
	}
	return a, err
}

// StationQuery selects the reports that Stations sums up.
type StationQuery struct {
	spotstore.Query
	Filter, Band string
	// Near, if set, leaves only receivers within Kilometers of it.
	Near       *stations.Place
	Kilometers float64
}

// Station is all the reports of one call. Its frequency, band and mode are the last one's,
// and BestSNR is of that mode.
type Station struct {
	Call         string          `json:"call"`
	Skimmers     int             `json:"skimmers"`
	Spots        int             `json:"spots"`
	BestSNR      *int            `json:"best_snr_db"`
	Last         time.Time       `json:"last"`
	FrequencyKHz float64         `json:"frequency_khz"`
	Band         string          `json:"band"`
	Mode         spot.Mode       `json:"mode"`
	Bands        []string        `json:"bands"`
	From         *stations.Place `json:"from"`
}

// Stations returns a row for each call, the latest heard first.
func (s *Service) Stations(ctx context.Context, q StationQuery) ([]*Station, error) {
	_, wanted, err := s.compiledFilter(ctx, q.Filter)
	if err != nil {
		return nil, err
	}
	atlas, searched := s.options.Stations.Atlas(), 0
	rows := []*Station{}
	byCall := map[string]*Station{}
	pairs := map[[2]string]bool{} // of a call and a skimmer that heard it
	for stored, err := range s.store.Newest(ctx, q.Query) {
		if err != nil {
			return nil, err
		}
		searched++
		if searched > MaxSearched {
			break
		}
		heard, band := &stored.Spot, stored.Spot.Band()
		if q.Band != "" && band != q.Band || !wanted.Match(heard) || q.Near != nil && !q.isNear(atlas.Receiver(heard)) {
			continue
		}
		row := byCall[heard.DXCall]
		if row == nil {
			if len(rows) == MaxStations {
				continue
			}
			row = &Station{Call: heard.DXCall, Last: heard.At, FrequencyKHz: heard.FrequencyKHz, Band: band, Mode: heard.Mode, Bands: []string{}}
			rows = append(rows, row)
			byCall[row.Call] = row
		}
		row.Spots++
		if pair := [2]string{row.Call, heard.Receiver()}; pair[1] != "" && !pairs[pair] {
			pairs[pair] = true
			row.Skimmers++
		}
		if heard.SNR.Known && heard.Mode == row.Mode && (row.BestSNR == nil || heard.SNR.Value > *row.BestSNR) {
			row.BestSNR = new(heard.SNR.Value)
		}
		if band != "" && !slices.Contains(row.Bands, band) {
			row.Bands = append(row.Bands, band)
		}
		// Only some of a station's spots carry its grid.
		if row.Spots == 1 || heard.Grid != "" && (row.From == nil || row.From.Source != stations.ByGrid) {
			row.From = atlas.Sender(heard)
		}
	}
	return rows, nil
}

// isNear does not take the middle of a country for a receiver's place.
func (q *StationQuery) isNear(receiver *stations.Place) bool {
	return receiver != nil && receiver.Source != stations.ByPrefix && q.Near.Kilometers(receiver) <= q.Kilometers
}
