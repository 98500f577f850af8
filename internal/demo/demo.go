// Package demo simulates a life with a car, a phone and a bicycle, and a rover who calls from two hilltops. Their
// histories arrive as a logger's files, the drive as live posts, past spots as an
// archive and new ones from a relay on loopback,
// so the demo runs the same code as a real installation.
package demo

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/paulmach/orb"

	"github.com/wavetrail/wavetrail/internal/config"
	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/wait"
	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/radiosim"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/tracks/ingest"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/tracksim"
)

const (
	// headStart is how long the live drive has been under way when the demo starts.
	headStart = 25 * time.Minute
)

// tour is a loop through central Switzerland.
var tour = []orb.Point{{8.516, 47.166}, {8.55, 47.06}, {8.65, 47.02}, {8.75, 47.13}, {8.67, 47.23}, {8.516, 47.166}}

// Simulation is one run of the demo.
type Simulation struct {
	start time.Time
	relay *radiosim.Relay

	skimmers, callers []station
	outing            [2][]track.Position
}

// New starts the simulated relay. The caller closes the simulation.
func New(now time.Time) (*Simulation, error) {
	s := &Simulation{start: now.UTC().Truncate(time.Second)}
	s.skimmers, s.callers = population()
	s.outing = outing(s.start)
	var err error
	s.relay, err = radiosim.Listen()
	return s, err
}

// Close stops the relay.
func (s *Simulation) Close() { s.relay.Close() }

// Configure points the configuration at the simulated relay, and at station files that it writes in dir.
func (s *Simulation) Configure(c *config.Config, dir string) error {
	c.Feeds = []config.Feed{{Name: "simulated", Host: "127.0.0.1", Port: s.relay.Port(), Callsign: "XX0SIM"}}
	c.Filters = []spot.FilterSpec{{Name: "20m", Bands: []string{"20m"}}, {Name: "digital", Modes: []spot.Mode{spot.FT8, spot.FT4, spot.RTTY}}}
	c.Operators = []config.Operator{{Callsign: roverCall, User: auth.LocalUser, HomeGrid: callsign.Grid(tour[0].Lat(), tour[0].Lon()), Devices: []string{roverDevice}}}
	c.Stations = config.Stations{Cty: filepath.Join(dir, "simulated-cty.dat"), Skimmers: filepath.Join(dir, "simulated-skimmers.txt")}
	return errors.Join(os.WriteFile(c.Stations.Cty, []byte(countryFile()), 0o600), os.WriteFile(c.Stations.Skimmers, []byte(skimmerList(s.skimmers)), 0o600))
}

// Drive returns a task that posts each position of the tour when its time comes.
func (s *Simulation) Drive(in *ingest.Service, log *slog.Logger) func(context.Context) {
	return func(ctx context.Context) {
		var due []track.Position
		for lap, leave := uint64(0), s.start.Add(-headStart); ; lap++ {
			for p := range tracksim.Drive(lap, leave, 80, tour...) {
				if leave = p.At().Add(time.Minute); time.Until(p.At()) > 0 {
					if _, err := in.Post(ctx, auth.LocalUser, tracksim.Car, due); err != nil && ctx.Err() == nil {
						log.Warn("the simulated drive could not post", "error", err)
					}
					if due = nil; !wait.For(ctx, time.Until(p.At())) {
						return
					}
				}
				due = append(due, p)
			}
		}
	}
}
