package ingest

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

// Rejected is the event of a message that can never be stored.
const Rejected = "message.rejected"

const (
	rejectedPrefix = "rejected/"
	rejectedLife   = 30 * 24 * time.Hour
	maxReason      = 300
)

// Rejections counts one device's messages that could never be stored. Phones
// are told that such a message arrived, or they would send it for ever, so
// this is where its owner finds out.
type Rejections struct {
	User   string    `json:"user"`
	Device string    `json:"device"`
	Count  int64     `json:"count"`
	Reason string    `json:"reason"` // of the latest
	At     time.Time `json:"at"`
}

// Reject counts a message. The names must be clean; an empty device is one whose name was unusable.
func (s *Service) Reject(ctx context.Context, user, device string, cause error) error {
	reason, key := cause.Error(), rejectedPrefix+user+"/"+device
	reason = strings.ToValidUTF8(reason[:min(len(reason), maxReason)], "")
	return s.DB.Write(ctx, key, func(ctx context.Context, tx *storage.Tx) error {
		var r Rejections
		stored, err := tx.Pointer(ctx, key)
		if err == nil {
			err = json.Unmarshal(stored.Value, &r)
		}
		if err != nil && !errors.Is(err, fault.NotFound) {
			return err
		}
		now := time.Now().UTC().Truncate(time.Second)
		value, err := json.Marshal(Rejections{user, device, r.Count + 1, reason, now})
		if err != nil {
			return err
		}
		tx.Emit(storage.Event{Kind: Rejected, User: user, Data: value})
		_, err = tx.SetPointer(ctx, stored.Version, pointer.Pointer{Key: key, Value: value, Expires: now.Add(rejectedLife)})
		return err
	})
}

// Rejections returns the counts of the devices that had a rejection in the last 30 days.
func (s *Service) Rejections(ctx context.Context) ([]Rejections, error) {
	list := []Rejections{}
	for p, err := range pointer.All(ctx, s.DB.Pointers(), rejectedPrefix) {
		var r Rejections
		if err == nil {
			err = json.Unmarshal(p.Value, &r)
		}
		if err != nil {
			return nil, err
		}
		list = append(list, r)
	}
	return list, nil
}

// ClearRejections forgets a user's counts.
func (s *Service) ClearRejections(ctx context.Context, user string) error {
	_, err := s.DB.Pointers().DeletePrefix(ctx, rejectedPrefix+user+"/")
	return err
}
