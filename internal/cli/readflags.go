package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/imports"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
)

// readFlags supply what a track file does not say.
type readFlags struct {
	Timezone     string   `placeholder:"ZONE" help:"The zone of times that carry none, such as Europe/Zurich or +02:00. By default, UTC."`
	DateOrder    string   `placeholder:"ORDER" help:"How to read a date like 03/04/2025: dmy, mdy or ymd."`
	Date         string   `placeholder:"DAY" help:"The UTC day on which an NMEA log without any date begins, such as 2025-06-15."`
	Column       []string `placeholder:"HEADER=MEANING" sep:"none" help:"What a CSV column holds, by its header or number. May be repeated."`
	SpeedUnit    string   `placeholder:"UNIT" help:"For a speed column that names none: kmh, ms, mph, knots or mh."`
	AltitudeUnit string   `placeholder:"UNIT" help:"For an altitude column that names none: m or ft."`
	FixRollover  bool     `help:"Add 1024 weeks to times that a GPS week rollover has put in the past."`
}

func (f readFlags) options() (o trackfile.Options, err error) {
	o = trackfile.Options{
		Timezone: f.Timezone, DateOrder: f.DateOrder, Date: f.Date, SpeedUnit: f.SpeedUnit, AltitudeUnit: f.AltitudeUnit,
		FixRollover: f.FixRollover, Now: time.Now().UnixMilli(),
	}
	o.Columns, err = imports.ParseColumns(f.Column)
	if err != nil {
		return o, err
	}
	return o, o.Validate()
}

// remedies name the flag that answers a question or a notice.
var remedies = map[string]string{
	"date_order":      "pass --date-order dmy or --date-order mdy",
	"columns":         "name them with --column HEADER=MEANING",
	"assumed_utc":     "--timezone sets another zone",
	"several_devices": "import takes --name-device ID=NAME and --leave-out-device ID",
	"week_rollover":   "--fix-rollover corrects them",
}

func withRemedy(err error) error {
	if question, ok := errors.AsType[*trackfile.Question](err); ok && remedies[question.Code] != "" {
		return fmt.Errorf("%w (%s)", err, remedies[question.Code])
	}
	return err
}

// shownSkips is how many skipped rows of one file are printed.
const shownSkips = 100

// warnAbout prints a report's skipped rows, notices and unread members.
func (env *environment) warnAbout(r *trackfile.Report) {
	shown := r.Skips[:min(len(r.Skips), shownSkips)]
	for _, skip := range shown {
		env.warn("%s: line %d skipped: %s", skip.File, skip.Line, skip.Reason)
	}
	if more := r.Skipped - len(shown); more > 0 {
		env.warn("%d more rows were skipped", more)
	}
	for _, notice := range r.Notices {
		if remedy := remedies[notice.Code]; remedy != "" {
			notice.Text += " (" + remedy + ")"
		}
		env.warn("%s: %s", notice.File, notice.Text)
	}
	for _, file := range r.Files {
		if file.Error != "" && !file.NotTrack && len(r.Files) > 1 {
			env.warn("%s was not read: %s", file.Name, file.Error)
		}
	}
}

// openInput opens a file, or standard input for "-". Size is 0 for a stream.
func (env *environment) openInput(path string) (file trackfile.File, done func(), err error) {
	if path == "-" {
		// Wrapped, so that no reader tries to seek in a pipe.
		return trackfile.File{Name: "stdin", Reader: struct{ io.Reader }{env.stdin}}, func() {}, nil
	}
	f, err := os.Open(path)
	if err != nil {
		return file, nil, err
	}
	info, err := f.Stat()
	if err == nil && info.IsDir() {
		err = fmt.Errorf("%s is a folder; name a file in it", path)
	}
	if err != nil {
		f.Close()
		return file, nil, err
	}
	return trackfile.File{Name: path, Reader: f, Size: info.Size()}, func() { f.Close() }, nil
}
