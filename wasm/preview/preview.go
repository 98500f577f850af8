// Package preview makes the import page's two passes over the chosen files:
// one that sums them up, and one that writes the points that the user keeps.
package preview

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/wavetrail/wavetrail/internal/tracks/segment"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/formats"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/native"
)

// Request is the same for both passes, so that both see the same points.
type Request struct {
	Options trackfile.Options `json:"options"`
	Now     int64             `json:"now"`      // Unix milliseconds
	Zone    string            `json:"zone"`     // the viewer's, in which days begin and end
	LeftOut []string          `json:"left_out"` // days, as 2006-01-02; only Write heeds them
	// Devices names or leaves out the devices in the files' reports. Only Write
	// heeds it, and the upload must be given the same.
	Devices trackfile.DeviceChoices `json:"devices"`
}

// File is what Scan found in one of the chosen files.
type File struct {
	Index    int                 `json:"index"` // among the files given to Scan
	Name     string              `json:"name"`
	Report   trackfile.Report    `json:"report"`
	Error    string              `json:"error"`
	Question *trackfile.Question `json:"question"`
	Days     []*Day              `json:"days"` // none if the file was refused

	// The rest sums up the days.
	First  int64   `json:"first"`
	Last   int64   `json:"last"`
	Meters float64 `json:"meters"`
}

// Day is one day of one device in one file: the least that can be left out.
type Day struct {
	Day    string           `json:"day"`
	Device string           `json:"device"` // an ID among the report's Devices, or "" if it has none
	Points int              `json:"points"`
	First  int64            `json:"first"`
	Last   int64            `json:"last"`
	Meters float64          `json:"meters"`
	Lines  []orb.LineString `json:"lines"` // thinned; a lone position is a line of one vertex
}

func (r *Request) prepare() (*calendar, error) {
	r.Options.Now = r.Now
	zone, err := time.LoadLocation(r.Zone)
	if err != nil {
		return nil, fmt.Errorf("the browser's time zone is not known: %w", err)
	}
	return &calendar{zone: zone}, r.Options.Validate()
}

// Scan reads every file but a card's hidden ones, and returns them in a
// logger's order. A file that is refused does not stop the others.
func Scan(files []trackfile.File, r Request) ([]File, error) {
	days, err := r.prepare()
	if err != nil {
		return nil, err
	}
	var found []File
	for i, f := range files {
		if !trackfile.Ignored(f.Name) {
			found = append(found, File{Index: i, Name: f.Name})
		}
	}
	slices.SortStableFunc(found, func(a, b File) int { return trackfile.CompareNames(a.Name, b.Name) })

	var drawing sketch
	skipsLeft := trackfile.MaxSkips
	for i := range found {
		f := &found[i]
		if err := f.scan(files[f.Index], r.Options, days, &drawing); err != nil {
			f.Error, f.Days = err.Error(), nil
			f.Question, _ = errors.AsType[*trackfile.Question](err)
		}
		f.Report.Skips = slices.Clone(f.Report.Skips[:min(len(f.Report.Skips), skipsLeft)])
		skipsLeft -= len(f.Report.Skips)
	}
	drawing.finish()
	return found, nil
}

// separated returns the file with a Separator.
func separated(file trackfile.File, choices trackfile.DeviceChoices) trackfile.File {
	file.Separator = &trackfile.Separator{Again: file.Reader.(io.ReaderAt), Choices: choices}
	return file
}

func (f *File) scan(file trackfile.File, options trackfile.Options, days *calendar, drawing *sketch) error {
	file = separated(file, nil)
	scanners := map[*trackfile.Device]*scanner{}
	var s *scanner
	err := formats.Read(file, options, &f.Report, func(p track.Position) error {
		device := file.Separator.Device()
		if s == nil || s.device != device {
			s = scanners[device]
		}
		if s == nil {
			s = &scanner{file: f, device: device, calendar: days, sketch: drawing, byDay: map[string]*Day{}}
			scanners[device] = s
		}
		s.add(p)
		return nil
	})
	for device, s := range scanners {
		s.closeDay()
		s.stroke.growing = false
		for _, day := range s.byDay {
			day.Device = device.ID
		}
	}
	if err != nil {
		return err
	}
	for _, day := range f.Days {
		f.First = min(cmp.Or(f.First, day.First), day.First)
		f.Last = max(f.Last, day.Last)
		f.Meters += day.Meters
	}
	return nil
}

// scanner sums up one device of one file.
type scanner struct {
	file     *File
	device   *trackfile.Device
	calendar *calendar
	sketch   *sketch
	byDay    map[string]*Day

	day      *Day
	stroke   *stroke
	odometer segment.Odometer
	counted  float64 // metres already given to days
	previous int64   // the time of the last position
	clock    int64   // its time as the odometer saw it
}

func (s *scanner) add(p track.Position) {
	name := s.calendar.day(p.Time)
	sameDay := s.day != nil && s.day.Day == name
	if !sameDay {
		s.closeDay()
		if s.byDay[name] == nil {
			s.byDay[name] = &Day{Day: name, First: p.Time}
			s.file.Days = append(s.file.Days, s.byDay[name])
		}
		s.day = s.byDay[name]
	}
	s.day.Points++
	s.day.First = min(s.day.First, p.Time)
	s.day.Last = max(s.day.Last, p.Time)

	// The odometer's clock only runs forwards, so a newest-first file is measured too.
	s.clock += max(p.Time-s.previous, s.previous-p.Time)
	s.previous, p.Time = p.Time, s.clock
	s.stroke = s.sketch.add(s.stroke, s.day, p.Point(), s.odometer.Add(p) && sameDay)
}

func (s *scanner) closeDay() {
	if s.day != nil {
		total := s.odometer.Meters()
		s.day.Meters += total - s.counted
		s.counted = total
	}
}

// Write writes the files' valid positions in the lossless points format,
// except those of the days and devices left out, and returns how many it wrote.
// It marks the rows that the server is to give to another device.
func Write(w io.Writer, files []trackfile.File, r Request) (int, error) {
	days, err := r.prepare()
	if err != nil {
		return 0, err
	}
	leftOut := map[string]bool{}
	for _, day := range r.LeftOut {
		leftOut[day] = true
	}
	out, written := native.NewPointsWriter(w, nil), 0
	var record track.Record
	marked := ""
	for _, f := range files {
		f = separated(f, r.Devices)
		err := formats.Read(f, r.Options, new(trackfile.Report), func(p track.Position) error {
			name, chosen := f.Separator.Choice()
			if leftOut[days.day(p.Time)] || chosen && name == "" {
				return nil
			}
			id := ""
			if device := f.Separator.Device(); chosen || device.Apart {
				id = device.ID
			}
			if id != marked {
				native.MarkDevice(out, id)
				marked = id
			}
			written++
			record.Position = p
			return out.Write(&record)
		})
		if err != nil {
			return 0, err
		}
	}
	return written, out.Close()
}

// calendar names the day of an instant. Every zone's midnight since 1980 falls
// on a quarter of an hour, so one look-up serves the whole quarter.
type calendar struct {
	zone    *time.Location
	quarter int64
	name    string
}

func (c *calendar) day(ms int64) string {
	if quarter := ms / (15 * 60_000); quarter != c.quarter {
		c.quarter = quarter
		c.name = time.UnixMilli(ms).In(c.zone).Format(time.DateOnly)
	}
	return c.name
}
