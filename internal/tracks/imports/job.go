package imports

import (
	"cmp"
	"encoding/json"
	"strconv"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/instant"
	"github.com/wavetrail/wavetrail/internal/tracks/annotate"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/storage"
)

// Progress is the event sent whenever a job changes.
const Progress = "import.progress"

// Job is an import with its details decoded.
type Job struct {
	*storage.Import
	details
}

type details struct {
	Options trackfile.Options       `json:"options"`
	Devices trackfile.DeviceChoices `json:"devices,omitempty"`
	// Main is the device's name as it was asked for, which Devices may repeat.
	Main   string        `json:"main,omitempty"`
	Others []OtherDevice `json:"others,omitempty"`
	// Places are those that the job added.
	Places []annotate.Place `json:"places,omitempty"`
	// Only is the ID of the one device that this job stores, if it is another job's OtherDevice.
	Only string `json:"only,omitempty"`
	Hash string `json:"sha256,omitempty"`
	// DownloadName is the request's.
	DownloadName string `json:"download_name,omitempty"`
	// Browser is the report of the parse that made the uploaded file, if one did.
	Browser  *trackfile.Report   `json:"browser,omitempty"`
	Report   *trackfile.Report   `json:"report,omitempty"`
	Code     fault.Code          `json:"code,omitempty"`
	Question *trackfile.Question `json:"question,omitempty"`
	// SortedFrom is how many positions are stored in the file's order, before the
	// rest in time order; 0 if all are. See batcher.
	SortedFrom int64 `json:"sorted_from,omitempty"`
	// Crashes counts the attempts in a row that neither stored a batch nor ended in good order.
	Crashes int `json:"crashes,omitempty"`
}

func decode(row *storage.Import, err error) (*Job, error) {
	if err != nil {
		return nil, err
	}
	job := &Job{Import: row}
	if row.Details != "" {
		err = json.Unmarshal([]byte(row.Details), &job.details)
	}
	job.Main = cmp.Or(job.Main, job.Device)
	return job, err
}

func (j *Job) encode() error {
	text, err := json.Marshal(j.details)
	j.Details = string(text)
	return err
}

// Err returns why the job failed, or nil.
func (j *Job) Err() error {
	if j.Status != storage.Failed {
		return nil
	}
	return fault.New(j.Code, "%s", j.Error)
}

// Ended reports whether the job will read no more.
func (j *Job) Ended() bool { return j.Status >= storage.Done }

// MarshalJSON writes the job as the API gives it.
func (j *Job) MarshalJSON() ([]byte, error) {
	report := j.Report
	if r := report; r != nil { // an empty list is [], not null
		report = &trackfile.Report{Points: r.Points, Skipped: r.Skipped, Files: append([]trackfile.FileReport{}, r.Files...),
			Skips: append([]trackfile.Skip{}, r.Skips...), Notices: append([]trackfile.Notice{}, r.Notices...),
			Devices: r.Devices, Places: r.Places}
	}
	return json.Marshal(struct {
		ID       string              `json:"id"`
		User     string              `json:"user"`
		Device   string              `json:"device"`
		Name     string              `json:"name"`
		Status   string              `json:"status"`
		Size     int64               `json:"size"`
		Received int64               `json:"received"`
		Read     int64               `json:"read"`
		Added    int64               `json:"added"`
		Known    int64               `json:"known"`
		Skipped  int64               `json:"skipped"`
		From     instant.Optional    `json:"from"`
		To       instant.Optional    `json:"to"`
		Created  instant.Optional    `json:"created_at"`
		Finished instant.Optional    `json:"finished_at"`
		Reason   string              `json:"reason,omitempty"`
		Error    string              `json:"error,omitempty"`
		Question *trackfile.Question `json:"question,omitempty"`
		Report   *trackfile.Report   `json:"report,omitempty"`
		Others   []OtherDevice       `json:"other_devices,omitempty"`
	}{
		strconv.FormatInt(j.ID, 10), j.User, j.Device, j.Name, j.Status.String(),
		j.Size, j.Received, j.BytesRead, j.Added, j.Known, j.Skipped,
		instant.Optional(j.First), instant.Optional(j.Last), instant.Optional(j.Created), instant.Optional(j.Finished),
		j.Reason, j.Error, j.Question, report, j.Others,
	})
}

// progressEvent goes to the job's user alone: a file's name is not part of a shared track.
func progressEvent(row *storage.Import) (storage.Event, error) {
	data, err := json.Marshal(map[string]*Job{"import": {Import: row}})
	return storage.Event{Kind: Progress, User: row.User, Data: data}, err
}
