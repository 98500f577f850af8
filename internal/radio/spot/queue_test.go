package spot

import (
	"testing"

	"pgregory.net/rapid"
)

// TestQueuesFollowTheRules compares Queues, reloaded at random moments, with
// the rules written out on plain slices.
func TestQueuesFollowTheRules(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		limits := rapid.SliceOfN(rapid.IntRange(0, 6), 1, 4).Draw(t, "limits")
		qs := Queues{MaxBytes: rapid.Int64Range(50, 400).Draw(t, "global")}
		for _, limit := range limits {
			qs.List = append(qs.List, &Queue{MaxKept: limit, First: 1, Next: 1})
		}
		model, stored := make([][]int, len(limits)), make([][]int, len(limits))
		pushed, storedUpTo := make([]int, len(limits)), make([]int, len(limits))
		qs.Sizes = func(i int) ([]int, error) {
			first := int(qs.List[i].First) - 1
			return stored[i][first:min(first+2, storedUpTo[i])], nil
		}
		sum := func(queues ...[]int) (total int64) {
			for _, sizes := range queues {
				for _, size := range sizes {
					total += int64(size)
				}
			}
			return total
		}
		var evictions int64
		for range rapid.IntRange(1, 60).Draw(t, "pushes") {
			i, size := rapid.IntRange(0, len(limits)-1).Draw(t, "queue"), rapid.IntRange(10, 50).Draw(t, "size")
			for ; sum(model...)+int64(size) > qs.MaxBytes; evictions++ {
				longest := 0
				for j := range model {
					if len(model[j]) > len(model[longest]) {
						longest = j
					}
				}
				model[longest] = model[longest][1:]
			}
			for len(model[i]) > 0 && len(model[i]) >= limits[i] {
				model[i] = model[i][1:]
			}
			model[i], stored[i] = append(model[i], size), append(stored[i], size)
			pushed[i]++

			kept, err := qs.Push(i, size)
			if seq := qs.List[i].Next - 1; seq != int64(pushed[i]) || !kept || err != nil || qs.Evictions != evictions {
				t.Fatalf("seq %d, %v, %v, %d evictions; want seq %d and %d", seq, kept, err, qs.Evictions, pushed[i], evictions)
			}
			reload := rapid.Bool().Draw(t, "reload")
			for j, q := range qs.List {
				if q.Len() != int64(len(model[j])) || q.Bytes != sum(model[j]) || q.Overflow != int64(pushed[j]-len(model[j])) {
					t.Fatalf("queue %d is %+v, want %v", j, q, model[j])
				}
				if reload {
					q.oldest, q.added, storedUpTo[j] = nil, nil, pushed[j]
				}
			}
		}
	})
}

func TestSpotLargerThanGlobalLimitEvictsNothing(t *testing.T) {
	q := &Queue{MaxKept: 5, First: 1, Next: 1}
	qs := Queues{List: []*Queue{q}, MaxBytes: 100}
	qs.Push(0, 60)
	if kept, err := qs.Push(0, 101); kept || err != nil || q.Len() != 1 || q.Overflow != 1 {
		t.Errorf("kept %v, %v, %+v", kept, err, q)
	}
}
