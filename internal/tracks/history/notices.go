package history

import (
	"encoding/json"

	"github.com/wavetrail/wavetrail/internal/platform/instant"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

// notice tells a user's own sockets, and no one else's, that their data was read.
func (s *Service) notice(kind, user string, payload map[string]any) {
	if s.Hub != nil {
		data, _ := json.Marshal(payload) // strings and numbers always marshal
		s.Hub.Notice(storage.Event{Kind: kind, User: user, Data: data})
	}
}

// Queried announces that q was answered with count records.
func (s *Service) Queried(q Query, format string, count int) {
	payload := map[string]any{
		"user": q.User, "device": q.Device, "output_format": format, "record_count": count,
		"from_time": instant.Optional(q.From), "to_time": nil,
	}
	if q.To < storage.AllTime.To {
		payload["to_time"] = instant.Optional(q.To)
	}
	if q.Limit > 0 {
		payload["result_limit"] = q.Limit
	}
	s.notice("location.history_queried", q.User, payload)
}

// LastQueried announces that a last position was given out.
func (s *Service) LastQueried(r *track.Record) {
	s.notice("location.last_queried", r.User, map[string]any{"user": r.User, "device": r.Device, "tst": float64(r.Time) / 1000})
}

// UsersListed announces, to whoever asked, that the users were listed.
func (s *Service) UsersListed(viewer string, count int) {
	s.notice("location.users_listed", viewer, map[string]any{"user_count": count})
}
