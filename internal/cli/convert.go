package cli

import (
	"os"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/formats"
)

type convertCommand struct {
	File   string `arg:"" help:"A track file or an archive; - is standard input."`
	Format string `required:"" placeholder:"F" help:"{formats}."`
	Fields string `placeholder:"A,B" help:"Write only these fields."`
	readFlags
}

func (c *convertCommand) Run(env *environment) error {
	format, err := formats.Parse(c.Format)
	if err != nil {
		return err
	}
	options, err := c.options()
	if err != nil {
		return err
	}
	fields, unfilled, err := chooseFields(format, c.Fields)
	if err != nil {
		return err
	}
	w, err := formats.NewWriter(env.stdout, format, fields)
	if err != nil {
		return err
	}
	file, done, err := env.openInput(c.File)
	if err != nil {
		return err
	}
	defer done()
	bar := env.progress("Converting", file.Size, true, inBytes)
	if f, ok := file.Reader.(*os.File); ok {
		file.Reader = watchedFile{f, bar}
	}
	var report trackfile.Report
	var record track.Record
	err = formats.Read(file, options, &report, func(p track.Position) error {
		if err := env.ctx.Err(); err != nil {
			return err
		}
		record.Position = p
		unfilled.See(&record)
		return w.Write(&record)
	})
	_ = bar.Finish()
	env.warnAbout(&report)
	if err != nil {
		return withRemedy(err)
	} else if report.Points > 0 {
		env.warnOfUnfilled(unfilled)
	}
	return w.Close()
}
