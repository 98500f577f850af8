package feeds

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/source"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/storage/spotstore"
)

// retryPause follows a write that the database did not take.
const retryPause = time.Second

// runFeed runs f whenever this process has its lease, until ctx ends. A feed
// that has given up keeps the lease, so that no other process tries the same
// login, and does not dial again when it regains one.
func (s *Service) runFeed(ctx context.Context, f feedSetup) {
	var latest spotstore.FeedState
	gaveUp := func() bool { return latest.State == string(source.Refused) || latest.State == string(source.Stopped) }
	s.options.DB.RunUnderLease(ctx, "feed/"+f.Name, func(held context.Context) {
		// The last holder may have let go because the feed was changed.
		if s.reload(held) == nil && !slices.ContainsFunc(*s.feeds.Load(), func(now feedSetup) bool { return now.run == f.run }) {
			return
		}
		states := make(chan spotstore.FeedState, 1)
		var publishing sync.WaitGroup
		publishing.Go(func() { s.publishStates(held, f, states) })
		if gaveUp() {
			states <- latest
		} else {
			s.dial(held, f, func(state spotstore.FeedState) {
				latest = state
				select {
				case <-states: // drop an older state that is not stored yet
				default:
				}
				states <- state
			})
		}
		publishing.Wait()
		if ctx.Err() != nil && !errors.Is(context.Cause(ctx), errUnwanted) && !gaveUp() {
			// If this fails, the next holder corrects the state.
			_, _ = s.setState(context.WithoutCancel(held), f, spotstore.FeedState{State: string(source.Stopped), Reason: "the server shut down", Since: time.Now()})
		}
	})
}

func (s *Service) dial(ctx context.Context, f feedSetup, onState func(spotstore.FeedState)) {
	log := s.options.Log.With("feed", f.Name, "server", f.addr())
	received := func(size int, heard spot.Spot, err error) {
		s.stats.countLine(size, err)
		if err == nil {
			s.accept(f.Name, heard)
		} else if !errors.Is(err, spot.ErrNotSpot) {
			log.Debug("skipped a damaged line", "error", err)
		}
	}
	spec := source.Spec(f.FeedSpec)
	spec.Calls = f.following
	source.Runner{
		Source: f.kind(),
		Spec:   spec,
		Session: source.Session{
			Allow: s.allow, Version: s.options.Version, ConnectTimeout: s.options.ConnectTimeout, ReadTimeout: s.options.ReadTimeout,
			Received: received, Store: feedStore{s, spot.Source(f.kindName()), spec.BaseCalls()}, Tracks: s.options.Tracks,
		},
		Reconnect: !s.options.NoReconnect,
		Backoff:   source.DefaultBackoff,
		OnState: func(state source.State, reason string) {
			if reason == "" {
				log.Info("feed " + string(state))
			} else {
				log.Warn("feed "+string(state), slog.String("reason", reason))
			}
			onState(spotstore.FeedState{State: string(state), Reason: reason, Since: time.Now()})
		},
	}.Run(ctx)
}

// publishStates stores the newest state, and tries again after a failure. It has
// its own goroutine, so that the connection never waits for the database.
func (s *Service) publishStates(ctx context.Context, f feedSetup, states <-chan spotstore.FeedState) {
	var state spotstore.FeedState
	var retry <-chan time.Time
	for {
		select {
		case <-ctx.Done():
			return
		case state = <-states:
		case <-retry:
		}
		retry = nil
		if _, err := s.setState(ctx, f, state); err != nil {
			retry = time.After(retryPause)
		}
	}
}
