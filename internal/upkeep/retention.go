package upkeep

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

const (
	// clockKey is the pointer that holds the last time which was believed.
	clockKey = storage.LocalPrefix + "clock"
	// clockLeap is how far beyond that the clock may be without proof.
	clockLeap = 48 * time.Hour
	// clockTrial is how long a server must run with a doubted clock to believe it without proof.
	clockTrial = 7 * 24 * time.Hour
	// lastRemnant is how much of a history one pass may take although nothing is left.
	lastRemnant = time.Hour
	warnEvery   = 24 * time.Hour
)

// span returns the times of the oldest and the newest position, or zero times.
func span(devices []storage.Device) (oldest, newest time.Time) {
	for _, d := range devices {
		if d.Points == 0 {
			continue
		}
		if first := time.UnixMilli(d.First); oldest.IsZero() || first.Before(oldest) {
			oldest = first
		}
		if last := time.UnixMilli(d.Last); last.After(newest) {
			newest = last
		}
	}
	return oldest, newest
}

// believedTime returns now, unless the clock has leapt ahead and nothing bears
// it out. Then it returns the last time that was believed. Devices have clocks
// of their own, so a position from about now is proof.
func (s *Service) believedTime(ctx context.Context, now time.Time, devices []storage.Device) (time.Time, error) {
	pointers := s.Files.DB.Pointers()
	saved, err := pointers.Get(ctx, clockKey)
	var seen time.Time
	if errors.Is(err, fault.NotFound) {
		seen, err = s.Files.DB.LastActive(ctx)
	} else if err == nil {
		err = seen.UnmarshalText(saved.Value)
	}
	if err != nil {
		return seen, err
	}
	proven := slices.ContainsFunc(devices, func(d storage.Device) bool {
		return d.Points > 0 && now.Sub(time.UnixMilli(d.Last)).Abs() < clockLeap
	})
	if now.Sub(seen) <= clockLeap || proven {
		s.doubtedSince = time.Time{}
	} else if s.doubtedSince.IsZero() {
		s.doubtedSince = now
	}
	believed := now
	// The difference of two readings of time.Now is not affected by setting the clock.
	if !s.doubtedSince.IsZero() && now.Sub(s.doubtedSince) < clockTrial {
		believed = seen
	}
	if saved.Version == 0 || believed.Sub(seen).Abs() > time.Hour {
		// If this fails, the next pass doubts the clock sooner. That must not stop deleting on a full disk.
		_, _ = pointers.CompareAndSet(ctx, saved.Version, pointer.Pointer{Key: clockKey, Value: []byte(believed.UTC().Format(time.RFC3339))})
	}
	return believed, nil
}

// retire deletes the positions that are past retention, and then the copies
// from before upgrades that are due. It returns how many positions went.
func (s *Service) retire(ctx context.Context, now time.Time) (total int64, err error) {
	devices, err := s.Files.DB.Devices(ctx)
	if err != nil {
		return 0, err
	}
	believed, err := s.believedTime(ctx, now, devices)
	if err != nil {
		return 0, err
	}
	cutoff := now.Add(-s.Retention)
	oldest, newest := span(devices)
	switch {
	case s.Retention == 0:
	case !believed.Equal(now):
		s.warnDaily(now, "retention holds back, as the clock is far beyond the last time that the database saw; it resumes when a device sends a current position",
			"clock", now, "last_seen", believed)
	case !newest.IsZero() && newest.Before(cutoff) && cutoff.Sub(oldest) > lastRemnant:
		s.warnDaily(now, "retention holds back, as it would delete every position; it resumes when a newer one arrives",
			"clock", now, "newest_position", newest)
	default:
		for _, d := range devices {
			n, failed := s.deleteBefore(ctx, d, cutoff.UnixMilli())
			total += n
			err = errors.Join(err, failed)
		}
	}
	return total, errors.Join(err, s.RemoveUpgradeCopies(ctx, believed))
}

func (s *Service) deleteBefore(ctx context.Context, d storage.Device, cutoff int64) (int64, error) {
	if old, err := s.Files.DB.HasBefore(ctx, d, cutoff); !old || err != nil {
		return 0, err
	}
	n, err := s.Devices.DeleteBefore(ctx, d, cutoff)
	if err != nil {
		return n, err
	}
	return n, s.Files.DB.ExcuseDeletion(context.WithoutCancel(ctx))
}

func (s *Service) warnDaily(now time.Time, message string, details ...any) {
	if now.Sub(s.warned).Abs() >= warnEvery {
		s.warned = now
		s.Log.Warn(message, details...)
	}
}

// RemoveUpgradeCopies removes the copies from before upgrades that are due, and logs each.
func (s *Service) RemoveUpgradeCopies(ctx context.Context, now time.Time) error {
	removed, err := s.Files.DB.RemoveUpgradeCopies(ctx, now)
	for _, path := range removed {
		s.Log.Info("removed the copy from before an upgrade, which is kept until the first deletion and for 30 days at most", "path", path)
	}
	return err
}
