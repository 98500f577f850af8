package timeline

import (
	"context"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

// effortProbes is how many samples are looked up to learn whether a profile has
// any effort. Most have none, and are spared a second reading of their positions.
const effortProbes = 16

// AddEffort gives the samples of a profile the heart rate, cadence and power of
// their positions. It is a step of its own, so that share links do not show them.
func (s *Service) AddEffort(ctx context.Context, d storage.Device, samples []Sample) error {
	for i := 0; i < len(samples); i += len(samples)/effortProbes + 1 {
		found, err := s.fillEffort(ctx, d, samples[i:i+1])
		if err != nil {
			return err
		}
		if found {
			_, err := s.fillEffort(ctx, d, samples)
			return err
		}
	}
	return nil
}

// fillEffort reads the positions from the first sample to the last.
func (s *Service) fillEffort(ctx context.Context, d storage.Device, samples []Sample) (found bool, err error) {
	r := storage.Range{From: samples[0].Time.UnixMilli(), To: samples[len(samples)-1].Time.UnixMilli() + 1}
	for p, err := range s.db.Positions(ctx, d.ID, r) {
		if err != nil {
			return false, err
		}
		for samples[0].Time.UnixMilli() < p.Time {
			samples = samples[1:]
		}
		if samples[0].Time.UnixMilli() > p.Time {
			continue
		}
		if effort := track.EffortIn(p.Extra); effort != (track.Effort{}) {
			samples[0].HeartRate = optional(effort.HeartRate)
			samples[0].Cadence = optional(effort.Cadence)
			samples[0].Power = optional(effort.Power)
			found = true
		}
	}
	return found, nil
}

// optional returns nil for an unknown reading.
func optional(m track.Measure) *float64 {
	if !m.Known() {
		return nil
	}
	return new(m.Float())
}
