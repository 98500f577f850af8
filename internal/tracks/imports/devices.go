package imports

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/name"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/files"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

// OtherDevice is a device in a job's file whose positions do not go to the job's
// own. A job of its own stores them, from the same file, and is undone with the first.
type OtherDevice struct {
	ID string `json:"id"` // a trackfile.Device's
	// Device is the name that it got, or "" if it was left out.
	Device string `json:"device"`
	Import int64  `json:"import,string,omitempty"`
	Points int    `json:"points"`
	Added  int64  `json:"added"`
	Known  int64  `json:"known"`
}

// ParseDevices reads ID=NAME pairs, and the IDs to leave out, as flags and queries give them.
func ParseDevices(pairs, leftOut []string) (trackfile.DeviceChoices, error) {
	choices := trackfile.DeviceChoices{}
	for _, pair := range pairs {
		i := strings.LastIndex(pair, "=")
		if i < 1 || i == len(pair)-1 {
			return nil, fault.New(fault.Invalid, "the device %.80q is not ID=NAME", pair)
		}
		choices[pair[:i]] = pair[i+1:]
	}
	for _, id := range leftOut {
		choices[id] = ""
	}
	return choices, nil
}

func cleanChoices(choices trackfile.DeviceChoices) (cleaned trackfile.DeviceChoices, err error) {
	const most = 4 * trackfile.MaxDevices
	if len(choices) > most {
		return nil, fault.New(fault.Invalid, "%d devices are named or left out; the limit is %d", len(choices), most)
	}
	cleaned = maps.Clone(choices)
	for id, device := range choices {
		if device == "" {
			continue
		}
		cleaned[id], err = name.Clean("device", device)
		if err != nil {
			return nil, err
		}
	}
	return cleaned, nil
}

// stores reports whether the job stores the positions of a device in its file.
func (j *Job) stores(d *trackfile.Device) bool {
	if j.Only != "" {
		return d.ID == j.Only
	}
	return d.ID == "" || j.destination(d) == j.Main
}

// destination returns the name of the device that gets d's positions, or "" for none.
func (j *Job) destination(d *trackfile.Device) string {
	if chosen, ok := j.Devices[d.ID]; ok {
		return chosen
	}
	if !d.Apart {
		return j.Main
	}
	suffix := "-" + strings.ReplaceAll(strings.TrimPrefix(d.ID, "-"), " ", "-")
	joined := strings.ToValidUTF8(j.Main[:min(len(j.Main), name.MaxLength-len(suffix))], "") + suffix
	device, err := name.Clean("device", joined)
	if err != nil { // lower case made it too long
		return "other"
	}
	return device
}

// storeOthers queues a job for each device that the job itself has passed over, and sees them to their end.
func (s *Service) storeOthers(ctx context.Context, of *Job, found []trackfile.Device) error {
	if of.Only != "" || len(found) == 0 {
		return nil
	}
	job, err := s.change(ctx, s.db.Write, of.Import, func(ctx context.Context, tx *storage.Tx, job *Job) error {
		if err := require(job, storage.Running); err != nil || job.Others != nil {
			return err
		}
		for _, d := range found {
			if job.stores(&d) {
				continue
			}
			other := OtherDevice{ID: d.ID, Device: job.destination(&d), Points: d.Points}
			if err := queueOther(ctx, tx, job, &other); err != nil {
				return err
			}
			job.Others = append(job.Others, other)
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, other := range job.Others {
		if other.Import == 0 {
			continue
		}
		if err := s.Process(ctx, other.Import); err != nil {
			return err
		}
	}
	return nil
}

// queueOther makes other's job, unless it is left out. That job has no size, as the file is stored once.
func queueOther(ctx context.Context, tx *storage.Tx, first *Job, other *OtherDevice) error {
	if other.Device == "" {
		return nil
	}
	other.Device = currentName(ctx, tx, first.User, other.Device)
	job := &Job{
		&storage.Import{User: first.User, Device: other.Device, Name: first.Name, Created: first.Created},
		details{Options: first.Options, Devices: first.Devices, Hash: first.Hash, Only: other.ID},
	}
	if err := errors.Join(enqueue(ctx, tx, job), job.encode()); err != nil {
		return err
	}
	if err := tx.CreateImport(ctx, job.Import); err != nil {
		return err
	}
	other.Import = job.ID
	_, err := tx.SetPointer(ctx, 0, pointer.Pointer{Key: job.Key(fileName), Blob: files.BlobKey(job.Hash)})
	return err
}

// currentName follows a rename of one of the user's devices.
func currentName(ctx context.Context, tx *storage.Tx, user, device string) string {
	if renamed, err := tx.FormerlyNamed(ctx, user, device); err == nil && renamed.User == user {
		return renamed.Name
	}
	return device
}

// countOthers takes over what the other devices' jobs have stored, and returns the failure of any.
func (j *Job) countOthers(ctx context.Context, tx *storage.Tx) (failure error) {
	for i := range j.Others {
		other := &j.Others[i]
		if job, err := decode(tx.Import(ctx, other.Import)); err == nil {
			other.Added = job.Added
			other.Known = job.Known
			failure = cmp.Or(failure, job.Err())
		}
	}
	return failure
}

// noteUnusedChoices reports the choices for devices that the file does not hold.
func (j *Job) noteUnusedChoices(report *trackfile.Report) {
	for _, id := range slices.Sorted(maps.Keys(j.Devices)) {
		if !slices.ContainsFunc(report.Devices, func(d trackfile.Device) bool { return d.ID == id }) {
			text := fmt.Sprintf("The device %.80q was named or left out, but the file does not hold it among several.", id)
			report.Notices = append(report.Notices, trackfile.Notice{File: j.Name, Code: "unknown_device", Text: text})
		}
	}
}

// cancellable ends the reading of a file with its context.
type cancellable struct {
	ctx  context.Context
	file io.ReaderAt
}

func (c cancellable) ReadAt(p []byte, offset int64) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.file.ReadAt(p, offset)
}
