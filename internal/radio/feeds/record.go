package feeds

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/wait"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

// MaxWaitingSpots may wait for the database. More are lost, and counted.
const MaxWaitingSpots = 8192

const (
	maxBatch = 500
	// batchPause follows a batch that was not full, so that a busy feed shares
	// commits while a lone spot goes out at once.
	batchPause = 100 * time.Millisecond
	// maxWaitForRoom is how long a feed waits for room before it starts dropping.
	maxWaitForRoom = 2 * time.Second
)

// accept counts a spot and queues it for record.
func (s *Service) accept(feedName string, heard spot.Spot) {
	if s.options.CWOnly && heard.Source.Cluster() && heard.Mode != spot.CW {
		return
	}
	s.stats.countSpot(&heard)
	arrival := spotstore.Arrival{Spot: heard, Received: time.Now(), Feed: feedName}
	select {
	case s.arrivals <- arrival:
		return
	default:
	}
	if !s.stalled.Load() {
		select {
		case s.arrivals <- arrival:
			return
		case <-time.After(maxWaitForRoom):
			s.stall(errors.New("it is not keeping up"))
		}
	}
	s.stats.lost.Add(1)
}

func (s *Service) stall(cause error) {
	if !s.stalled.Swap(true) {
		s.options.Log.Error("the database is not taking spots", "error", cause)
	}
}

// record stores arrivals in batches until their channel is closed and empty.
func (s *Service) record(ctx context.Context) {
	var batch []spotstore.Arrival
	for first := range s.arrivals {
		batch = append(batch[:0], first)
		for len(batch) < maxBatch && len(s.arrivals) > 0 {
			batch = append(batch, <-s.arrivals)
		}
		set, atlas := s.filters.Load(), s.options.Stations.Atlas()
		for i := range batch {
			a := &batch[i]
			a.Filters, a.Queues = set.match(&a.Spot)
			a.Keep = atlas.Linked(a.Spot.DXCall)
			if a.Spot.Source.Private() {
				a.Spot.Owner = cmp.Or(a.Spot.Owner, atlas.Owner(a.Spot.DXCall))
				a.Keep = true
				continue
			}
			a.From, _ = json.Marshal(atlas.Sender(&a.Spot)) // places are finite, so they always marshal
			a.To, _ = json.Marshal(atlas.Receiver(&a.Spot))
			if s.options.Verbose != nil && (len(a.Filters) > 0 || len(set.filters) == 0) {
				fmt.Fprintln(s.options.Verbose, a.Spot.Line())
			}
		}
		if err := s.commit(ctx, set.layout, batch); err != nil {
			lost := len(batch)
			if ctx.Err() != nil { // a dead database must not hold up the shutdown batch by batch
				for range s.arrivals {
					lost++
				}
			}
			s.stats.lost.Add(int64(lost))
			s.options.Log.Error("spots were lost", "count", lost, "error", err)
		} else {
			s.stats.recorded.Add(int64(len(batch)))
		}
		if len(batch) < maxBatch {
			wait.For(ctx, batchPause)
		}
	}
}

// commit stores a batch. While the database is down or full it tries again, until ctx ends.
func (s *Service) commit(ctx context.Context, layout spotstore.Layout, batch []spotstore.Arrival) error {
	for {
		err := s.store.Append(context.WithoutCancel(ctx), layout, batch)
		if err == nil && s.stalled.Swap(false) {
			s.options.Log.Info("the database is taking spots again", "lost_since_start", s.stats.lost.Load())
		}
		temporary := errors.Is(err, fault.Unavailable) || errors.Is(err, fault.Retryable) || errors.Is(err, fault.WriteFailed)
		if !temporary || ctx.Err() != nil {
			return err
		}
		s.stall(err)
		wait.For(ctx, retryPause)
	}
}
