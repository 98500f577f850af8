package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/schollz/progressbar/v3"

	"github.com/wavetrail/wavetrail/internal/tracks/history"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/formats"
)

type exportCommand struct {
	dataFlags
	User   string `placeholder:"U" help:"Whose device it is. By default me, or the only account."`
	Device string `placeholder:"D" help:"The device to export."`
	Format string `required:"" placeholder:"F" help:"{formats}; or rec, a store for OwnTracks Recorder."`
	Out    string `placeholder:"DIR" help:"With --format rec: the new folder to write. It gets all devices unless some are named."`
	From   string `placeholder:"TIME" help:"From this time on: RFC 3339, a UTC date or Unix seconds."`
	To     string `placeholder:"TIME" help:"Up to, but not including, this time."`
	Limit  int64  `placeholder:"N" help:"Only the newest N, newest first."`
	Fields string `placeholder:"A,B" help:"Write only these fields."`
}

func (c *exportCommand) Run(env *environment) (err error) {
	q := history.Query{Limit: c.Limit}
	q.Range, err = history.ParseRange(c.From, c.To)
	if err != nil {
		return err
	}
	if c.Limit < 0 {
		return errors.New("--limit cannot be negative")
	}
	if c.Format == "rec" {
		return c.exportRecorder(env, q.Range)
	} else if c.Out != "" {
		return errors.New("--out is for --format rec; the other formats go to standard output")
	}
	format, err := formats.Parse(c.Format)
	if err != nil {
		return err
	}
	fields, unfilled, err := chooseFields(format, c.Fields)
	if err != nil {
		return err
	}
	return c.with(env, 0, func(a *app) error {
		q.User, q.Device, err = a.deviceNamed(env, c.User, c.Device)
		if err != nil {
			return err
		}
		d, err := a.existingDevice(env.ctx, q.User, q.Device)
		if err != nil {
			return err
		}
		var total int64 // unknown for a part of the history
		if q.From <= d.First && q.To > d.Last {
			total = min(d.Points, cmp.Or(q.Limit, d.Points))
		}
		bar, seen := env.progress("Exporting", total, true, progressbar.OptionShowCount()), 0
		count, err := a.history.Export(env.ctx, env.stdout, q, format, fields, func(r *track.Record) {
			unfilled.See(r)
			seen++
			if seen%4096 == 0 {
				_ = bar.Set(seen)
			}
		})
		_ = bar.Finish()
		if err == nil && count > 0 {
			env.warnOfUnfilled(unfilled)
		}
		return err
	})
}

// with lets an export in any format work on a full disk.
func (c *exportCommand) with(env *environment, mode openMode, work func(*app) error) error {
	return c.dataFlags.with(env, mode|readIfFull, work)
}

// chooseFields reads --fields. Call the result's See with each record, and then warnOfUnfilled.
func chooseFields(format trackfile.Format, list string) ([]string, *formats.Unfilled, error) {
	fields := history.ParseFields(list)
	if len(fields) > 0 && !format.TakesFields {
		return nil, nil, fmt.Errorf("--fields is for %s, not for %s", formats.NamesTakingFields(), format.Name)
	}
	return fields, &formats.Unfilled{Format: format, Fields: slices.Clone(fields)}, nil
}

func (env *environment) warnOfUnfilled(u *formats.Unfilled) {
	if len(u.Fields) > 0 {
		env.warn("no position has %s; `--format json` without --fields shows the names", strings.Join(u.Fields, " or "))
	}
}
