package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/wavetrail/wavetrail/internal/personal"
	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/name"
	"github.com/wavetrail/wavetrail/internal/tracks/imports"
	"github.com/wavetrail/wavetrail/internal/tracks/owntracks/recorder"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/formats"
	"github.com/wavetrail/wavetrail/storage"
)

type importCommand struct {
	dataFlags
	Paths    []string `arg:"" optional:"" name:"path" help:"Files, card folders, archives, personal archives and OwnTracks Recorder stores; - is standard input."`
	User     string   `placeholder:"U" help:"Whose device it is. By default me, or the only account."`
	Device   string   `placeholder:"D" help:"The device that recorded them."`
	Friends  string   `placeholder:"FILE" help:"The Recorder's friends, from ocat --dump=friends."`
	Keys     string   `placeholder:"FILE" help:"The Recorder's secrets, from ocat --dump=keys."`
	JSON     bool     `help:"Print the result as JSON."`
	Remember bool     `help:"Keep the reading flags for this device, as the Import page does. With none, forget them."`

	NameDevice     []string `placeholder:"ID=NAME" sep:"none" help:"In a file that holds several devices, which device gets the positions of one. May be repeated."`
	LeaveOutDevice []string `placeholder:"ID" sep:"none" help:"In such a file, a device not to import. May be repeated."`
	readFlags
}

// importResult sums up the imports of one command.
type importResult struct {
	Added    int64                  `json:"added"`
	Known    int64                  `json:"known"`
	Skipped  int64                  `json:"skipped"`
	Messages int                    `json:"messages,omitempty"` // of a Recorder's store, other than positions
	Files    []trackfile.FileReport `json:"files"`
	Skips    []trackfile.Skip       `json:"skips"`
	Notices  []trackfile.Notice     `json:"notices"`
	// OtherDevices are counted in Added and Known too.
	OtherDevices []imports.OtherDevice `json:"other_devices,omitempty"`
}

func (r *importResult) add(report *trackfile.Report) {
	r.Skipped += int64(report.Skipped)
	r.Files = append(r.Files, report.Files...)
	r.Notices = append(r.Notices, report.Notices...)
	r.Skips = append(r.Skips, report.Skips[:min(len(report.Skips), trackfile.MaxSkips-len(r.Skips))]...)
}

func (c *importCommand) Run(env *environment) error {
	options, err := c.options()
	if err != nil {
		return err
	}
	devices, err := imports.ParseDevices(c.NameDevice, c.LeaveOutDevice)
	if err != nil {
		return err
	}
	var stores, archives, paths []string
	for _, path := range c.Paths {
		if recorder.IsStore(path) {
			stores = append(stores, path)
		} else if personal.IsArchive(path) {
			archives = append(archives, path)
		} else {
			paths = append(paths, path)
		}
	}
	if len(c.Paths) == 0 && c.Friends == "" && c.Keys == "" {
		return errors.New("name a file, a folder or a Recorder's store to import")
	} else if len(paths) == 0 && len(archives) > 0 && c.Device != "" {
		env.warn("--device is not used: a personal archive brings its own names")
	} else if len(paths)+len(archives) == 0 && c.User+c.Device != "" {
		env.warn("--user and --device are not used: a Recorder's store brings its own names")
	}
	for _, dump := range []string{c.Friends, c.Keys} { // read last, but a mistake should cost no time
		if _, err := os.Stat(dump); dump != "" && dump != "-" && err != nil {
			return err
		}
	}
	sources, cleanUp, err := env.findSources(paths)
	defer cleanUp()
	if err != nil {
		return err
	}
	result := &importResult{Files: []trackfile.FileReport{}, Skips: []trackfile.Skip{}, Notices: []trackfile.Notice{}}
	return c.with(env, create, func(a *app) error {
		derived := a.deriveMeanwhile(env)
		defer derived()
		request := imports.Request{Options: options, Devices: devices}
		if len(paths) > 0 {
			request.User, request.Device, err = a.deviceNamed(env, c.User, c.Device)
			if err != nil {
				return err
			}
			if err := a.recallOptions(env, &request, c.Remember); err != nil {
				return err
			}
			err = a.importSources(env, request, sources, result)
		}
		err = errors.Join(err, c.importArchives(env, a, archives, result))
		err = errors.Join(err, c.importRecorder(env, a, stores, imports.Request{Options: options}, result))
		derived()
		return errors.Join(err, c.print(env, result, err != nil))
	})
}

// importArchives restores personal archives, as `user import` does.
func (c *importCommand) importArchives(env *environment, a *app, paths []string, result *importResult) error {
	if len(paths) == 0 {
		return nil
	}
	user, err := a.userOrOnly(env, c.User)
	if err != nil {
		return err
	}
	located, err := a.openStations(env, true)
	if err != nil {
		return err
	}
	for _, path := range paths {
		if err := a.importArchive(env, a.archives(located), user, path, result); err != nil {
			return err
		}
	}
	return nil
}

// userOrOnly returns the stored spelling of --user. With none it means the local user, or the only account.
func (a *app) userOrOnly(env *environment, user string) (string, error) {
	if user != "" {
		return name.Clean("user", user)
	}
	accounts, err := a.auth.Store.All(env.ctx)
	switch {
	case err != nil || len(accounts) == 0:
		return auth.LocalUser, err
	case len(accounts) > 1:
		return "", errors.New("there are several accounts; say whose archive it is with --user")
	}
	return accounts[0].Name, nil
}

// deriveMeanwhile derives trips beside an import, on another core, so that the
// first look at the map does not wait for them. Call the result to finish.
func (a *app) deriveMeanwhile(env *environment) func() {
	ending, ended := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(ended)
		for last := false; !last; {
			select {
			case <-ending:
				last = true
			case <-time.After(100 * time.Millisecond):
			}
			if err := a.timeline.Derived().RefreshAll(env.ctx); err != nil && last && env.ctx.Err() == nil {
				env.warn("trips will be derived later: %v", err)
			}
		}
	}()
	return sync.OnceFunc(func() {
		close(ending)
		<-ended
	})
}

// recallOptions gives a request that has no options those remembered for its
// device. With remember, the request's own take their place.
func (a *app) recallOptions(env *environment, request *imports.Request, remember bool) error {
	const none = "{}"
	if given, err := json.Marshal(request.Options); err == nil && remember {
		return a.db.SetDocument(env.ctx, request.User, request.Device, storage.ImportOptions, given, "")
	} else if err != nil || string(given) != none {
		return err
	}
	remembered, err := a.db.Document(env.ctx, request.User, request.Device, storage.ImportOptions)
	if errors.Is(err, fault.NotFound) || string(remembered) == none {
		return nil
	} else if err != nil {
		return err
	}
	env.warn("reading with the options remembered for %s/%s: %s", request.User, request.Device, remembered)
	return json.Unmarshal(remembered, &request.Options)
}

func (c *importCommand) print(env *environment, r *importResult, failed bool) (err error) {
	switch {
	case c.JSON:
		err = json.NewEncoder(env.stdout).Encode(r)
	case !failed || r.Added+r.Known > 0:
		_, err = fmt.Fprintf(env.stdout, "%d added, %d already known, %d skipped\n", r.Added, r.Known, r.Skipped)
	}
	return err
}

// importSources makes a job of each file. One that fails does not stop the
// others, and something in a folder that is no track is only a warning.
func (a *app) importSources(env *environment, request imports.Request, sources []source, result *importResult) error {
	var failures []error
	tracks := 0
	for _, s := range sources {
		report, err := a.importSource(env, request, s, result)
		result.add(report)
		env.warnAbout(report)
		_, question := errors.AsType[*trackfile.Question](err)
		switch {
		case err == nil:
			tracks++
		case !errors.Is(err, fault.Unreadable):
			return errors.Join(append(failures, err)...)
		case s.found && !question && report.Points == 0:
			env.warn("left out: %v", err)
		default:
			failures = append(failures, withRemedy(err))
		}
	}
	if tracks == 0 && len(failures) == 0 {
		return errors.New("no track file was found")
	}
	return errors.Join(failures...)
}

var errHasPoints = errors.New("the file has a position")

func (a *app) importSource(env *environment, request imports.Request, s source, result *importResult) (*trackfile.Report, error) {
	f, err := os.Open(s.path)
	if err != nil {
		return &trackfile.Report{}, err
	}
	defer f.Close()
	// A look first, so that a video on the card or a file without positions is not stored.
	var report trackfile.Report
	file := trackfile.File{Name: s.name, Reader: io.NewSectionReader(f, 0, s.size), Size: s.size}
	err = formats.Read(file, request.Options, &report, func(track.Position) error { return errHasPoints })
	hasPlaces := err == nil && len(report.Places) > 0
	if !errors.Is(err, errHasPoints) && !hasPlaces {
		return &report, err
	}

	bar := env.progress(printable(s.name), s.size, false, inBytes)
	defer bar.Finish()
	request.Name, request.Size = s.name, s.size
	// Only as much as it had when it was found: a logger may still be appending.
	job, err := a.imports.Adopt(env.ctx, request, func() (io.ReadCloser, error) { return io.NopCloser(io.NewSectionReader(f, 0, s.size)), nil })
	if err != nil {
		return &trackfile.Report{}, err
	}
	// A server on the same data may take the job first; either way it is watched from here.
	ctx, cancel := context.WithCancel(env.ctx)
	processed := make(chan struct{})
	go func() {
		defer close(processed)
		_ = a.imports.Process(ctx, job.ID) // Wait returns its error
	}()
	ended, err := a.imports.Wait(env.ctx, job.ID, func(job *imports.Job) { _ = bar.Set64(job.BytesRead) })
	cancel()
	<-processed
	_ = bar.Finish()
	if err != nil && env.ctx.Err() != nil {
		env.warn("undoing the import of %s", s.name)
		_, _, failed := a.imports.Undo(context.WithoutCancel(env.ctx), job.Import)
		return &trackfile.Report{}, cmp.Or(failed, err)
	} else if err != nil {
		env.warn("%s is stored; the server finishes its import when it can", s.name)
		return &trackfile.Report{}, err
	}
	if ended.Report == nil {
		return &trackfile.Report{}, fmt.Errorf("the import of %s was undone meanwhile", s.name)
	}
	result.Added = result.Added + ended.Added
	result.Known = result.Known + ended.Known
	for _, other := range ended.Others {
		result.Added += other.Added
		result.Known += other.Known
		result.OtherDevices = append(result.OtherDevices, other)
		if other.Device == "" {
			env.warn("%s: the %d positions of %q were left out", s.name, other.Points, other.ID)
		} else {
			env.warn("%s: the %d positions of %q went to %s/%s", s.name, other.Points, other.ID, ended.User, other.Device)
		}
	}
	return ended.Report, ended.Err()
}
