package storage_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/pointer"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

// stall occupies the writer until the returned function is called.
func stall(t *testing.T, db *storage.DB) (release func()) {
	entered, gate := make(chan struct{}), make(chan struct{})
	go db.Write(t.Context(), "stall", func(context.Context, *storage.Tx) error {
		close(entered)
		<-gate
		return nil
	})
	<-entered
	return func() { close(gate) }
}

func TestWaitingWritesShareACommitAndFailAlone(t *testing.T) {
	db := storagetest.Open(t)
	release := stall(t, db)
	refused := errors.New("refused")
	var group sync.WaitGroup
	committedWith := make([]*storage.Tx, 40)
	for i := range committedWith {
		group.Go(func() {
			err := db.Write(t.Context(), storage.UserScope("me"), func(ctx context.Context, tx *storage.Tx) error {
				d, _ := tx.EnsureDevice(ctx, "me", "car")
				_, err := tx.AddPositions(ctx, &d, []track.Position{at(i, 0)}, 0)
				tx.Emit(storage.Event{Kind: "added", Data: []byte(`{}`)})
				switch committedWith[i] = tx; i {
				case 10:
					return refused
				case 20:
					panic("a bug")
				}
				return err
			})
			if (err != nil) != (i == 10 || i == 20) || i == 10 && !errors.Is(err, refused) {
				t.Errorf("write %d gave %v", i, err)
			}
		})
	}
	testbed.Eventually(t, "the writes to queue", func() bool { return db.Waiting() == len(committedWith) })
	release()
	group.Wait()
	commits := map[*storage.Tx]bool{}
	for _, tx := range committedWith {
		commits[tx] = true
	}
	events, _ := db.Events(t.Context(), 0, 100)
	if len(all(t, db)) != 38 || len(events) != 38 || len(commits) > 5 {
		t.Errorf("%d positions and %d events in %d transactions; want 38 and 38 in at most 5", len(all(t, db)), len(events), len(commits))
	}
}

func TestOverloadIsRefusedAtOnce(t *testing.T) {
	db := storagetest.Open(t)
	release := stall(t, db)
	results := make(chan error)
	for range storage.MaxWaiting + 1 {
		go func() {
			results <- db.Write(t.Context(), "many", func(context.Context, *storage.Tx) error { return nil })
		}()
	}
	if err := <-results; !errors.Is(err, fault.Retryable) {
		t.Errorf("the first answer, with the writer stalled, is %v", err)
	}
	release()
	for range storage.MaxWaiting {
		if err := <-results; err != nil {
			t.Fatal(err)
		}
	}
}

func TestNothingIsAcknowledgedWhileTheFolderIsGone(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "data")
	db := storagetest.Reopen(t, storage.Options{Path: filepath.Join(dir, "db")})
	if err := os.Rename(dir, dir+".away"); err != nil {
		t.Fatal(err)
	}
	if _, err := addTo(t.Context(), db, "car", 0, at(0, 0)); !errors.Is(err, fault.Unavailable) {
		t.Errorf("got %v", err)
	}
	if err := os.Rename(dir+".away", dir); err != nil {
		t.Fatal(err)
	}
	if add(t, db, 0, at(1, 0)); len(all(t, db)) != 1 {
		t.Errorf("got %v; want only the second", all(t, db))
	}
}

// A reader that follows its cursor while several processes write misses nothing.
func TestEventsAppearInCursorOrder(t *testing.T) {
	o := storagetest.Options(t)
	reader := storagetest.Reopen(t, o)
	const writers, each = 3, 60
	for w := range writers {
		db := storagetest.Reopen(t, o)
		go func() {
			for i := range each {
				err := db.Write(context.Background(), fmt.Sprint(w), func(_ context.Context, tx *storage.Tx) error {
					tx.Emit(storage.Event{Kind: "tick", Data: []byte(`{}`)})
					time.Sleep(time.Duration((i+w)%3) * time.Millisecond) // so that they commit in another order than they began
					return nil
				})
				if err != nil {
					t.Error(err)
				}
			}
		}()
	}
	signal := reader.Watch(t.Context())
	for cursor := int64(0); cursor < writers*each && !t.Failed(); {
		<-signal
		events, err := reader.Events(t.Context(), cursor, 1000)
		for _, e := range events {
			if cursor++; e.ID != cursor || err != nil {
				t.Fatalf("got event %d, %v; want %d", e.ID, err, cursor)
			}
		}
	}
	if err := reader.PruneEvents(t.Context(), time.Now().Add(2*time.Hour)); err != nil {
		t.Fatal(err)
	}
	if oldest, newest, _ := reader.Cursors(t.Context()); oldest != writers*each || newest != oldest {
		t.Errorf("after pruning, the cursors are %d to %d", oldest, newest)
	}
}

func TestOneHolderAtATime(t *testing.T) {
	o := storagetest.Options(t)
	var inside, turns atomic.Int32
	var group sync.WaitGroup
	for range 4 {
		db := storagetest.Reopen(t, o)
		group.Go(func() {
			db.RunUnderLease(t.Context(), "feed", func(context.Context) {
				if inside.Add(1) > 1 {
					t.Error("two holders at once")
				}
				time.Sleep(20 * time.Millisecond)
				turns.Add(1)
				inside.Add(-1)
			})
		})
	}
	if group.Wait(); turns.Load() != 4 {
		t.Errorf("%d turns; want 4", turns.Load())
	}
}

func TestWritesUnderALostLeaseAreFenced(t *testing.T) {
	db := storagetest.Open(t)
	err := db.WithLease(t.Context(), "job", func(ctx context.Context) error {
		if _, err := addTo(ctx, db, "car", 0, at(0, 0)); err != nil {
			t.Errorf("the holder cannot write: %v", err)
		}
		testbed.Eventually(t, "a rival to take the lease", func() bool {
			held, _ := db.Pointers().Get(t.Context(), storage.LocalPrefix+"lease/job")
			_, err := db.Pointers().CompareAndSet(t.Context(), held.Version, pointer.Pointer{Key: held.Key, Value: []byte("rival")})
			return err == nil
		})
		if _, err := addTo(context.WithoutCancel(ctx), db, "car", 0, at(1, 0)); !errors.Is(err, fault.Retryable) {
			t.Errorf("a write after the loss gave %v", err)
		}
		<-ctx.Done()
		return nil
	})
	if !errors.Is(err, fault.Retryable) || len(all(t, db)) != 1 {
		t.Errorf("got %v with %d positions; want the loss reported, and one", err, len(all(t, db)))
	}
}
