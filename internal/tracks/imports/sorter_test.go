package imports

import (
	"cmp"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

func TestSorterKeepsEveryValueAndTheOrderOfTies(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	s := &sorter{dir: t.TempDir(), room: func(int64) error { return nil }}
	defer s.close()
	want := make([]track.Position, 30_000)
	for i := range want {
		p := &want[i]
		*p = track.Position{Time: random.Int64N(500), Lat: int32(i), Lon: -random.Int32(), TrackerID: fmt.Sprint(i), Extra: strings.Repeat("x", i%1500)}
		for _, reading := range track.Readings[i%3:] {
			*reading.Of(p) = track.Milli(random.Int64N(1e9) - 1000)
		}
		if err := s.add(p); err != nil {
			t.Fatal(err)
		}
	}
	var got []track.Position
	err := s.drain(func(p track.Position) error {
		got = append(got, p)
		return nil
	})
	slices.SortStableFunc(want, func(a, b track.Position) int { return cmp.Compare(a.Time, b.Time) })
	if err != nil || len(s.runs) < 2 || !slices.Equal(got, want) {
		t.Errorf("%d runs gave %d positions that differ from a stable sort, %v", len(s.runs), len(got), err)
	}
}

// stores returns the positions that one attempt sends, which is cut short after so many batches.
func stores(t *testing.T, file []track.Position, stored int, sortedFrom *int64, batches int) (sent []track.Position) {
	b := &batcher{stored: int64(stored), batch: batch{sortedFrom: *sortedFrom}, sorter: &sorter{}}
	b.send = func(full batch) ([]track.Position, error) {
		if batches == 0 {
			return nil, io.ErrClosedPipe
		}
		batches--
		*sortedFrom = full.sortedFrom
		sent = append(sent, full.positions...)
		return nil, nil
	}
	for _, p := range file {
		if b.add(p) != nil {
			return sent
		}
	}
	if err := b.end(); err != nil && err != io.ErrClosedPipe {
		t.Fatal(err)
	}
	return sent
}

func TestAShuffledFileIsStoredOnceWhereverItIsInterrupted(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	file := make([]track.Position, 10*batchPositions+5)
	for i := range file {
		file[i] = track.Position{Time: random.Int64N(20_000), Lat: int32(i)}
	}
	byTime := func(a, b track.Position) int { return cmp.Compare(a.Time, b.Time) }
	want := slices.SortedStableFunc(slices.Values(file), byTime)
	for _, batches := range []int{2, 4, 5, 9} {
		var sortedFrom int64
		got := stores(t, file, 0, &sortedFrom, batches)
		got = append(got, stores(t, file, len(got), &sortedFrom, 99)...)
		if sortedFrom == 0 || !slices.IsSortedFunc(got[sortedFrom:], byTime) {
			t.Errorf("cut after %d batches, it was not sorted from %d on", batches, sortedFrom)
		}
		if slices.SortStableFunc(got, byTime); !slices.Equal(got, want) {
			t.Errorf("cut after %d batches, positions were lost or repeated, or ties changed places", batches)
		}
	}
	var sortedFrom int64
	if got := stores(t, want, 0, &sortedFrom, 99); sortedFrom != 0 || !slices.Equal(got, want) {
		t.Errorf("an ordered file was sorted from %d", sortedFrom)
	}
}
