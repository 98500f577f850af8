package cli

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/feeds"
	"github.com/wavetrail/wavetrail/internal/radio/source/telnet"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
)

type spotsCommand struct {
	Parse  spotsParseCommand  `cmd:"" help:"Turn recorded feed text into one JSON spot a line."`
	Import spotsImportCommand `cmd:"" help:"Keep spots from the Reverse Beacon Network's daily archives."`
}

type spotsParseCommand struct {
	File string `arg:"" help:"The feed text; - is standard input."`
}

func (c *spotsParseCommand) Run(env *environment) error {
	file, done, err := env.openInput(c.File)
	if err != nil {
		return err
	}
	defer done()
	out, found := bufio.NewWriter(env.stdout), false
	err = telnet.ReadSpots(file.Reader, time.Now(), func(s spot.Spot) error {
		found = true
		if _, err := out.Write(append(s.AppendJSON(out.AvailableBuffer()), '\n')); err != nil {
			return err
		}
		return env.ctx.Err()
	}, func(line int, err error) { env.warn("%s: line %d skipped: %v", file.Name, line, err) })
	if err == nil && !found {
		env.warn("%s: no line is a spot, which starts with \"DX de\"; a daily archive is for `spots import`", file.Name)
	}
	return errors.Join(err, out.Flush())
}

type spotsImportCommand struct {
	dataFlags
	Files []string `arg:"" name:"file" help:"The CSV or zip files; - is standard input."`
	Call  []string `placeholder:"CALL" xor:"calls" help:"Keep this call's spots, in place of the operators'. May be repeated."`
	All   bool     `xor:"calls" help:"Keep every spot."`
	JSON  bool     `help:"Print the report as JSON."`
}

func (c *spotsImportCommand) Run(env *environment) error {
	return c.with(env, create, func(a *app) error {
		calls := c.Call
		if len(calls) == 0 && !c.All {
			located, err := a.openStations(env, true)
			if err != nil {
				return err
			}
			calls = located.Atlas().Calls(func(stations.Operator) bool { return true })
			if calls == nil {
				return errors.New("no callsign is linked, so no spot would be kept: use --call CALL or --all, or add [[operators]] to the config file")
			}
		}
		archive, err := feeds.NewArchiveImport(a.db, calls, c.All)
		if err != nil {
			return err
		}
		var failures []error
		for _, path := range c.Files {
			file, done, err := env.openInput(path)
			if err == nil {
				err = archive.Read(env.ctx, file.Name, file.Reader)
				done()
			}
			failures = append(failures, err)
			if env.ctx.Err() != nil {
				break
			}
		}
		return errors.Join(append(failures, c.report(env, archive))...)
	})
}

func (c *spotsImportCommand) report(env *environment, a *feeds.ArchiveImport) error {
	if c.JSON {
		return json.NewEncoder(env.stdout).Encode(a)
	}
	for _, skip := range a.Skips {
		env.warn("%q: line %d skipped: %s", skip.File, skip.Line, skip.Reason)
	}
	_, err := fmt.Fprintf(env.stdout, "%d spots added, %d already known, %d of other calls left out, %d lines skipped\n", a.Added, a.Known, a.LeftOut, a.Skipped)
	return err
}
