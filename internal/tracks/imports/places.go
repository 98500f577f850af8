package imports

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/annotate"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/storage"
)

// savePlaces adds the named places of the job's report to its user's. One that
// the user has already, by its name and where it lies, is passed over.
func (j *Job) savePlaces(ctx context.Context, tx *storage.Tx) error {
	found := j.Report.Places
	if len(found) == 0 {
		return nil
	}
	places, err := annotate.Places.In(ctx, tx, j.User, storage.AllTime)
	if err != nil {
		return err
	}
	var refusals []string
	for _, f := range found[:min(len(found), trackfile.MaxPlaces)] {
		place := annotate.Place{Name: strings.TrimSpace(f.Name), Lat: f.Lat, Lon: f.Lon}
		if f.Radius > 0 {
			place.Radius = min(max(f.Radius, annotate.MinRadius), annotate.MaxRadius)
		}
		if slices.ContainsFunc(places, func(p annotate.Place) bool { return p.Name == place.Name && p.Contains(place.Centre()) }) {
			continue
		}
		err := annotate.Places.SaveIn(ctx, tx, j.User, &place)
		switch {
		case errors.Is(err, fault.Invalid), errors.Is(err, fault.TooLarge):
			refusals = append(refusals, fmt.Sprintf("%.40q: %v", place.Name, err))
		case err != nil:
			return err
		default:
			places = append(places, place)
			j.Places = append(j.Places, place)
		}
	}
	text := fmt.Sprintf("Named places: %d added, %d already known.", len(j.Places), len(found)-len(j.Places)-len(refusals))
	if len(refusals) > 0 {
		text += fmt.Sprintf(" %d could not be added, such as %s.", len(refusals), refusals[0])
	}
	report := *j.Report // a write may be tried again
	report.Notices = append(slices.Clone(report.Notices), trackfile.Notice{File: j.Name, Code: "places", Text: text})
	j.Report = &report
	return nil
}

// removePlaces deletes the places that the job added, unless their owner has changed them since.
func (s *Service) removePlaces(ctx context.Context, job *Job) error {
	if len(job.Places) == 0 {
		return nil
	}
	places, err := annotate.Places.In(ctx, s.db.Read(), job.User, storage.AllTime)
	if err != nil {
		return err
	}
	for _, place := range places {
		if !slices.Contains(job.Places, place) {
			continue
		}
		if err := annotate.Places.Delete(ctx, s.db, job.User, place.ID); err != nil {
			return err
		}
	}
	return nil
}
