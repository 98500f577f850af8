package demo

import (
	"context"
	"log/slog"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/wait"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/tracks/ingest"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/tracksim"
)

const (
	roverCall   = "HB9QRV"
	roverDevice = "rover"

	roverCallsEvery = 90 * time.Second
	// stopLasts is the first stop, and the second until the demo starts.
	stopLasts = 66 * time.Minute
	// setUp is how long an antenna takes to put up or take down.
	setUp    = 5 * time.Minute
	bandTime = 12 * time.Minute
)

// legs are the rover's drives: from Zug over the lake to the Bachtel, and on to the foot of the Säntis.
var legs = [2][]orb.Point{
	{tour[0], {8.58, 47.21}, {8.68, 47.21}, {8.78, 47.2}, {8.82, 47.228}, {8.86, 47.27}, {8.886, 47.295}},
	{{8.886, 47.295}, {8.92, 47.275}, {8.98, 47.24}, {9.08, 47.3}, {9.19, 47.23}, {9.27, 47.25}, {9.317, 47.256}},
}

// strengths say how well each stop gets out.
var strengths = [2]float64{12, 26}

var roverBands = []band{band40, band30, band20, band17, band15}

// outing returns the rover's two drives, timed so that the second ended stopLasts before start.
func outing(start time.Time) (drives [2][]track.Position) {
	end := start
	for i, leg := range slices.Backward(legs[:]) {
		drive := slices.Collect(tracksim.Drive(uint64(i), start, 55, leg...))
		late := drive[len(drive)-1].At().Sub(end.Add(-stopLasts)).Milliseconds()
		for j := range drive {
			drive[j].Time -= late
		}
		drives[i], end = drive, drive[0].At()
	}
	return drives
}

// rover returns the reports of the rover's call at a time, if it is on the air then.
func (s *Simulation) rover(r *rand.Rand, at time.Time, most int) []spot.Spot {
	sig, onAir := s.roverSignal(at)
	if !onAir {
		return nil
	}
	return s.reports(r, sig, at, max(most*int(sig.strength)/int(strengths[1]), 1))
}

func (s *Simulation) roverSignal(at time.Time) (signal, bool) {
	for i, drive := range s.outing {
		onAir := at.Sub(drive[len(drive)-1].At().Add(setUp))
		if onAir < 0 || i == 0 && onAir > stopLasts-2*setUp {
			continue
		}
		here := station{roverCall + "/P", legs[i][len(legs[i])-1]}
		return signal{here, roverBands[int(onAir/bandTime)%len(roverBands)], 22, 22, strengths[i]}, true
	}
	return signal{}, false
}

// Park returns a task that has the rover report now and then from its last
// stop, so that its stay lasts as long as the demo.
func (s *Simulation) Park(in *ingest.Service, log *slog.Logger) func(context.Context) {
	return func(ctx context.Context) {
		for last := s.outing[1][len(s.outing[1])-1]; ; {
			last.Time = time.Now().Truncate(time.Second).UnixMilli()
			if _, err := in.Post(ctx, auth.LocalUser, roverDevice, []track.Position{last}); err != nil && ctx.Err() == nil {
				log.Warn("the simulated rover could not post", "error", err)
			}
			if !wait.For(ctx, 5*time.Minute) {
				return
			}
		}
	}
}
