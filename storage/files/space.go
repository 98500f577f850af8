package files

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/disk"
	"github.com/wavetrail/wavetrail/internal/platform/wait"
)

const watchEvery = 2 * time.Second

// State says what the local disks have room for.
type State string

// The states.
const (
	OK   State = "ok"
	Low  State = "low"  // uploads are refused and imports pause
	Full State = "full" // new positions are refused too
)

// Space describes the local disk that has the least to spare.
type Space struct {
	State   State
	Watched bool // false if neither the database nor the blobs are on a local disk
	Free    int64
	Reserve int64
}

// Space measures the disks of the database and the blobs.
func (s *Store) Space(ctx context.Context) Space {
	least, watched := disk.Measure(s.Dir)
	database, local := disk.Measure(s.DB.Dir())
	if local && (!watched || database.Spare() < least.Spare()) {
		least = database
	}
	space := Space{State: OK, Watched: watched || local, Free: least.Free, Reserve: least.Reserve()}
	switch {
	case local && s.DB.Ballast().Headroom(database) <= 0 && s.DB.Reusable(ctx) < database.Margin():
		space.State = Full
	case s.Fits(ctx, Need{File: 1, Database: 1}) != nil:
		space.State = Low
	}
	return space
}

// Need is the room that some work takes, in bytes.
type Need struct {
	File     int64 // in the blob store, for good
	Copy     int64 // in the blob store, and free again before the database grows
	Database int64
	Scratch  int64 // beside the database
}

// NoRoom is the error for work that would use up a disk's reserve.
type NoRoom struct {
	Need          Need
	Wanted, Spare int64
}

func (e *NoRoom) Error() string {
	return fmt.Sprintf("about %s of disk space is needed, and %s is free beyond the reserve", disk.Size(e.Wanted), disk.Size(e.Spare))
}

// Fits returns a *NoRoom unless the local disks can meet the need and keep their reserves.
func (s *Store) Fits(ctx context.Context, need Need) error {
	blobs, localBlobs := disk.Measure(s.Dir)
	database, localDatabase := disk.Measure(s.DB.Dir())
	forBlobs := need.File + need.Copy
	if localBlobs && forBlobs > 0 && forBlobs > blobs.Spare() {
		return &NoRoom{need, forBlobs, blobs.Spare()}
	}
	if !localDatabase || need.Database+need.Scratch == 0 {
		return nil
	}
	wanted := need.Scratch
	if localBlobs && blobs.Total == database.Total { // taken to be one disk
		wanted += need.File
	}
	// A ballast that has been released is not room to spare.
	room := s.DB.Ballast().Headroom(database) + database.Margin() - database.Reserve()
	if wanted+need.Database <= room {
		return nil
	}
	wanted += max(0, need.Database-s.DB.Reusable(ctx))
	if wanted > room {
		return &NoRoom{need, wanted, room}
	}
	return nil
}

// WatchSpace wins back room, puts the ballast back once it fits, and logs each
// change of state, until ctx ends.
func (s *Store) WatchSpace(ctx context.Context, log *slog.Logger) {
	for last := OK; ; {
		if err := s.DB.Shrink(ctx); err != nil {
			log.Debug("the database could not be shrunk", "error", err)
		}
		if database, local := disk.Measure(s.DB.Dir()); local {
			if err := s.DB.Ballast().Restore(database); err != nil {
				log.Debug("the ballast could not be written", "error", err)
			}
		}
		if space := s.Space(ctx); space.State != last {
			last = space.State
			log.Warn("disk space has changed", "state", string(last), "free", disk.Size(space.Free), "reserve", disk.Size(space.Reserve))
		}
		if !wait.For(ctx, watchEvery) {
			return
		}
	}
}
