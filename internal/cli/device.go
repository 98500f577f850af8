package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/name"
	"github.com/wavetrail/wavetrail/internal/tracks/devices"
)

type deviceCommand struct {
	List       deviceListCommand    `cmd:"" help:"List the devices: name, positions, first and last day, old names."`
	Rename     deviceRenameCommand  `cmd:"" help:"Rename a device. The old name goes on working until it is released."`
	Merge      deviceMergeCommand   `cmd:"" help:"Move all of one device into another. Its name goes on working until it is released."`
	Release    deviceReleaseCommand `cmd:"" help:"Free an old name."`
	Delete     deviceDeleteCommand  `cmd:"" help:"Delete a device with its positions, imports and uploaded files."`
	Imports    deviceImportsCommand `cmd:"" help:"List the imports: number, device, status, added positions, file."`
	MoveImport moveImportCommand    `cmd:"" help:"Move an import to another device of its user."`
	UndoImport undoImportCommand    `cmd:"" help:"Undo an import."`
}

type deviceListCommand struct{ dataFlags }

func (c *deviceListCommand) Run(env *environment) error {
	day := func(ms int64) string {
		if ms == 0 {
			return "-"
		}
		return time.UnixMilli(ms).UTC().Format(time.DateOnly)
	}
	return c.with(env, 0, func(a *app) error {
		all, err := a.db.Devices(env.ctx)
		for _, d := range all {
			line := fmt.Sprintf("%s\t%d\t%s\t%s", d, d.Points, day(d.First), day(d.Last))
			for _, old := range d.OldNames {
				line += "\twas " + old.String()
			}
			fmt.Fprintln(env.stdout, line)
		}
		return err
	})
}

// deviceFlags name one device of an installation.
type deviceFlags struct {
	dataFlags
	Device string `arg:"" help:"DEVICE, or USER/DEVICE."`
}

func (f deviceFlags) withDevice(env *environment, work func(*app, devices.Name) error) error {
	return f.with(env, 0, func(a *app) (err error) {
		var n devices.Name
		if n.User, n.Device, err = a.deviceAsNamed(env, "", f.Device); err != nil {
			return err
		}
		return work(a, n)
	})
}

type deviceRenameCommand struct {
	deviceFlags
	New string `arg:"" help:"The new name; with USER/ in front, the device changes hands."`
}

func (c *deviceRenameCommand) Run(env *environment) error {
	return c.withDevice(env, func(a *app, from devices.Name) (err error) {
		var to devices.Name
		if to.User, to.Device, err = name.Split(from.User, c.New); err != nil {
			return err
		}
		if err := a.devices.Rename(env.ctx, from, to); err != nil {
			return err
		}
		_, err = fmt.Fprintf(env.stdout, "Renamed %s to %s\n", from, to)
		return err
	})
}

type deviceMergeCommand struct {
	deviceFlags
	Into string `arg:"" help:"The device that gets it all: DEVICE of the same user, or USER/DEVICE."`
}

func (c *deviceMergeCommand) Run(env *environment) error {
	return c.withDevice(env, func(a *app, from devices.Name) (err error) {
		var into devices.Name
		if into.User, into.Device, err = name.Split(from.User, c.Into); err != nil {
			return err
		}
		if from.Device == into.Device && !strings.Contains(c.Into, "/") { // as in: merge me/phone phone
			if into.User, into.Device, err = a.deviceAsNamed(env, "", c.Into); err != nil {
				return err
			}
		}
		moved, err := a.devices.Merge(env.ctx, from, into)
		if err == nil {
			_, err = fmt.Fprintf(env.stdout, "Merged %s, with %d positions, into %s\n", from, moved, into)
		}
		return err
	})
}

type deviceReleaseCommand struct{ deviceFlags }

func (c *deviceReleaseCommand) Run(env *environment) error {
	return c.withDevice(env, func(a *app, old devices.Name) error { return a.devices.Release(env.ctx, old) })
}

type deviceDeleteCommand struct{ deviceFlags }

func (c *deviceDeleteCommand) Run(env *environment) error {
	return c.withDevice(env, func(a *app, n devices.Name) error {
		if isTerminal(env.stdin) && !env.agrees("Delete %s for good?", n) {
			return errors.New("nothing was deleted")
		}
		deleted, err := a.devices.Delete(env.ctx, n.User, n.Device)
		if err == nil {
			_, err = fmt.Fprintf(env.stdout, "Deleted %s, with %d positions\n", n, deleted)
		}
		return err
	})
}

type deviceImportsCommand struct{ dataFlags }

func (c *deviceImportsCommand) Run(env *environment) error {
	return c.with(env, 0, func(a *app) error {
		jobs, err := a.imports.List(env.ctx, nil, math.MaxInt64, math.MaxInt32)
		for _, j := range slices.Backward(jobs) {
			fmt.Fprintf(env.stdout, "%d\t%s/%s\t%s\t%d\t%s\n", j.ID, j.User, j.Device, j.Status, j.Added, printable(j.Name))
		}
		return err
	})
}

// importFlags name one import of an installation.
type importFlags struct {
	dataFlags
	ID int64 `arg:"" help:"The import's number, as device imports shows it."`
}

type moveImportCommand struct {
	importFlags
	Device string `arg:"" help:"The device that gets it, which need not exist yet."`
}

func (c *moveImportCommand) Run(env *environment) error {
	return c.with(env, 0, func(a *app) error {
		row, err := a.db.Import(env.ctx, c.ID)
		if err != nil {
			return err
		}
		user, device, err := name.Split(row.User, c.Device)
		if err != nil {
			return err
		} else if user != row.User {
			return fmt.Errorf("an import moves only between the devices of its own user, %s", row.User)
		}
		done, err := a.devices.MoveImport(env.ctx, row, device)
		if err == nil {
			_, err = fmt.Fprintf(env.stdout, "Moved %d positions to %s/%s\n", done.Removed+done.Kept, user, device)
		}
		return err
	})
}

type undoImportCommand struct{ importFlags }

func (c *undoImportCommand) Run(env *environment) error {
	return c.with(env, 0, func(a *app) error {
		row, err := a.db.Import(env.ctx, c.ID)
		if err != nil {
			return err
		}
		removed, kept, err := a.imports.Undo(env.ctx, row)
		if err == nil {
			_, err = fmt.Fprintf(env.stdout, "%d removed, %d kept because something else brought them too\n", removed, kept)
		}
		return err
	})
}
