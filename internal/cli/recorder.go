package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/wavetrail/wavetrail/internal/platform/name"
	"github.com/wavetrail/wavetrail/internal/tracks/imports"
	"github.com/wavetrail/wavetrail/internal/tracks/owntracks"
	"github.com/wavetrail/wavetrail/internal/tracks/owntracks/recorder"
	"github.com/wavetrail/wavetrail/storage"
)

func (a *app) recorderStore() *recorder.Store {
	return &recorder.Store{DB: a.db, Ingest: a.ingest, OwnTracks: owntracks.New(a.files, a.ingest)}
}

// importRecorder brings over stores, and then the dumps, whose keys name their devices.
func (c *importCommand) importRecorder(env *environment, a *app, stores []string, request imports.Request, result *importResult) error {
	im := &recorder.Import{Store: a.recorderStore()}
	var failures []error
	for _, dir := range stores {
		im.Positions = func(d storage.Device, name string) error {
			path := filepath.Join(dir, name)
			info, err := os.Stat(path)
			if err != nil {
				return err
			}
			request.User, request.Device = d.User, d.Name
			return a.importSources(env, request, []source{{path: path, name: shortName(name), size: info.Size()}}, result)
		}
		failures = append(failures, im.Run(env.ctx, dir))
	}
	dump := func(path string, load func(context.Context, string, io.Reader) error) error {
		if path == "" {
			return nil
		}
		file, done, err := env.openInput(path)
		if err != nil {
			return err
		}
		defer done()
		return load(env.ctx, file.Name, file.Reader)
	}
	failures = append(failures, dump(c.Friends, im.Friends), dump(c.Keys, im.Keys))
	result.Added = result.Added + int64(im.Added)
	result.Messages = im.Messages
	result.add(&im.Report)
	env.warnAbout(&im.Report)
	return errors.Join(failures...)
}

// exportRecorder writes a store of all devices, or of those named.
func (c *exportCommand) exportRecorder(env *environment, span storage.Range) error {
	if c.Out == "" {
		return errors.New("--format rec writes a tree of files; name its folder with --out")
	} else if c.Limit != 0 || c.Fields != "" {
		return errors.New("--format rec takes neither --limit nor --fields")
	}
	return c.with(env, 0, func(a *app) (err error) {
		var user, device string
		if c.Device != "" {
			user, device, err = a.deviceNamed(env, c.User, c.Device)
		} else if c.User != "" {
			user, err = name.Clean("user", c.User)
		}
		all, failed := a.db.Devices(env.ctx)
		err = errors.Join(err, failed)
		if err != nil {
			return err
		}
		devices := owntracks.Devices(all).Where(func(u, d string) bool { return (user == "" || u == user) && (device == "" || d == device) })
		if len(devices) == 0 {
			return errors.New("there is no such device to export")
		}
		count, err := a.recorderStore().Export(env.ctx, c.Out, devices, span)
		if err == nil {
			_, err = fmt.Fprintf(env.stdout, "%d positions of %d devices written to %s\n", count, len(devices), c.Out)
		}
		return err
	})
}
