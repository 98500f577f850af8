package trackfile

import (
	"slices"
	"sort"
)

// Span is a stretch of time in Unix milliseconds, with both its ends.
type Span struct{ First, Last int64 }

// Spans are in order, and do not touch.
type Spans []Span

// from returns the index of the first span that ends at ms or later.
func (all Spans) from(ms int64) int {
	return sort.Search(len(all), func(i int) bool { return all[i].Last >= ms })
}

// Add joins s with the spans that are at most gap away from it.
func (all *Spans) Add(s Span, gap int64) {
	spans := *all
	start := spans.from(s.First - gap)
	end := start
	joined := s
	for ; end < len(spans) && spans[end].First <= s.Last+gap; end++ {
		joined = Span{min(joined.First, spans[end].First), max(joined.Last, spans[end].Last)}
	}
	*all = slices.Replace(spans, start, end, joined)
}

// Near reports whether ms lies in a span, or at most margin outside one.
func (all Spans) Near(ms, margin int64) bool {
	i := all.from(ms - margin)
	return i < len(all) && all[i].First <= ms+margin
}

// shared returns the time that both cover. Spans that only meet share none.
func (all Spans) shared(others Spans) (both Spans) {
	for _, s := range others {
		for i := all.from(s.First + 1); i < len(all) && all[i].First < s.Last; i++ {
			both = append(both, Span{max(s.First, all[i].First), min(s.Last, all[i].Last)})
		}
	}
	return both
}

func (all *Spans) addAll(others Spans) {
	for _, s := range others {
		all.Add(s, 0)
	}
}

func (all Spans) length() (ms int64) {
	for _, s := range all {
		ms += s.Last - s.First
	}
	return ms
}
