package spotstore_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/storage/spotstore"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

var noon = time.Date(2026, 3, 14, 12, 0, 0, 0, time.UTC)

// arrivals returns the spots numbered from up to to, all of one size.
func arrivals(from, to int, queues ...int) (batch []spotstore.Arrival) {
	for i := from; i < to; i++ {
		batch = append(batch, spotstore.Arrival{Received: noon, Feed: "rbn", Queues: queues, Spot: spot.Spot{
			Spotter: "W3ZZQ-#", FrequencyKHz: 7022.2, DXCall: fmt.Sprintf("K%07dZ", i), Mode: spot.CW, Type: spot.CQ,
			At: noon.Add(time.Duration(i/700) * time.Minute), SNR: spot.Known(0),
		}})
	}
	return batch
}

var size = int64(len(arrivals(0, 1)[0].Spot.AppendJSON(nil)))

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantQueue(t *testing.T, store *spotstore.Store, name string, since int64, want string) {
	t.Helper()
	var seqs []int64
	latest, overflow, err := store.ReadQueue(t.Context(), name, since, func(page []spotstore.Queued) error {
		for _, queued := range page {
			seqs = append(seqs, queued.Seq)
		}
		return nil
	})
	must(t, err)
	if got := fmt.Sprintf("%v latest %d overflow %d", seqs, latest, overflow); got != want {
		t.Errorf("%s since %d: %.200s, want %.200s", name, since, got, want)
	}
}

func newest(t *testing.T, store *spotstore.Store, calls ...string) (all []spotstore.Stored) {
	t.Helper()
	for stored, err := range store.Newest(t.Context(), spotstore.Query{Calls: calls, To: math.MaxInt64}) {
		must(t, err)
		all = append(all, stored)
	}
	return all
}

func TestQueuesAreSharedBetweenProcesses(t *testing.T) {
	options, ctx := storagetest.Options(t), t.Context()
	a, b := spotstore.New(storagetest.Reopen(t, options)), spotstore.New(storagetest.Reopen(t, options))
	layout := spotstore.Layout{Queues: []spotstore.QueueLimit{{Name: "short", MaxKept: 2}, {Name: "it's ? long", MaxKept: 9}}, MaxBytes: 6 * size}
	wantQueue(t, a, "short", 0, "[] latest 0 overflow 0")
	must(t, a.Append(ctx, layout, arrivals(0, 3, 0, 1)))
	must(t, b.Append(ctx, layout, arrivals(3, 6, 1)))
	wantQueue(t, b, "short", 0, "[2 3] latest 3 overflow 1")
	wantQueue(t, a, "it's ? long", 4, "[5 6] latest 6 overflow 2")
	wantQueue(t, a, "short", math.MaxInt64, "[] latest 3 overflow 1")

	// The global limit comes first, so the longest queue pays although this one is full too.
	must(t, a.Append(ctx, layout, arrivals(6, 7, 0)))
	wantQueue(t, b, "it's ? long", 0, "[4 5 6] latest 6 overflow 3")
	states, evictions, err := b.QueueStates(ctx)
	if q := states["short"]; err != nil || evictions != 3 || q.Len() != 2 || q.Bytes != 2*size {
		t.Errorf("%+v, %d evictions, %v", q, evictions, err)
	}

	must(t, b.Arrange(ctx, spotstore.Layout{Queues: []spotstore.QueueLimit{{Name: "it's ? long", MaxKept: 1}}, MaxBytes: 6 * size}))
	wantQueue(t, a, "it's ? long", 0, "[6] latest 6 overflow 5")
	wantQueue(t, a, "short", 0, "[] latest 0 overflow 0")
	must(t, a.Append(ctx, layout, arrivals(7, 8, 0)))
	wantQueue(t, a, "short", 0, "[5] latest 5 overflow 0")
}

func TestLongResultsCrossPages(t *testing.T) {
	store := spotstore.New(storagetest.Open(t))
	layout := spotstore.Layout{Queues: []spotstore.QueueLimit{{Name: "all", MaxKept: 2300}}, MaxBytes: 1 << 30}
	var seqs []int
	for i := range 5 {
		must(t, store.Append(t.Context(), layout, arrivals(i*500, i*500+500, 0)))
	}
	for seq := 201; seq <= 2500; seq++ {
		seqs = append(seqs, seq)
	}
	wantQueue(t, store, "all", 0, fmt.Sprint(seqs, " latest 2500 overflow 200"))
	got := newest(t, store)
	slices.Reverse(got)
	if !slices.EqualFunc(got, arrivals(0, 2500), func(s spotstore.Stored, a spotstore.Arrival) bool { return s.Spot == a.Spot }) {
		t.Errorf("the %d spots read differ from those stored", len(got))
	}
	must(t, store.Prune(t.Context(), noon.Add(time.Second)))
	if left := newest(t, store); len(left) != 0 {
		t.Errorf("%d spots outlived the cutoff", len(left))
	}
	wantQueue(t, store, "all", 2499, "[2500] latest 2500 overflow 200")
}

func TestRepeatIsStoredOnceAndCanBeKept(t *testing.T) {
	db := storagetest.Open(t)
	store, ctx := spotstore.New(db), t.Context()
	layout := spotstore.Layout{Queues: []spotstore.QueueLimit{{Name: "all", MaxKept: 9}}, MaxBytes: 1 << 20}
	live := arrivals(0, 2, 0)
	live[0].Spot.DXCall, live[0].Spot.Comment, live[0].Filters = "EA8/K1ZZQ/P", `it's "?" \`, []string{"all"}
	archived := live[0]
	archived.Spot.Spotter, archived.Spot.FrequencyKHz, archived.Spot.At, archived.Keep = "W3ZZQ", 7022.21, noon.Add(31*time.Second), true
	must(t, store.Append(ctx, layout, append(live, live[0])))
	must(t, store.Append(ctx, layout, []spotstore.Arrival{archived}))
	wantQueue(t, store, "all", 0, "[1 2 3 4] latest 4 overflow 0")

	events, err := db.Events(ctx, 0, 10)
	if err != nil || len(events) != 4 || !strings.HasPrefix(string(events[3].Data), `{"id":1,"spot":{`) || !slices.Equal(events[3].Topics, []string{"all"}) {
		t.Errorf("events %+v, %v", events, err)
	}
	must(t, store.Prune(ctx, noon))
	if all, ofCall := newest(t, store), newest(t, store, "K1ZZQ"); len(all) != 2 || len(ofCall) != 1 {
		t.Errorf("stored %+v, of the call %+v", all, ofCall)
	}
	must(t, store.Prune(ctx, noon.Add(time.Hour)))
	if kept := newest(t, store); len(kept) != 1 || kept[0].Spot != live[0].Spot {
		t.Errorf("kept %+v", kept)
	}
}

// BenchmarkAppend stores one second of a feed of 1,000 spots/s in its 10
// commits: without queues, and with 50 full ones of which each spot enters 5.
func BenchmarkAppend(b *testing.B) {
	for _, filters := range []int{0, 50} {
		b.Run(fmt.Sprint(filters, " filters"), func(b *testing.B) {
			store, layout := spotstore.New(storagetest.Open(b)), spotstore.Layout{MaxBytes: 10 << 20}
			for i := range filters {
				layout.Queues = append(layout.Queues, spotstore.QueueLimit{Name: fmt.Sprint(i), MaxKept: 50})
			}
			for n := 0; b.Loop(); {
				for range 10 {
					batch := arrivals(n, n+100)
					for i := range batch {
						for queue := i % 10; queue < filters; queue += 10 {
							batch[i].Queues = append(batch[i].Queues, queue)
						}
					}
					must(b, store.Append(b.Context(), layout, batch))
					n += 100
				}
			}
		})
	}
}
