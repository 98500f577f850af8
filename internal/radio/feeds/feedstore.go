package feeds

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/wait"
	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/pointer"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

const (
	turnPrefix = storage.LocalPrefix + "feed-turn/"
	// receiverMemory is how far back a feed's receivers are looked up, and in at most maxRecalled reports.
	receiverMemory = 30 * 24 * time.Hour
	maxRecalled    = 5000
	// placeWithin is how long after a report its receiver's beacon still says where that was.
	placeWithin = 24 * time.Hour
)

// feedStore is the source.Store of one feed.
type feedStore struct {
	service *Service
	source  spot.Source
	calls   []string // base calls
}

func (f feedStore) TakeTurn(ctx context.Context, service string, pause time.Duration) (bool, error) {
	turn := pointer.Pointer{Key: turnPrefix + service, Expires: time.Now().Add(pause)}
	_, err := f.service.options.DB.Pointers().CompareAndSet(ctx, 0, turn)
	if errors.Is(err, fault.Conflict) {
		return false, nil
	}
	return err == nil, err
}

func (f feedStore) Receivers(ctx context.Context) (receivers []source.Receiver, err error) {
	recent := spotstore.Query{Calls: f.calls, From: time.Now().Add(-receiverMemory).UnixMilli(), To: math.MaxInt64}
	listed := map[string]bool{}
	recalled := 0
	for stored, err := range f.service.store.Newest(ctx, recent) {
		recalled++
		if err != nil || recalled > maxRecalled {
			return receivers, err
		}
		if s := &stored.Spot; s.Source == f.source && !listed[s.Spotter] {
			listed[s.Spotter] = true
			receivers = append(receivers, source.Receiver{Name: s.Spotter, Grid: s.SpotterGrid})
		}
	}
	return receivers, nil
}

func (f feedStore) PlaceReceiver(ctx context.Context, r source.Receiver) error {
	f.service.awaitRecorded(ctx)
	return f.service.store.PlaceSpotter(ctx, f.source, f.calls, r.Name, r.Grid, time.Now().Add(-placeWithin))
}

// awaitRecorded returns once the spots that have been accepted so far are stored or lost, or ctx ends.
func (s *Service) awaitRecorded(ctx context.Context) {
	accepted := s.stats.spots.Load()
	for s.stats.recorded.Load()+s.stats.lost.Load() < accepted {
		if !wait.For(ctx, batchPause) {
			return
		}
	}
}
