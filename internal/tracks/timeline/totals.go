package timeline

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/segment"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

// Travel is the movement within some time. A trip that crosses its edge gives
// it a share of distance and moving time, and counts where it starts.
type Travel struct {
	Meters float64 `json:"distance_m"`
	Moving float64 `json:"moving_s"`
	Trips  int64   `json:"trips"`
}

// Total is the travel of one day, month or year.
type Total struct {
	Period string `json:"period"` // 2025-06-15, 2025-06 or 2025
	Travel
}

// Extent is the travel within a range, and the area of its trips and stays.
type Extent struct {
	Bounds *[4]float64 `json:"bounds"` // as for a Trip; nil if there is nothing
	Travel
}

var periodLayouts = map[string]string{"day": "2006-01-02", "month": "2006-01", "year": "2006"}

// Totals returns, in order, each "day", "month" or "year" of the zone in which
// one of the devices was seen.
func (s *Service) Totals(ctx context.Context, devices []storage.Device, r storage.Range, by string, zone *time.Location) ([]Total, error) {
	layout, ok := periodLayouts[by]
	if !ok {
		return nil, fault.New(fault.Invalid, "totals are by day, month or year, not by %.40q", by)
	}
	if _, err := s.refresh(ctx, devices...); err != nil {
		return nil, err
	}
	sums := map[string]*segment.Slot{}
	var period []byte
	err := s.summaries(ctx, devices, r, func(summary *segment.Summary) {
		for _, slot := range summary.Slots {
			period = time.UnixMilli(slot.Start).In(zone).AppendFormat(period[:0], layout)
			if sums[string(period)] == nil {
				sums[string(period)] = new(segment.Slot)
			}
			add(sums[string(period)], slot)
		}
	})
	totals := make([]Total, 0, len(sums))
	for _, period := range slices.Sorted(maps.Keys(sums)) {
		totals = append(totals, Total{period, travel(*sums[period])})
	}
	return totals, err
}

// Extent returns what a map of r has to show. Spikes do not widen it.
func (s *Service) Extent(ctx context.Context, devices []storage.Device, r storage.Range) (Extent, error) {
	if _, err := s.refresh(ctx, devices...); err != nil {
		return Extent{}, err
	}
	box, sum, err := s.survey(ctx, devices, r)
	extent := Extent{Travel: travel(sum)}
	if !box.Empty() {
		extent.Bounds = new(box.Degrees())
	}
	return extent, err
}

func (s *Service) survey(ctx context.Context, devices []storage.Device, r storage.Range) (box track.Box, sum segment.Slot, err error) {
	err = s.summaries(ctx, devices, r, func(summary *segment.Summary) {
		for _, e := range summary.Episodes {
			box = box.Union(e.Box)
		}
		for _, slot := range summary.Slots {
			add(&sum, slot)
		}
	})
	return box, sum, err
}

func (s *Service) summaries(ctx context.Context, devices []storage.Device, r storage.Range, each func(*segment.Summary)) error {
	for _, d := range devices {
		if err := s.store.Summaries(ctx, d.ID, r, each); err != nil {
			return err
		}
	}
	return nil
}

func add(sum *segment.Slot, slot segment.Slot) {
	sum.Millimeters += slot.Millimeters
	sum.Moving += slot.Moving
	sum.Trips += slot.Trips
}

func travel(sum segment.Slot) Travel {
	return Travel{units(sum.Millimeters), units(sum.Moving), sum.Trips}
}
