package spot

// Queue is the bookkeeping of one filter's queue; the spots themselves are
// stored elsewhere. Only the oldest ever leaves, so it holds exactly the
// sequence numbers from First up to, but not including, Next.
type Queue struct {
	MaxKept     int // 0 still keeps one spot
	First, Next int64
	Bytes       int64
	Overflow    int64 // spots evicted, by either limit

	oldest []int // sizes of stored spots from First on, as far as fetched
	added  []int // sizes of the spots pushed and still held, which end at Next
}

// Len returns how many spots the queue holds.
func (q *Queue) Len() int64 { return q.Next - q.First }

// Queues applies the limits across all filters.
type Queues struct {
	List      []*Queue // in filter order, which breaks ties
	MaxBytes  int64
	Evictions int64 // made for the sake of MaxBytes
	// Sizes returns the sizes of one or more stored spots of List[index], from
	// its First on. Fetching them on demand keeps memory independent of the limits.
	Sizes func(index int) ([]int, error)
}

// Push makes room for a spot of size bytes in List[index] and gives it the
// next sequence number. The global limit comes first, then the queue's own. A
// spot larger than the global limit overflows at once, and evicts nothing else.
func (qs *Queues) Push(index, size int) (kept bool, err error) {
	q := qs.List[index]
	if int64(size) > qs.MaxBytes {
		q.Overflow++
		qs.Evictions++
		return false, nil
	}
	if err := qs.shrinkTo(qs.MaxBytes - int64(size)); err != nil {
		return false, err
	}
	if err := qs.shorten(index, max(q.MaxKept, 1)-1); err != nil {
		return false, err
	}
	q.added = append(q.added, size)
	q.Bytes += int64(size)
	q.Next++
	return true, nil
}

// Trim evicts whatever exceeds limits that have been lowered.
func (qs *Queues) Trim() error {
	for i, q := range qs.List {
		if err := qs.shorten(i, max(q.MaxKept, 1)); err != nil {
			return err
		}
	}
	return qs.shrinkTo(qs.MaxBytes)
}

func (qs *Queues) shorten(index, length int) error {
	for qs.List[index].Len() > int64(length) {
		if err := qs.evict(index); err != nil {
			return err
		}
	}
	return nil
}

// shrinkTo evicts from the queue with the most spots until all fit in bytes.
func (qs *Queues) shrinkTo(bytes int64) error {
	for {
		longest, total := 0, int64(0)
		for i, q := range qs.List {
			total += q.Bytes
			if q.Len() > qs.List[longest].Len() {
				longest = i
			}
		}
		if total <= bytes {
			return nil
		}
		if err := qs.evict(longest); err != nil {
			return err
		}
		qs.Evictions++
	}
}

func (qs *Queues) evict(index int) (err error) {
	q := qs.List[index]
	sizes := &q.oldest
	if len(q.added) > 0 && q.Len() == int64(len(q.added)) {
		sizes = &q.added
	} else if len(q.oldest) == 0 {
		q.oldest, err = qs.Sizes(index)
		if err != nil {
			return err
		}
	}
	q.Bytes -= int64((*sizes)[0])
	*sizes = (*sizes)[1:]
	q.First++
	q.Overflow++
	return nil
}
