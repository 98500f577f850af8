package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/wavetrail/wavetrail/internal/personal"
	"github.com/wavetrail/wavetrail/internal/platform/name"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
	"github.com/wavetrail/wavetrail/internal/tracks/imports"
	"github.com/wavetrail/wavetrail/internal/tracks/owntracks"
)

func (a *app) archives(located *stations.Service) *personal.Service {
	return &personal.Service{Files: a.files, History: a.history, Imports: a.imports, OwnTracks: owntracks.New(a.files, a.ingest), Stations: located}
}

// archiveFlags name a user, who needs no account, and a personal archive.
type archiveFlags struct {
	dataFlags
	Name string `arg:"" help:"The user; me, before the first account."`
	File string `arg:"" help:"The zip file."`
}

func (f archiveFlags) withArchives(env *environment, mode openMode, work func(a *app, archives *personal.Service, user string) error) error {
	user, err := name.Clean("user", f.Name)
	if err != nil {
		return err
	}
	return f.with(env, mode, func(a *app) error {
		located, err := a.openStations(env, true)
		if err != nil {
			return err
		}
		return work(a, a.archives(located), user)
	})
}

type userExportCommand struct{ archiveFlags }

func (c *userExportCommand) Run(env *environment) error {
	return c.withArchives(env, readIfFull, func(a *app, archives *personal.Service, user string) error {
		held, err := a.devices.Holdings(env.ctx)
		if err != nil {
			return err
		}
		if _, err := a.auth.Store.Get(env.ctx, user); err != nil && !held[user].Any() {
			return fmt.Errorf("%w, and no device is stored under that name", err)
		}
		if c.File == "-" {
			return archives.Export(env.ctx, env.stdout, user)
		}
		out, err := os.OpenFile(c.File, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err != nil {
			return err
		}
		if err := errors.Join(archives.Export(env.ctx, out, user), out.Sync(), out.Close()); err != nil {
			return errors.Join(err, os.Remove(c.File))
		}
		_, err = fmt.Fprintf(env.stdout, "Wrote %s to %s\n", held[user], c.File)
		return err
	})
}

type userImportCommand struct{ archiveFlags }

func (c *userImportCommand) Run(env *environment) error {
	return c.withArchives(env, create, func(a *app, archives *personal.Service, user string) error {
		var total importResult
		if err := a.importArchive(env, archives, user, c.File, &total); err != nil {
			return err
		}
		_, err := fmt.Fprintf(env.stdout, "%d added, %d already known\n", total.Added, total.Known)
		return err
	})
}

// importArchive takes a personal archive in, and sees its imports to their end.
func (a *app) importArchive(env *environment, archives *personal.Service, user, path string, total *importResult) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return err
	}
	result, err := archives.Import(env.ctx, user, f, info.Size())
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	for _, notice := range result.Notices {
		env.warn("%s", notice)
	}
	total.Messages += result.Messages
	for _, job := range result.Imports {
		_ = a.imports.Process(env.ctx, job.ID) // Wait returns its error
		job, err = a.imports.Wait(env.ctx, job.ID, func(*imports.Job) {})
		if err == nil {
			err = job.Err()
		}
		if err != nil {
			return err
		}
		total.Added += job.Added
		total.Known += job.Known
		total.Skipped += job.Skipped
	}
	return nil
}
