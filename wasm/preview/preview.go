// Package preview makes the import page's two passes over the chosen files:
// one that sums them up, and one that writes the points that the user keeps.
package preview

import (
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
}

// File is what Scan found in one of the chosen files.
type File struct {
	Index    int                 `json:"index"` // among the files given to Scan
	Name     string              `json:"name"`
	Report   trackfile.Report    `json:"report"`
	Error    string              `json:"error"`
	Question *trackfile.Question `json:"question"`
	Days     []*Day              `json:"days"` // none if the file was refused
}

// Day is one day of one file: the least that can be left out.
type Day struct {
	Day    string           `json:"day"`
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
		s := scanner{file: f, calendar: days, sketch: &drawing, byDay: map[string]*Day{}}
		err := formats.Read(files[f.Index], r.Options, &f.Report, s.add)
		s.closeDay()
		if err != nil {
			f.Error, f.Days = err.Error(), nil
			f.Question, _ = errors.AsType[*trackfile.Question](err)
		}
		f.Report.Skips = slices.Clone(f.Report.Skips[:min(len(f.Report.Skips), skipsLeft)])
		skipsLeft -= len(f.Report.Skips)
	}
	drawing.finish()
	return found, nil
}

// scanner sums up one file.
type scanner struct {
	file     *File
	calendar *calendar
	sketch   *sketch
	byDay    map[string]*Day

	day      *Day
	odometer segment.Odometer
	counted  float64 // metres already given to days
	previous int64   // the time of the last position
	clock    int64   // its time as the odometer saw it
}

func (s *scanner) add(p track.Position) error {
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
	s.sketch.add(s.day, p.Point(), s.odometer.Add(p) && sameDay)
	return nil
}

func (s *scanner) closeDay() {
	if s.day != nil {
		total := s.odometer.Meters()
		s.day.Meters += total - s.counted
		s.counted = total
	}
}

// Write writes the files' valid positions in the lossless points format,
// except those on the days left out, and returns how many it wrote.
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
	for _, f := range files {
		err := formats.Read(f, r.Options, new(trackfile.Report), func(p track.Position) error {
			if leftOut[days.day(p.Time)] {
				return nil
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
