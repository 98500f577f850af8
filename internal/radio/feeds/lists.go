package feeds

import (
	"context"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/wait"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
)

// listRetry is the longest pause after a failed fetch of a callsign list.
const listRetry = time.Minute

// ListState is the result of this process's fetches of a filter's polo_notes_url.
type ListState struct {
	Calls    int       `json:"calls"`
	LoadedAt time.Time `json:"loaded_at,omitzero"`
	Error    string    `json:"error,omitzero"` // of the latest fetch
}

type callList struct {
	ListState
	calls spot.CallSet
}

// listKey lets filters share a list.
type listKey struct {
	url     string
	refresh time.Duration
}

func listKeyOf(spec spot.FilterSpec) listKey { return listKey{spec.PoloNotesURL, spec.Refresh()} }

// followList keeps a list fresh. A failed fetch leaves the old calls in effect.
func (s *Service) followList(ctx context.Context, key listKey) {
	var list callList
	for {
		calls, err := FetchCallList(ctx, key.url, s.allow)
		if ctx.Err() != nil {
			return
		}
		pause := key.refresh
		if err == nil {
			list = callList{ListState{Calls: len(calls), LoadedAt: time.Now().UTC().Truncate(time.Second)}, calls}
		} else {
			if list.Error != err.Error() {
				s.options.Log.Warn("cannot fetch a filter's polo_notes_url", "error", err)
			}
			list.Error = err.Error()
			if pause == 0 || pause > listRetry {
				pause = listRetry
			}
		}
		s.reloading.Lock()
		s.lists[key] = list
		s.filters.Store(s.compile(s.filters.Load().filters))
		s.reloading.Unlock()
		if pause == 0 || !wait.For(ctx, pause) {
			return
		}
	}
}

// loadedList returns the calls at url if a filter in effect has fetched them.
func (s *Service) loadedList(url string) spot.CallSet {
	s.reloading.Lock()
	defer s.reloading.Unlock()
	for key, list := range s.lists {
		if key.url == url && list.calls != nil {
			return list.calls
		}
	}
	return nil
}
