package cli

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/source/telnet"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/radio/spotfile"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

type spotsCommand struct {
	Parse   spotsParseCommand   `cmd:"" help:"Turn recorded feed text, an ADIF log or a download of PSKReporter into one JSON spot a line."`
	Import  spotsImportCommand  `cmd:"" help:"Keep spots from the Reverse Beacon Network's daily archives, PSKReporter's downloads and ADIF logs."`
	Imports spotsImportsCommand `cmd:"" help:"List the imports of spots."`
	Undo    spotsUndoCommand    `cmd:"" help:"Undo an import of spots."`
}

type spotsParseCommand struct {
	File string `arg:"" help:"The file; - is standard input."`
	Call string `default:"N0CALL" placeholder:"CALL" help:"Stands in where a log does not name its operator."`
}

func (c *spotsParseCommand) Run(env *environment) error {
	file, done, err := env.openInput(c.File)
	if err != nil {
		return err
	}
	defer done()
	out, found := bufio.NewWriter(env.stdout), false
	sink := spotfile.Sink{OwnCall: strings.ToUpper(c.Call)}
	sink.Skip = func(line int, err error) { env.warn("%s: line %d skipped: %v", file.Name, line, err) }
	sink.Yield = func(s spot.Spot) error {
		found = true
		if _, err := out.Write(append(s.AppendJSON(out.AvailableBuffer()), '\n')); err != nil {
			return err
		}
		return env.ctx.Err()
	}
	err = spotfile.Read(file.Reader, sink, func(r io.Reader, yield func(spot.Spot) error, skip func(int, error)) error {
		return telnet.ReadSpots(r, time.Now(), yield, skip)
	})
	if err == nil && !found {
		env.warn("%s: no line is a spot, which starts with \"DX de\"; a daily archive is for `spots import`", file.Name)
	}
	return errors.Join(err, out.Flush())
}

type spotsImportCommand struct {
	dataFlags
	Files []string `arg:"" name:"file" help:"The CSV, ADIF, XML or zip files; - is standard input."`
	Call  []string `placeholder:"CALL" xor:"calls" help:"Keep this call's spots, in place of the operators'. May be repeated."`
	All   bool     `xor:"calls" help:"Keep every spot."`
	JSON  bool     `help:"Print the report as JSON."`
}

func (c *spotsImportCommand) Run(env *environment) error {
	return c.with(env, create, func(a *app) error {
		located, err := a.openStations(env, true)
		if err != nil {
			return err
		}
		options := spotfile.Options{Calls: c.Call, All: c.All, Owner: located.Atlas().Owner}
		if len(c.Call) == 0 && !c.All {
			options.Calls = located.Atlas().Calls(func(stations.Operator) bool { return true })
		}
		archive, err := spotfile.NewImport(a.db, options)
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
			if errors.Is(err, spotfile.ErrNoCalls) {
				return errors.New("no callsign is linked, so no spot would be kept: use --call CALL or --all, or add [[operators]] to the config file")
			}
			failures = append(failures, err)
			if env.ctx.Err() != nil {
				break
			}
		}
		return errors.Join(append(failures, c.report(env, archive))...)
	})
}

func (c *spotsImportCommand) report(env *environment, a *spotfile.Import) error {
	if c.JSON {
		return json.NewEncoder(env.stdout).Encode(a)
	}
	for _, skip := range a.Skips {
		env.warn("%q: line %d skipped: %s", skip.File, skip.Line, skip.Reason)
	}
	_, err := fmt.Fprintf(env.stdout, "%d spots added, %d already known, %d of other calls left out, %d lines skipped\n", a.Added, a.Known, a.LeftOut, a.Skipped)
	return err
}

func anyUser(string) bool { return true }

type spotsImportsCommand struct{ dataFlags }

func (c *spotsImportsCommand) Run(env *environment) error {
	return c.with(env, 0, func(a *app) error {
		all, err := spotstore.New(a.db).Imports(env.ctx, anyUser)
		if err != nil {
			return err
		}
		table := tabwriter.NewWriter(env.stdout, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "ID\tUSER\tIMPORTED\tSOURCE\tSPOTS\tNEW\tFILE")
		for _, file := range all {
			fmt.Fprintf(table, "%d\t%s\t%s\t%s\t%d\t%d\t%s\n", file.ID, file.User, file.Created.Format(time.RFC3339), file.Source, file.Spots, file.Added, file.Name)
		}
		return table.Flush()
	})
}

type spotsUndoCommand struct {
	dataFlags
	ID int64 `arg:"" help:"The import's id, as 'spots imports' lists it."`
}

func (c *spotsUndoCommand) Run(env *environment) error {
	return c.with(env, 0, func(a *app) error { return spotstore.New(a.db).UndoImport(env.ctx, c.ID, anyUser) })
}
