// Package messages keeps what OwnTracks devices send besides positions.
package messages

import (
	"context"
	"iter"

	"github.com/uptrace/bun"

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

// Add stores m unless it is a repeat. The write must have the user's scope.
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

// DeleteSome removes some of a device's messages in r, and returns how many:
// call it until that is 0. The write must have the user's scope.
func DeleteSome(ctx context.Context, tx *storage.Tx, deviceID int64, r storage.Range) (int64, error) {
	some := within(tx, deviceID, r).Column("digest").Limit(deleteStep)
	return storage.Affected(tx.NewDelete().Model((*Message)(nil)).Where("device_id = ? AND digest IN (?)", deviceID, some).Exec(ctx))
}

// Newest returns the time of a device's newest message in r, or 0.
func Newest(ctx context.Context, tx *storage.Tx, deviceID int64, r storage.Range) (ms int64, err error) {
	err = within(tx, deviceID, r).ColumnExpr("COALESCE(MAX(time_ms), 0)").Scan(ctx, &ms)
	return ms, err
}

func within(tx *storage.Tx, deviceID int64, r storage.Range) *bun.SelectQuery {
	return tx.NewSelect().Model((*Message)(nil)).Where("device_id = ? AND time_ms >= ? AND time_ms < ?", deviceID, r.From, r.To)
}

// Move gives one device the messages of another that it lacks.
func Move(ctx context.Context, tx *storage.Tx, fromID, intoID int64) error {
	known := tx.NewSelect().Model((*Message)(nil)).Column("digest").Where("device_id = ?", intoID)
	_, err := tx.NewUpdate().Model((*Message)(nil)).Set("device_id = ?", intoID).Where("device_id = ? AND digest NOT IN (?)", fromID, known).Exec(ctx)
	return err
}
