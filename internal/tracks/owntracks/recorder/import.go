// Package recorder reads and writes the store of OwnTracks Recorder: monthly
// logs, last positions, cards and waypoints in a tree of users and devices.
package recorder

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/tracks/ingest"
	"github.com/wavetrail/wavetrail/internal/tracks/owntracks"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/jsonfile"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/messages"
)

// A batch of messages is stored at either of these sizes.
const batchCount, batchBytes = 200, 1 << 20

// Store moves data between an installation and the Recorder's trees.
type Store struct {
	DB        *storage.DB
	Ingest    *ingest.Service
	OwnTracks *owntracks.Service
}

// folder is a device's place in a store.
type folder struct{ user, device string }

func (f folder) dir(kind string) string { return path.Join(kind, f.user, f.device) }

func (f folder) file(kind, extension string) string {
	return path.Join(f.dir(kind), f.user+"-"+f.device+extension)
}

// IsStore reports whether dir is a Recorder's store.
func IsStore(dir string) bool {
	tree := os.DirFS(dir)
	logs, _ := fs.Glob(tree, "rec/*/*/*.rec") // the patterns are well formed
	lasts, _ := fs.Glob(tree, "last/*/*/*-*.json")
	return len(logs)+len(lasts) > 0
}

// Import is one run of bringing data over. Running it again adds only what is new.
type Import struct {
	*Store
	// Positions imports the locations of the .rec file of that name in the store.
	Positions func(d storage.Device, name string) error

	// Report lists what was left out, other than by Positions.
	Report trackfile.Report
	// Added counts the last positions that no log held, and Messages the new other messages.
	Added, Messages int

	tree fs.FS
}

func (im *Import) skip(file string, line int, reason error) {
	im.Report.Skipped++
	if len(im.Report.Skips) < trackfile.MaxSkips {
		im.Report.Skips = append(im.Report.Skips, trackfile.Skip{File: file, Line: line, Reason: reason.Error()})
	}
}

// names lists the folders, or the files, in dir, which need not exist.
func (im *Import) names(dir string, folders bool) (names []string, err error) {
	entries, err := fs.ReadDir(im.tree, dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, entry := range entries {
		info, failed := fs.Stat(im.tree, path.Join(dir, entry.Name()))
		err = errors.Join(err, failed)
		if failed == nil && info.IsDir() == folders && !strings.HasPrefix(entry.Name(), ".") {
			names = append(names, entry.Name())
		}
	}
	return names, err
}

// Run imports the store in dir. A file that fails does not stop the others.
func (im *Import) Run(ctx context.Context, dir string) error {
	im.tree = os.DirFS(dir)
	var folders []folder
	var failures []error
	for _, kind := range []string{"rec", "last", "cards", "waypoints", "config"} {
		users, err := im.names(kind, true)
		failures = append(failures, err)
		for _, user := range users {
			devices, err := im.names(path.Join(kind, user), true)
			failures = append(failures, err)
			for _, device := range devices {
				if f := (folder{user, device}); !slices.Contains(folders, f) {
					folders = append(folders, f)
				}
			}
		}
	}
	known, err := im.DB.Devices(ctx)
	if err != nil {
		return err
	}
	for _, f := range folders {
		d := owntracks.Devices(known).Find(f.user, f.device)
		d, err = im.DB.EnsureDevice(ctx, d.User, d.Name)
		if err != nil {
			return err
		}
		files, err := im.names(f.dir("rec"), false)
		failures = append(failures, err)
		for _, file := range files {
			if name := path.Join(f.dir("rec"), file); path.Ext(file) != ".rec" {
				im.skip(name, 1, errors.New("the whole file is left out, as its name does not end in .rec"))
			} else if ctx.Err() == nil {
				failures = append(failures, im.log(ctx, d, name))
			}
		}
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		failures = append(failures, im.state(ctx, d, f))
	}
	return errors.Join(failures...)
}

// log keeps the messages of a .rec file, and hands it on if it has positions.
func (im *Import) log(ctx context.Context, d storage.Device, name string) error {
	file, err := im.tree.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()
	var (
		batch             []messages.Message
		size, number      int
		located           bool
		skipped, skipList = im.Report.Skipped, len(im.Report.Skips)
	)
	flush := func() error {
		if len(batch) == 0 {
			return nil
		}
		added, err := im.OwnTracks.Keep(ctx, d, batch)
		im.Messages = im.Messages + added
		batch = batch[:0]
		size = 0
		return err
	}
	lines := bufio.NewScanner(file)
	lines.Buffer(nil, trackfile.MaxLine)
	for lines.Scan() {
		number++
		line := bytes.TrimLeft(lines.Bytes(), "\x00") // a power cut leaves these
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		stamp, tag, payload, err := jsonfile.ParseRecLine(line)
		if err != nil {
			im.skip(name, number, err)
			continue
		}
		if tag == owntracks.BaseTag {
			if located && bytes.HasPrefix(payload, []byte(`{"_type":"location"`)) {
				continue
			}
			o, err := owntracks.ParseObject(nil, payload)
			location := o.Text("_type") == "location"
			if location && !located {
				_, err = jsonfile.ParseOwnTracks(payload, stamp)
				located = err == nil
			}
			if err != nil {
				im.skip(name, number, err)
			}
			if location {
				continue
			}
		}
		batch = append(batch, owntracks.NewMessage(payload, tag, stamp))
		size = size + len(payload)
		if len(batch) == batchCount || size >= batchBytes {
			if err := flush(); err != nil {
				return err
			}
		}
	}
	err = lines.Err()
	if err != nil {
		err = fmt.Errorf("%s was read only up to line %d: %w", name, number, err)
	}
	err = errors.Join(err, flush())
	if !located {
		return err
	}
	// The import of its positions reports the same lines.
	im.Report.Skipped = skipped
	im.Report.Skips = im.Report.Skips[:skipList]
	return errors.Join(err, im.Positions(d, name))
}
