package demo

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/paulmach/orb/geo"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/wait"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/radio/spotfile"
	"github.com/wavetrail/wavetrail/storage"
)

const (
	// heardFor is how long the bands have been listened to when the demo starts.
	heardFor = 6 * time.Hour
	// callEvery is the mean time between two calls that a few skimmers answer.
	callEvery = 3 * time.Second
	// kmPerDecibel turns a signal's strength into its reach.
	kmPerDecibel = 290
	weakest      = 3 // dB
)

// band carries best to some distance: nearer is the skip zone, farther the signal fades.
type band struct{ cw, ft8, bestKm float64 }

var (
	band80 = band{3520, 3573, 300}
	band40 = band{7010, 7074, 550}
	band30 = band{10105, 10136, 950}
	band20 = band{14030, 14074, 1800}
	band17 = band{18070, 18100, 2400}
	band15 = band{21030, 21074, 3000}
	band10 = band{28020, 28074, 4500}
	// A band is listed once for each share of the activity.
	bands = []band{band80, band40, band40, band40, band30, band20, band20, band20, band20, band17, band15, band15, band10}
)

// signal is a station that calls CQ.
type signal struct {
	station
	band     band
	offset   float64 // kHz into the band
	wpm      int     // 0 for FT8
	strength float64 // dB at the best distance
}

// reports returns what up to most of the skimmers make of a signal.
func (s *Simulation) reports(r *rand.Rand, sig signal, at time.Time, most int) (heard []spot.Spot) {
	for _, i := range r.Perm(len(s.skimmers)) {
		skimmer := s.skimmers[i]
		km := max(geo.DistanceHaversine(sig.at, skimmer.at)/1000, 50)
		off, antenna := math.Log(km/sig.band.bestKm), float64(i*5%7-3)
		snr := int(sig.strength + antenna - 11*off*off + 2.5*r.NormFloat64())
		if snr < weakest || km > sig.strength*kmPerDecibel {
			continue
		}
		report := spot.Spot{
			Spotter: skimmer.call + "-#", DXCall: sig.call, At: at, Type: spot.CQ,
			Mode: spot.CW, FrequencyKHz: sig.band.cw + sig.offset, SNR: spot.Known(snr), WPM: spot.Known(sig.wpm),
		}
		if sig.wpm == 0 {
			report.Mode, report.FrequencyKHz, report.SNR, report.WPM = spot.FT8, sig.band.ft8, spot.Known(snr-22), spot.Reading{}
			report.Grid = sig.grid()
		}
		if heard = append(heard, report); len(heard) == most {
			break
		}
	}
	return heard
}

// anyone returns the reports of some station's call. Each keeps its frequency for a while.
func (s *Simulation) anyone(r *rand.Rand, at time.Time) []spot.Spot {
	i := r.IntN(len(s.callers))
	habit := rand.New(rand.NewPCG(uint64(i), uint64(at.Unix()+int64(i)*97)/2400))
	sig := signal{s.callers[i], bands[habit.IntN(len(bands))], float64(habit.IntN(48)) / 2, 16 + habit.IntN(18), 14 + 20*habit.Float64()}
	if habit.IntN(5) == 0 {
		sig.wpm = 0
	}
	return s.reports(r, sig, at, 1+r.IntN(5))
}

// SeedSpots imports the last hours, as a daily archive and the rover's own files.
func (s *Simulation) SeedSpots(ctx context.Context, db *storage.DB) error {
	r, file := rand.New(rand.NewPCG(3, 4)), new(bytes.Buffer)
	for at := s.start.Add(-heardFor); at.Before(s.start); at = at.Add(callEvery) {
		heard := s.anyone(r, at)
		if s.start.Sub(at)%roverCallsEvery == 0 {
			heard = append(heard, s.rover(r, at, 6)...)
		}
		for _, h := range heard {
			speed := ""
			if h.WPM.Known {
				speed = fmt.Sprint(h.WPM.Value)
			}
			fmt.Fprintf(file, "%s,,,%.1f,%s,%s,,,CQ,%d,%s,%s,%s\n", callsign.Node(h.Spotter), h.FrequencyKHz, h.Band(), h.DXCall, h.SNR.Value, at.Format(time.DateTime), speed, h.Mode)
		}
	}
	archive, err := spotfile.NewImport(db, spotfile.Options{All: true, Owner: func(string) string { return auth.LocalUser }})
	if err != nil {
		return err
	}
	return errors.Join(archive.Read(ctx, "simulated-archive.csv", file), s.seedRoverFiles(ctx, archive))
}

// Transmit has the relay send about a spot a second until ctx ends.
func (s *Simulation) Transmit(ctx context.Context) {
	r := rand.New(rand.NewPCG(1, 2))
	for turn := 0; wait.For(ctx, callEvery/3); turn++ {
		heard := s.anyone(r, time.Now())
		if turn%3 == 0 {
			heard = append(heard, s.rover(r, time.Now(), 1)...)
		}
		for _, report := range heard {
			s.relay.SendSpot(report)
			if !wait.For(ctx, time.Duration(200+r.IntN(900))*time.Millisecond) {
				return
			}
		}
	}
}
