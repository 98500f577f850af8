package imports_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/devices"
	"github.com/wavetrail/wavetrail/internal/tracks/share"
	"github.com/wavetrail/wavetrail/storage/derived"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/internal/tracks/imports"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/blob"
	"github.com/wavetrail/wavetrail/storage/files"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

type rig struct {
	*imports.Service
	t       *testing.T
	files   *files.Store
	dir     string
	devices *devices.Service
}

func newRig(t *testing.T) *rig {
	dir := filepath.Join(t.TempDir(), "blobs")
	store := &files.Store{DB: storagetest.Open(t), Blobs: must(blob.OpenDir(dir))}
	changes := &devices.Service{Files: store, Derived: derived.New(store.DB), Links: share.Service{DB: store.DB}}
	return &rig{imports.New(changes, slog.New(slog.DiscardHandler)), t, store, dir, changes}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var car = imports.Request{User: "me", Device: "car", Name: "track.csv"}

func (r *rig) upload(content string) *imports.Job {
	return must(r.Upload(r.t.Context(), car, strings.NewReader(content)))
}

func (r *rig) run(job *imports.Job) *imports.Job {
	if err := r.Process(r.t.Context(), job.ID); err != nil {
		r.t.Fatal(err)
	}
	return must(r.Get(r.t.Context(), job.ID))
}

func (r *rig) points() int64 {
	d, _ := r.files.DB.Device(r.t.Context(), "me", "car")
	return d.Points
}

// blobs returns the keys that are left after a collection.
func (r *rig) blobs() (keys []string) {
	must(r.files.Collect(r.t.Context()))
	for header, err := range blob.All(r.t.Context(), r.files.Blobs, "") {
		keys = append(keys, must(header, err).Key)
	}
	return keys
}

func TestEqualFilesShareABlobUntilBothAreUndone(t *testing.T) {
	r := newRig(t)
	first, second := r.run(r.upload(testbed.Card(0, 3))), r.run(r.upload(testbed.Card(0, 3)))
	if first.Added != 3 || second.Added != 0 || second.Known != 3 || len(r.blobs()) != 1 {
		t.Fatalf("imported %+v and %+v into %q", first.Import, second.Import, r.blobs())
	}
	if removed, kept, err := r.Undo(t.Context(), first.Import); removed != 0 || kept != 3 || err != nil || len(r.blobs()) != 1 {
		t.Errorf("the first undo removed %d, kept %d, %v; blobs %q", removed, kept, err, r.blobs())
	}
	if removed, kept, err := r.Undo(t.Context(), second.Import); removed != 3 || kept != 0 || err != nil || len(r.blobs()) != 0 {
		t.Errorf("the second undo removed %d, kept %d, %v; blobs %q", removed, kept, err, r.blobs())
	}
}

func TestJobsRunInTheOrderThatTheyWereCompleted(t *testing.T) {
	r, card := newRig(t), testbed.Card(0, 5)
	request := car
	request.Size = int64(len(card))
	begunFirst, _, _ := r.Begin(t.Context(), request)
	wholeFirst := r.upload(card)
	must(r.AddPart(t.Context(), begunFirst, 0, strings.NewReader(card)))
	ctx, stop := context.WithCancel(t.Context())
	var worker sync.WaitGroup
	worker.Go(func() { r.Run(ctx) })
	defer worker.Wait()
	defer stop()
	second := must(r.Wait(ctx, begunFirst.ID, func(*imports.Job) {}))
	if first := must(r.Get(ctx, wholeFirst.ID)); first.Added != 5 || second.Known != 5 {
		t.Errorf("got %+v, then %+v", first.Import, second.Import)
	}
}

func TestInterruptedJobGoesOnWithExactCounts(t *testing.T) {
	r := newRig(t)
	r.run(r.upload(testbed.Card(0, 100)))
	job := r.upload(testbed.Card(0, 100_000))
	ctx, interrupt := context.WithCancel(t.Context())
	stopped := make(chan error)
	go func() { stopped <- r.Process(ctx, job.ID) }()
	testbed.Eventually(t, "a first batch", func() bool { return r.points() > 100 })
	interrupt()
	<-stopped
	if job = r.run(job); job.Status != storage.Done || job.Added != 99_900 || job.Known != 100 || r.points() != 100_000 {
		t.Errorf("got %+v with %d points", job.Import, r.points())
	}
}

func TestUndoStopsARunningJob(t *testing.T) {
	r := newRig(t)
	job := r.upload(testbed.Card(0, 100_000))
	stopped := make(chan error)
	go func() { stopped <- r.Process(t.Context(), job.ID) }()
	testbed.Eventually(t, "a first batch", func() bool { return r.points() > 0 })
	_, _, err := r.Undo(t.Context(), job.Import)
	if err := errors.Join(err, <-stopped); err != nil || r.points() != 0 || len(r.blobs()) != 0 {
		t.Errorf("%v; %d points and blobs %q are left", err, r.points(), r.blobs())
	}
}

func TestAbandonedUploadExpires(t *testing.T) {
	r, request := newRig(t), car
	request.Size = 100
	job, _, _ := r.Begin(t.Context(), request)
	must(r.AddPart(t.Context(), job, 0, strings.NewReader("timestamp")))
	if n := must(r.Expire(t.Context(), time.Now().Add(23*time.Hour))); n != 0 || len(r.blobs()) != 1 {
		t.Errorf("within a day, %d expired and the blobs are %q", n, r.blobs())
	}
	if n := must(r.Expire(t.Context(), time.Now().Add(25*time.Hour))); n != 1 || len(r.blobs()) != 0 {
		t.Errorf("after a day, %d expired and the blobs are %q", n, r.blobs())
	}
}

// Uploads of content whose blob has just lost its last name race a collection and a recovery.
func TestCollectionAndRecoverySpareUploadsInFlight(t *testing.T) {
	r := newRig(t)
	ctx, stop := context.WithCancel(t.Context())
	var chores sync.WaitGroup
	defer chores.Wait()
	defer stop()
	chores.Go(func() {
		for ctx.Err() == nil {
			r.files.Collect(ctx)
		}
	})
	chores.Go(func() {
		for ctx.Err() == nil {
			if found, _ := r.Recover(ctx); len(found.Lost) > 0 {
				t.Errorf("a recovery removed %+v", found.Lost[0])
			}
		}
	})
	card := testbed.Card(0, 3)
	for range 15 {
		job := r.run(r.upload(card))
		content, _, err := r.File(ctx, job)
		if err != nil || job.Status != storage.Done {
			t.Fatalf("%+v: %v", job.Import, err)
		}
		if got := must(io.ReadAll(content)); string(got) != card {
			t.Fatalf("the file is %q", got)
		}
		content.Close()
		r.Undo(ctx, job.Import)
	}
}

func TestRecoveryRemovesOnlyJobsWhoseFilesAreGone(t *testing.T) {
	r := newRig(t)
	lost, overlapping, waiting := r.run(r.upload(testbed.Card(0, 4))), r.run(r.upload(testbed.Card(2, 6))), r.upload(testbed.Card(6, 7))
	if err := r.files.Blobs.Delete(t.Context(), files.BlobKey(lost.Hash)); err != nil {
		t.Fatal(err)
	}
	found := must(r.Recover(t.Context()))
	if got := fmt.Sprint(found.Confirmed, found.Unfinished, len(found.Lost)); got != "2 1 1" || found.Lost[0].ID != lost.ID {
		t.Fatalf("found %+v", found)
	}
	if removed, _, _ := r.Undo(t.Context(), overlapping.Import); removed != 2 || r.points() != 4 {
		t.Errorf("undoing the other removed %d and left %d; the lost import's points must stay", removed, r.points())
	}
	if r.run(waiting).Added != 1 {
		t.Error("the waiting job did not run")
	}
}

func TestUnreachableBlobStoreIsNotAnEmptyOne(t *testing.T) {
	r := newRig(t)
	job := r.upload(testbed.Card(0, 3))
	if err := errors.Join(os.Rename(r.dir, r.dir+".away"), os.Mkdir(r.dir, 0o700)); err != nil {
		t.Fatal(err)
	}
	if found, err := r.Recover(t.Context()); !errors.Is(err, fault.Unavailable) || len(found.Lost) != 0 {
		t.Errorf("the recovery found %+v, %v", found, err)
	}
	if err := r.Process(t.Context(), job.ID); !errors.Is(err, fault.Unavailable) {
		t.Errorf("the job gave %v", err)
	}
	if err := errors.Join(os.Remove(r.dir), os.Rename(r.dir+".away", r.dir)); err != nil {
		t.Fatal(err)
	}
	if job = r.run(job); job.Added != 3 {
		t.Errorf("once the store is back: %+v", job.Import)
	}
}

func TestRetentionTakesOldPointsAndTheFilesThatHoldOnlyThose(t *testing.T) {
	r := newRig(t)
	old, straddling := r.run(r.upload(testbed.Card(0, 4))), r.run(r.upload(testbed.Card(4, 10)))
	d := must(r.files.DB.Device(t.Context(), "me", "car"))
	if n := must(r.devices.DeleteBefore(t.Context(), d, d.First+6000)); n != 6 || r.points() != 4 {
		t.Errorf("deleted %d and left %d", n, r.points())
	}
	if _, err := r.Get(t.Context(), old.ID); !errors.Is(err, fault.NotFound) || fmt.Sprint(r.blobs()) != "["+files.BlobKey(straddling.Hash)+"]" {
		t.Errorf("the old import gave %v; blobs %q", err, r.blobs())
	}
}
