package demo

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/auth"
	"github.com/wavetrail/wavetrail/internal/tracks/annotate"
	"github.com/wavetrail/wavetrail/internal/tracks/imports"
	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/csvfile"
	"github.com/wavetrail/wavetrail/internal/tracks/tracksim"
	"github.com/wavetrail/wavetrail/storage"
)

const historyDays = 45

// Seed imports the past weeks and the rover's outing as files, and names what their owner would.
func (s *Simulation) Seed(ctx context.Context, db *storage.DB, jobs *imports.Service) error {
	first := s.start.AddDate(0, 0, -historyDays)
	life := tracksim.LifeFor(historyDays, 7, first, 1)
	for _, file := range []struct {
		device, settings string
		text             []byte
	}{
		{tracksim.Phone, `{}`, phoneFile(life[tracksim.Phone])},
		{tracksim.Bicycle, `{"mode":"bike"}`, loggerFile(life[tracksim.Bicycle])},
		{tracksim.Car, `{"mode":"car"}`, loggerFile(life[tracksim.Car])},
		{roverDevice, `{"mode":"car","left_out":true}`, loggerFile(slices.Concat(s.outing[:]...))},
	} {
		request := imports.Request{User: auth.LocalUser, Device: file.device, Name: "simulated-" + file.device + ".csv"}
		job, err := jobs.Upload(ctx, request, bytes.NewReader(file.text))
		if err != nil {
			return err
		}
		if err := jobs.Process(ctx, job.ID); err != nil {
			return err
		}
		if err := db.SetDocument(ctx, auth.LocalUser, file.device, timeline.SettingsDocument, []byte(file.settings), ""); err != nil {
			return err
		}
	}
	return annotateLife(ctx, db, first.AddDate(0, 0, tracksim.FirstHoliday))
}

func annotateLife(ctx context.Context, db *storage.DB, holiday time.Time) error {
	home := annotate.Place{Name: "Home", Lat: tracksim.Home.Lat(), Lon: tracksim.Home.Lon(), Private: true}
	work := annotate.Place{Name: "Work", Lat: tracksim.Office.Lat(), Lon: tracksim.Office.Lon(), Radius: 600}
	if err := errors.Join(annotate.Places.Save(ctx, db, auth.LocalUser, &home), annotate.Places.Save(ctx, db, auth.LocalUser, &work)); err != nil {
		return err
	}
	commute := annotate.Rule{From: home.ID, To: work.ID, BothWays: true, Purpose: "commute"}
	journey := annotate.Journey{Name: "A week in Lisbon", FirstDay: holiday.Format(time.DateOnly), LastDay: holiday.AddDate(0, 0, 8).Format(time.DateOnly)}
	return errors.Join(annotate.Rules.Save(ctx, db, auth.LocalUser, &commute), annotate.Journeys.Save(ctx, db, auth.LocalUser, &journey))
}

func loggerFile(rows []track.Position) []byte {
	text := []byte(csvfile.LoggerHeader + "\n")
	for i := range rows {
		text = csvfile.AppendLoggerRow(text, &rows[i])
	}
	return text
}

func phoneFile(rows []track.Position) []byte {
	text := []byte("time,latitude,longitude,accuracy\n")
	for _, p := range rows {
		text = fmt.Appendf(text, "%s,%.6f,%.6f,%v\n", p.At().Format(time.RFC3339), p.Point().Lat(), p.Point().Lon(), p.Accuracy.Float())
	}
	return text
}
