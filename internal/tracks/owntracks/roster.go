package owntracks

import (
	"context"
	"sync"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

const (
	// settingsCounter rises with every change to any device's settings.
	settingsCounter = "owntracks settings"
	// rosterLife is how stale a friend's position can be if another protocol or process stored it.
	rosterLife = time.Second
)

// Roster remembers what answering a phone needs, so that a busy server asks
// the database one small question for each message.
type Roster struct {
	// Devices are all that exist. Only their names and ids are current.
	Devices Devices

	service *Service
	version int64
	read    time.Time

	mu          sync.Mutex
	configured  map[int64]Settings
	friends     map[int64]*friend
	oldestByTID map[string]int64 // nil until needed
}

// Roster returns the current roster. Use it for one message.
func (s *Service) Roster(ctx context.Context) (*Roster, error) {
	version, err := s.db.SumOfCounters(ctx, settingsCounter, storage.DeviceCounter)
	if err != nil {
		return nil, err
	}
	if r := s.roster.Load(); r != nil && r.version == version && time.Since(r.read) < rosterLife {
		return r, nil
	}
	r := &Roster{service: s, version: version, read: time.Now(), configured: map[int64]Settings{}, friends: map[int64]*friend{}}
	r.Devices, err = s.db.Devices(ctx)
	if err != nil {
		return nil, err
	}
	s.roster.Store(r)
	return r, nil
}

func (r *Roster) settings(ctx context.Context, d storage.Device) (settings Settings, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	settings, known := r.configured[d.ID]
	if !known && d.ID != 0 {
		settings, err = r.service.Settings(ctx, d)
		if err == nil {
			r.configured[d.ID] = settings
		}
	}
	return settings, err
}

// post stores a position and shows it to the device's friends.
func (s *Service) post(ctx context.Context, d storage.Device, p track.Position) error {
	if _, err := s.ingest.Post(ctx, d.User, d.Name, []track.Position{p}); err != nil {
		return err
	}
	// The Recorder's health check keeps no history.
	if d.User == "ping" && d.Name == "ping" {
		return s.write(ctx, d, func(ctx context.Context, tx *storage.Tx, d storage.Device) error {
			_, err := tx.DeleteSome(ctx, &d, storage.Range{To: min(p.Time, time.Now().UnixMilli())})
			return err
		})
	}
	if r := s.roster.Load(); r != nil && p.Time < track.Horizon(time.Now()) {
		r.mu.Lock()
		defer r.mu.Unlock()
		if f := r.friends[d.ID]; f != nil && p.Time > f.last.Time {
			f.last, f.text = p, nil
		}
	}
	return nil
}
