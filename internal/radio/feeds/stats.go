package feeds

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// stats counts what this process's feeds have sent since it started.
type stats struct {
	started                                time.Time
	spots, bytes, failures, nonSpots, lost atomic.Int64
	recorded                               atomic.Int64 // spots that the database took

	mu                     sync.Mutex
	byMode, byBand, byType map[string]int64
	snr, wpm               tally
}

func newStats() *stats {
	return &stats{
		started: time.Now(), snr: tally{}, wpm: tally{},
		byMode: map[string]int64{}, byBand: map[string]int64{}, byType: map[string]int64{},
	}
}

// countLine takes a line's length and the error of parsing it.
func (st *stats) countLine(size int, err error) {
	st.bytes.Add(int64(size))
	if errors.Is(err, spot.ErrNotSpot) {
		st.nonSpots.Add(1)
	} else if err != nil {
		st.failures.Add(1)
	}
}

func (st *stats) countSpot(s *spot.Spot) {
	st.spots.Add(1)
	st.mu.Lock()
	defer st.mu.Unlock()
	st.byMode[string(s.Mode)]++
	st.byType[s.Type.Label()]++
	if band := s.Band(); band != "" {
		st.byBand[band]++
	}
	if s.Source.Cluster() { // the summary is rbn-parser's, and other sources measure differently
		st.snr.add(s.SNR)
	}
	st.wpm.add(s.WPM)
}

func (st *stats) spotsPerSecond() float64 {
	return float64(st.spots.Load()) / max(time.Since(st.started).Seconds(), 1e-3)
}

// tally counts each value. Readings are small integers, so that is exact and stays small.
type tally map[int]uint64

func (t tally) add(r spot.Reading) {
	if r.Known {
		t[r.Value]++
	}
}

// summary returns nearest-rank quantiles, which are 0 while there is no value.
func (t tally) summary() (count uint64, sum float64, quantiles map[float64]float64) {
	for value, n := range t {
		count += n
		sum += float64(value) * float64(n)
	}
	quantiles = map[float64]float64{0.5: 0, 0.9: 0, 0.99: 0}
	values := slices.Sorted(maps.Keys(t))
	for q := range quantiles {
		rank, seen := uint64(math.Ceil(q*float64(count))), uint64(0)
		for _, value := range values {
			seen += t[value]
			if seen >= rank {
				quantiles[q] = float64(value)
				break
			}
		}
	}
	return count, sum, quantiles
}

// report logs the totals, once a feed has sent something.
func (s *Service) report(context.Context) {
	st := s.stats
	if st.bytes.Load() == 0 {
		return
	}
	st.mu.Lock()
	modes, bands := maps.Clone(st.byMode), maps.Clone(st.byBand)
	st.mu.Unlock()
	s.options.Log.Info("spot statistics", "spots", st.spots.Load(), "per_second", math.Round(st.spotsPerSecond()*10)/10,
		"parse_failures", st.failures.Load(), "other_lines", st.nonSpots.Load(), "lost", st.lost.Load(), "modes", modes, "bands", bands)
}
