// Package messages keeps what OwnTracks devices send besides positions.
package messages

import (
	"context"
	"errors"
	"iter"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
)

const (
	pageSize   = 64
	deleteStep = 2000
)

// Message is one stored message. It is deleted with its device.
type Message struct {
	Digest  []byte // the same for a message and its repeats
	Time    int64  `bun:"time_ms"`
	Kind    string
	Tag     string // its MQTT subtopic, or *
	Payload []byte
}

// Add stores m unless it is a repeat. The write must have the device's scope.
func Add(ctx context.Context, tx *storage.Tx, deviceID int64, m Message) (added bool, err error) {
	result, err := tx.ExecContext(ctx, `INSERT INTO messages (device_id, digest, time_ms, kind, tag, payload)
		VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING`, deviceID, m.Digest, m.Time, m.Kind, m.Tag, m.Payload)
	if err != nil {
		return false, err
	}
	n, err := result.RowsAffected()
	return n > 0, err
}

// Of yields a device's messages in time order: those of one kind, or with ""
// all. It holds no connection while the caller works.
func Of(ctx context.Context, db *storage.DB, deviceID int64, kind string, r storage.Range) iter.Seq2[Message, error] {
	return func(yield func(Message, error) bool) {
		for after := (Message{Time: r.From, Digest: []byte{}}); ; {
			var page []Message
			err := db.Read().NewRaw(`SELECT digest, time_ms, kind, tag, payload FROM messages
				WHERE device_id = ?0 AND (time_ms, digest) > (?1, ?2) AND time_ms < ?3 AND (?4 = '' OR kind = ?4)
				ORDER BY time_ms, digest LIMIT ?5`, deviceID, after.Time, after.Digest, r.To, kind, pageSize).Scan(ctx, &page)
			if err != nil {
				yield(Message{}, storage.Classify(err))
				return
			}
			for _, after = range page {
				if !yield(after, nil) {
					return
				}
			}
			if len(page) < pageSize {
				return
			}
		}
	}
}

// DeleteRange removes a device's messages in r, in short transactions, and
// returns how many. An unknown device has none.
func DeleteRange(ctx context.Context, db *storage.DB, user, device string, r storage.Range) (total int64, err error) {
	d, err := db.Device(ctx, user, device)
	if errors.Is(err, fault.NotFound) {
		return 0, nil
	}
	for n := int64(deleteStep); err == nil && n == deleteStep; {
		err = db.WriteBulk(ctx, storage.DeviceScope(user, device), func(ctx context.Context, tx *storage.Tx) error {
			result, err := tx.ExecContext(ctx, `DELETE FROM messages WHERE device_id = ?0 AND digest IN
				(SELECT digest FROM messages WHERE device_id = ?0 AND time_ms >= ?1 AND time_ms < ?2 LIMIT ?3)`, d.ID, r.From, r.To, deleteStep)
			if err == nil {
				n, err = result.RowsAffected()
			}
			return err
		})
		if err == nil {
			total += n
		}
	}
	return total, err
}
