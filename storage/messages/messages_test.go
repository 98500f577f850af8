package messages_test

import (
	"context"
	"testing"

	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/messages"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

func TestAddReadDelete(t *testing.T) {
	db, ctx := storagetest.Open(t), t.Context()
	d, err := db.EnsureDevice(ctx, "ida", "phone")
	if err != nil {
		t.Fatal(err)
	}
	err = db.Write(ctx, storage.UserScope("ida"), func(ctx context.Context, tx *storage.Tx) error {
		for i := range 300 {
			n := byte(i % 200)
			if _, err := messages.Add(ctx, tx, d.ID, messages.Message{Digest: []byte{n}, Time: int64(n / 100), Kind: "lwt", Payload: []byte{n, 0}}); err != nil {
				return err
			}
		}
		return nil
	})
	count := func(kind string) (n int) {
		for m, err := range messages.Of(ctx, db, d.ID, kind, storage.AllTime) {
			if n++; err != nil || m.Payload[0] != m.Digest[0] {
				t.Fatal(m, err)
			}
		}
		return n
	}
	if err != nil || count("") != 200 || count("status") != 0 {
		t.Fatal(count(""), err)
	}
	var n int64
	err = db.Write(ctx, storage.UserScope(d.User), func(ctx context.Context, tx *storage.Tx) (err error) {
		n, err = messages.DeleteSome(ctx, tx, d.ID, storage.Range{To: 1})
		return err
	})
	if n != 100 || err != nil || count("lwt") != 100 {
		t.Fatal(n, err)
	}
}
