package cli

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/wavetrail/wavetrail/internal/upkeep"
	"github.com/wavetrail/wavetrail/storage/scratch"
)

type migrateCommand struct{ dataFlags }

func (c *migrateCommand) Run(env *environment) error {
	return c.with(env, create|upgrade, func(a *app) error {
		_, err := fmt.Fprintf(env.stdout, "The database has schema version %d, the newest.\n", a.db.Upgrade.To)
		return err
	})
}

type checkCommand struct {
	dataFlags
	Repair bool `help:"First derive trips and totals again, end the claims on positions that are gone, and forget the imports whose files are gone, even if the whole blob store is. No position is deleted."`
}

func (c *checkCommand) Run(env *environment) error {
	var mode openMode
	if c.Repair {
		mode = newBlobs
	}
	return c.with(env, mode, func(a *app) error {
		if c.Repair {
			if err := a.upkeep.Repair(env.ctx); err != nil {
				return err
			}
		}
		found, err := a.upkeep.Check(env.ctx)
		for _, problem := range found.Problems {
			fmt.Fprintln(env.stdout, printable(problem))
		}
		if err != nil {
			return err
		}
		if len(found.Problems) > 0 {
			return fmt.Errorf("the check found %d problems, the first: %s\n`wavetrail check --repair` mends derived data and claims, and forgets lost files; for anything else, restore a backup",
				len(found.Problems), found.Problems[0])
		}
		_, err = fmt.Fprintf(env.stdout, "OK: %d positions of %d devices, their derived data, and %d stored files\n", found.Positions, found.Devices, found.Blobs)
		return err
	})
}

type backupCommand struct {
	dataFlags
	File string `arg:"" help:"The file to write, a .tar.gz. It must not exist yet; - is standard output."`
}

func (c *backupCommand) Run(env *environment) error {
	// A broken pipe must be an error: its signal would leave the copy of the database behind.
	signal.Ignore(syscall.SIGPIPE)
	return c.with(env, readIfFull, func(a *app) error {
		scratch.Sweep(os.TempDir())
		scratch.Sweep(a.dataDir)
		if c.File == "-" {
			if isTerminal(env.stdout) {
				return errors.New("a backup is not for a terminal; name a file, or use a pipe")
			}
			if err := os.MkdirAll(a.dataDir, 0o700); err != nil {
				return err
			}
			_, err := upkeep.WriteBackup(env.ctx, a.files, env.stdout, os.TempDir(), a.dataDir)
			return err
		}
		blobs, err := upkeep.Backup(env.ctx, a.files, c.File)
		if err == nil {
			_, err = fmt.Fprintf(env.stdout, "Wrote the database and %d stored files to %s\n", blobs, c.File)
		}
		return err
	})
}

type restoreCommand struct {
	dataFlags
	File string `arg:"" help:"A file that backup wrote; - is standard input."`
}

func (c *restoreCommand) Run(env *environment) error {
	file, done, err := env.openInput(c.File)
	if err != nil {
		return err
	}
	defer done()
	return c.with(env, create, func(a *app) error {
		if err := os.MkdirAll(a.dataDir, 0o700); err != nil {
			return err
		}
		if err := upkeep.Restore(env.ctx, a.files, file.Reader, a.dataDir); err != nil {
			return err
		}
		_, err := fmt.Fprintf(env.stdout, "Restored %s\n", c.File)
		return err
	})
}
