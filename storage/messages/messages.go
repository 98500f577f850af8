// Package messages keeps what OwnTracks devices send besides positions.
package messages

import (
	"context"
	"errors"
	"iter"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage"
)

const (
	pageSize   = 64
	deleteStep = 2000
)

// Message is one stored message. It is deleted with its device.
type Message struct {
	bun.BaseModel `bun:"table:messages"`

	DeviceID int64  `bun:",pk"`
	Digest   []byte `bun:",pk"` // the same for a message and its repeats
	Time     int64  `bun:"time_ms"`
	Kind     string
	Tag      string // its MQTT subtopic, or *
	Payload  []byte
}

// Add stores m unless it is a repeat. The write must have the device's scope.
func Add(ctx context.Context, tx *storage.Tx, deviceID int64, m Message) (added bool, err error) {
	m.DeviceID = deviceID
	n, err := storage.Affected(tx.NewInsert().Model(&m).On("CONFLICT DO NOTHING").Returning("NULL").Exec(ctx))
	return n > 0, err
}

// Of yields a device's messages in time order: those of one kind, or with ""
// all. It holds no connection while the caller works.
func Of(ctx context.Context, db *storage.DB, deviceID int64, kind string, r storage.Range) iter.Seq2[Message, error] {
	return func(yield func(Message, error) bool) {
		for after := (Message{Time: r.From, Digest: []byte{}}); ; {
			var page []Message
			query := db.Read().NewSelect().Model(&page).Where("device_id = ? AND time_ms < ?", deviceID, r.To).
				Where("(time_ms, digest) > (?, ?)", after.Time, after.Digest).Order("time_ms", "digest").Limit(pageSize)
			if kind != "" {
				query = query.Where("kind = ?", kind)
			}
			if err := query.Scan(ctx); err != nil {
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
		err = db.WriteBulk(ctx, storage.DeviceScope(user, device), func(ctx context.Context, tx *storage.Tx) (err error) {
			some := tx.NewSelect().Model((*Message)(nil)).Column("digest").
				Where("device_id = ? AND time_ms >= ? AND time_ms < ?", d.ID, r.From, r.To).Limit(deleteStep)
			n, err = storage.Affected(tx.NewDelete().Model((*Message)(nil)).Where("device_id = ? AND digest IN (?)", d.ID, some).Exec(ctx))
			return err
		})
		if err == nil {
			total += n
		}
	}
	return total, err
}
