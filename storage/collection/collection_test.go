package collection_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/collection"
	"github.com/wavetrail/wavetrail/storage/pointer"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

type lamp struct {
	Watts int
	Until time.Time
}

func lamps(t *testing.T) collection.Of[lamp] {
	return collection.Of[lamp]{Store: storagetest.Open(t).Pointers(), Prefix: "lamp/", Noun: "lamp", Max: 2, Expires: func(l lamp) time.Time { return l.Until }}
}

func TestVersionsAndTheLimit(t *testing.T) {
	c, ctx := lamps(t), t.Context()
	put := func(name string, watts int, version int64) error {
		_, err := c.Put(ctx, name, lamp{Watts: watts}, version)
		return err
	}
	for i, step := range []struct{ got, want error }{
		{put("b", 40, 0), nil},
		{put("b", 41, 0), fault.Conflict},
		{put("b", 42, 7), fault.PreconditionFailed},
		{put("a", 60, collection.AnyVersion), nil},
		{put("c", 25, 0), fault.Invalid},
		{put("b", 43, collection.AnyVersion), nil},
		{c.Delete(ctx, "b", 1), fault.PreconditionFailed},
		{c.Delete(ctx, "c", collection.AnyVersion), fault.NotFound},
	} {
		if !errors.Is(step.got, step.want) {
			t.Errorf("step %d: got %v, want %v", i, step.got, step.want)
		}
	}
	all, err := c.All(ctx)
	if want := []collection.Item[lamp]{{Name: "a", Value: lamp{Watts: 60}, Version: 1}, {Name: "b", Value: lamp{Watts: 43}, Version: 2}}; err != nil || !slices.Equal(all, want) {
		t.Errorf("got %v, %v", all, err)
	}
}

func TestAnExpiredValueIsGoneAndADamagedOneIsNamed(t *testing.T) {
	c, ctx := lamps(t), t.Context()
	if _, err := c.Put(ctx, "old", lamp{Until: time.Now().Add(-time.Second)}, 0); err != nil {
		t.Fatal(err)
	}
	if _, err := c.Get(ctx, "old"); !errors.Is(err, fault.NotFound) {
		t.Errorf("an expired value gave %v", err)
	}
	if _, err := c.Store.CompareAndSet(ctx, 0, pointer.Pointer{Key: "lamp/torn", Value: []byte("{")}); err != nil {
		t.Fatal(err)
	}
	if _, err := c.All(ctx); !errors.Is(err, fault.Corrupt) || !strings.Contains(err.Error(), "lamp/torn") {
		t.Errorf("a damaged value gave %v", err)
	}
}
