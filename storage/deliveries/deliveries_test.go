package deliveries

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

var noon = time.Date(2026, 3, 14, 12, 0, 0, 0, time.UTC)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func enqueue(t *testing.T, s *Store, destination string, quiet time.Duration, now time.Time, subjects ...string) {
	var messages []Message
	for _, subject := range subjects {
		messages = append(messages, Message{subject, []byte(subject)})
	}
	must(t, s.db.Write(t.Context(), Scope, func(ctx context.Context, tx *storage.Tx) error {
		return Enqueue(ctx, tx, destination, quiet, now, messages)
	}))
}

func wantHead(t *testing.T, s *Store, now time.Time, want string) Delivery {
	t.Helper()
	d, due, err := s.Next(t.Context(), "hook", now)
	if must(t, err); due != (want != "") || due && d.Payload != want {
		t.Fatalf("got %+v, due %v; want %q", d, due, want)
	}
	return d
}

func wantState(t *testing.T, s *Store, destination string, want State) {
	t.Helper()
	if got, err := s.State(t.Context(), destination); err != nil || got != want {
		t.Fatalf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestQuietPeriods(t *testing.T) {
	s := New(storagetest.Open(t))
	enqueue(t, s, "hook", time.Minute, noon, "a", "a", "b")
	enqueue(t, s, "hook", time.Minute, noon.Add(59*time.Second), "a")
	wantState(t, s, "hook", State{Pending: 2})
	enqueue(t, s, "hook", time.Minute, noon.Add(time.Minute), "a")
	wantState(t, s, "hook", State{Pending: 3})
	enqueue(t, s, "it's ? other", time.Minute, noon, "a")
	wantState(t, s, "it's ? other", State{Pending: 1})
}

func TestOrderRetryBoundAndExpiry(t *testing.T) {
	s, ctx, later := New(storagetest.Open(t)), t.Context(), noon.Add(time.Minute)
	var subjects []string
	for i := range MaxPending + 2 {
		subjects = append(subjects, fmt.Sprint(i))
	}
	enqueue(t, s, "hook", 0, noon, subjects...)
	must(t, s.Postpone(ctx, wantHead(t, s, noon, "2"), "down", later))
	enqueue(t, s, "hook", 0, later, "new")
	wantHead(t, s, noon, "")
	wantState(t, s, "hook", State{Pending: MaxPending, Dropped: 3, NextTry: later, Error: "down"})

	must(t, s.Delivered(ctx, wantHead(t, s, later, "3"), later))
	must(t, s.Refused(ctx, wantHead(t, s, noon, "4"), "no"))
	wantHead(t, s, noon.Add(Lifetime), "new")
	must(t, s.Expire(ctx, noon.Add(Lifetime)))
	wantState(t, s, "hook", State{Pending: 1, Delivered: 1, Refused: 1, Expired: MaxPending - 3, Dropped: 3, LastDelivered: later, Error: "no"})

	last := wantHead(t, s, later, "new")
	must(t, s.Forget(ctx, "hook"))
	must(t, s.Postpone(ctx, last, "down", later))
	wantState(t, s, "hook", State{})
}
