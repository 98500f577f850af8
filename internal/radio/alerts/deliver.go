package alerts

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/wait"
	"github.com/wavetrail/wavetrail/storage/deliveries"
)

const (
	// lookEvery is how soon a queue is noticed, whichever process filled it.
	lookEvery = 250 * time.Millisecond
	// reloadEvery is how soon a change made in another process takes effect.
	reloadEvery  = 2 * time.Second
	expireEvery  = time.Minute
	firstRetry   = time.Second
	longestRetry = 5 * time.Minute
)

// Run delivers until ctx ends. Of several processes, one does at a time.
func (s *Service) Run(ctx context.Context) {
	var work sync.WaitGroup
	work.Go(func() { s.every(ctx, reloadEvery, "check for changed alerts", s.reload) })
	work.Go(func() {
		s.every(ctx, expireEvery, "expire old alerts", func(ctx context.Context) error { return s.store.Expire(ctx, time.Now()) })
	})
	// A lease costs writes, so it is held only while there are alerts.
	for wait.For(ctx, lookEvery) {
		if len(*s.specs.Load()) > 0 {
			s.options.DB.RunUnderLease(ctx, "alerts", s.dispatch)
		}
	}
	work.Wait()
	s.client.CloseIdleConnections()
}

// every repeats a chore until ctx ends, and logs the first of a run of failures.
func (s *Service) every(ctx context.Context, pause time.Duration, chore string, do func(context.Context) error) {
	for failing := false; ; {
		err := do(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			s.options.Log.Warn("cannot "+chore, "error", err)
		}
		if failing = err != nil; !wait.For(ctx, pause) {
			return
		}
	}
}

// dispatch gives each destination a goroutine, so that a dead one delays no other.
func (s *Service) dispatch(ctx context.Context) {
	var work sync.WaitGroup
	defer work.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var served sync.Map
	for specs := *s.specs.Load(); len(specs) > 0; specs = *s.specs.Load() {
		for _, spec := range specs {
			if _, running := served.LoadOrStore(spec.Name, true); running {
				continue
			}
			work.Go(func() {
				defer served.Delete(spec.Name)
				ctx, deleted := context.WithCancel(ctx)
				defer deleted()
				s.every(ctx, lookEvery, "work off an alert's queue", func(ctx context.Context) error { return s.drain(ctx, spec.Name, deleted) })
			})
		}
		if !wait.For(ctx, lookEvery) {
			return
		}
	}
}

// drain sends what is due, in order. Any delivery that was under way when a
// process died is still in the queue, and is sent again.
func (s *Service) drain(ctx context.Context, name string, deleted func()) error {
	for {
		d, due, err := s.store.Next(ctx, name, time.Now())
		specs := *s.specs.Load()
		i := slices.IndexFunc(specs, func(spec Spec) bool { return spec.Name == name })
		if i < 0 {
			deleted()
			return nil
		} else if !due {
			return err
		}
		if err := s.settle(ctx, d, s.send(ctx, specs[i], d)); err != nil {
			return err
		}
	}
}

func (s *Service) settle(ctx context.Context, d deliveries.Delivery, failure error) error {
	if failure == nil {
		return s.store.Delivered(context.WithoutCancel(ctx), d, time.Now())
	} else if ctx.Err() != nil {
		return ctx.Err()
	}
	if d.Attempts == 0 {
		s.options.Log.Warn("cannot deliver an alert", "alert", d.Destination, "error", failure)
	}
	pause := firstRetry << min(d.Attempts, 16)
	if answer, ok := errors.AsType[*answer](failure); ok && answer.final() {
		return s.store.Refused(ctx, d, failure.Error())
	} else if ok {
		pause = max(pause, answer.retryAfter)
	}
	return s.store.Postpone(ctx, d, failure.Error(), time.Now().Add(min(pause, longestRetry)))
}
