package upkeep

import (
	"context"
	"io"
	"io/fs"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/devices"
	"github.com/wavetrail/wavetrail/internal/tracks/share"
	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
	"github.com/wavetrail/wavetrail/internal/tracks/towns"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/files"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

const day = 24 * time.Hour

func TestRetentionHoldsBackWhileTheClockIsInDoubt(t *testing.T) {
	// Times are in days from today. Each history starts with positions at -50, -10 and 0.
	type pass struct {
		posted  []int
		clock   int
		deleted int64
		warning string
	}
	for name, passes := range map[string][]pass{
		"a right clock":             {{clock: 0}, {clock: 1}},
		"one start two years ahead": {{clock: 730, warning: "far beyond"}, {clock: 730}, {clock: 0}},
		"off for a month":           {{clock: 0}, {clock: 30, warning: "far beyond"}, {posted: []int{30}, clock: 30, deleted: 1}},
		"no device for a week":      {{clock: 30, warning: "far beyond"}, {clock: 36, warning: "far beyond"}, {clock: 37, deleted: 1}},
		"a wrong clock for a week":  {{clock: 730, warning: "far beyond"}, {clock: 737, warning: "every position"}, {clock: 8}},
	} {
		t.Run(name, func(t *testing.T) {
			db, today := storagetest.Open(t), time.Now()
			post := func(days ...int) {
				for _, n := range days {
					err := db.Write(t.Context(), storage.UserScope("me"), func(ctx context.Context, tx *storage.Tx) error {
						d, err := tx.EnsureDevice(ctx, "me", "car")
						if err == nil {
							_, err = tx.AddPositions(ctx, &d, []track.Position{{Time: today.Add(time.Duration(n) * day).UnixMilli(), Lat: 1, Lon: 1}}, 0)
						}
						return err
					})
					if err != nil {
						t.Fatal(err)
					}
				}
			}
			var log strings.Builder
			store := &files.Store{DB: db}
			trips := timeline.New(db, towns.New(func() (io.ReadCloser, error) { return nil, fs.ErrNotExist }))
			s := &Service{
				Files: store, Retention: 60 * day, Log: slog.New(slog.NewTextHandler(&log, nil)),
				Devices: &devices.Service{Files: store, Derived: trips.Derived(), Links: share.Service{DB: db, Timeline: trips}},
			}
			post(-50, -10, 0)
			for _, p := range passes {
				post(p.posted...)
				log.Reset()
				deleted, err := s.retire(t.Context(), today.Add(time.Duration(p.clock)*day))
				if err != nil || deleted != p.deleted || !strings.Contains(log.String(), p.warning) || p.warning == "" && log.Len() > 0 {
					t.Errorf("%+v deleted %d, with %v and the log %q", p, deleted, err, &log)
				}
			}
		})
	}
}
