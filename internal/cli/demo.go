package cli

import (
	"os"
	"time"

	"github.com/wavetrail/wavetrail/internal/config"
	"github.com/wavetrail/wavetrail/internal/demo"
	"github.com/wavetrail/wavetrail/storage/blob"
)

// runDemo serves a throw-away installation. Of the user's own settings it takes
// only the address and the basemap.
func (c *serveCommand) runDemo(env *environment) error {
	own, err := config.Load(c.Config)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "wavetrail-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	simulation, err := demo.New(time.Now())
	if err != nil {
		return err
	}
	defer simulation.Close()

	a := &app{config: config.Default(), dataDir: dir}
	a.config.Listen, a.config.Map, a.config.StatsInterval = own.Listen, own.Map, 0
	if err := simulation.Configure(a.config, dir); err != nil {
		return err
	}
	return a.run(env, create, blob.NewMemory(), func(a *app) error {
		if err := simulation.Seed(env.ctx, a.db, a.imports); err != nil {
			return err
		}
		if err := simulation.SeedSpots(env.ctx, a.db); err != nil {
			return err
		}
		env.warn("Demo: every position and spot is simulated, and is thrown away when it stops.")
		return c.serve(env, a, simulation.Drive(a.ingest, env.log), simulation.Park(a.ingest, env.log), simulation.Transmit)
	})
}
