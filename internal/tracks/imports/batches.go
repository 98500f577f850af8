package imports

import (
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const (
	// A batch is one transaction, and so the longest that a live write waits.
	batchPositions = 8192
	batchBytes     = 4 << 20
	// A file counts as shuffled once a batch overlaps this many earlier ones in time.
	shuffledOverlaps = 3
)

// batch is the positions of one transaction.
type batch struct {
	positions  []track.Position
	sortedFrom int64 // as in details
}

// batcher cuts a file's positions into batches, in the file's order. Batches
// that overlap in time rewrite the same pages again and again, so once a file
// proves to be shuffled, all the rest of it is sorted first:
//
//	| in the file's order | sorted by time |
//	0                 sortedFrom
//
// That order depends only on the file and sortedFrom, which is saved with each
// batch. So a job that was interrupted passes over as many as it has counted.
type batcher struct {
	// send takes a full batch, and returns a slice to fill next.
	send   func(batch) ([]track.Position, error)
	sorter *sorter
	stored int64 // by earlier attempts

	batch
	bytes  int
	passed int64 // positions that have been put in order
	spans  []span
}

// span is the first and last time of a batch.
type span struct{ first, last int64 }

func spanOf(positions []track.Position) span {
	s := span{positions[0].Time, positions[0].Time}
	for i := range positions {
		s.first = min(s.first, positions[i].Time)
		s.last = max(s.last, positions[i].Time)
	}
	return s
}

// add takes the file's next position.
func (b *batcher) add(p track.Position) error {
	if b.sortedFrom == 0 || b.passed < b.sortedFrom {
		return b.pass(p)
	}
	sorted := p // a copy, so that p stays off the heap for ordered files
	return b.sorter.add(&sorted)
}

// pass takes the next position in the order of storing.
func (b *batcher) pass(p track.Position) error {
	b.passed++
	if b.passed <= b.stored {
		return nil
	}
	b.positions = append(b.positions, p)
	b.bytes += len(p.Extra)
	if len(b.positions) < batchPositions && b.bytes < batchBytes {
		return nil
	}
	if b.sortedFrom == 0 && b.overlaps() >= shuffledOverlaps {
		b.sortedFrom = b.passed
	}
	return b.flush()
}

// overlaps notes the batch's span, and counts the earlier ones that it overlaps.
func (b *batcher) overlaps() (n int) {
	now := spanOf(b.positions)
	for _, earlier := range b.spans {
		if earlier.first < now.last && now.first < earlier.last {
			n++
		}
	}
	b.spans = append(b.spans, now)
	return n
}

func (b *batcher) flush() (err error) {
	if len(b.positions) > 0 {
		b.bytes = 0
		b.positions, err = b.send(b.batch)
	}
	return err
}

// end sends all that is left, once the file has been read.
func (b *batcher) end() error {
	if b.sortedFrom != 0 {
		if err := b.sorter.drain(b.pass); err != nil {
			return err
		}
	}
	return b.flush()
}
