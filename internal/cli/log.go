package cli

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"

	"github.com/wavetrail/wavetrail/internal/tracks/logger/gps"
	"github.com/wavetrail/wavetrail/internal/tracks/logger/sdcard"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

type logCommand struct {
	Dir    string `required:"" placeholder:"DIR" help:"The card or folder to write to."`
	Source string `placeholder:"S" help:"A serial port as DEVICE or DEVICE:BAUD, gpsd://HOST:PORT, or a file. By default standard input."`
	All    bool   `help:"Turn the movement filter off: also keep standing fixes and jumps."`
}

func (c *logCommand) Run(env *environment) error {
	if c.Dir == "" {
		return errors.New("--dir is empty; it must name a folder")
	}
	ctx, stop := context.WithCancel(env.ctx)
	defer stop()
	// The source comes first, so that a mistyped one leaves the card untouched.
	gps, err := gps.Open(ctx, c.Source, env.stdin, env.log)
	if err != nil {
		return err
	}
	defer gps.Close()
	card, err := sdcard.Open(sdcard.Dir(c.Dir), stop)
	if err != nil {
		return err
	}
	env.log.Info("logging", "source", gps.Name(), "file", filepath.Join(c.Dir, card.Name()))

	filter := sdcard.Filter{All: c.All}
	var rows int64
	err = gps.Run(ctx, func(fix track.Position) error {
		for _, row := range filter.Add(fix) {
			if err := card.Write(row); err != nil {
				return err
			}
			rows++
		}
		return nil
	})
	err = cmp.Or(err, card.Close())
	env.log.Info("stopped", "fixes", gps.Fixes, "rows", rows, "jumps", filter.Jumps, "damaged", gps.Damaged)
	return err
}
