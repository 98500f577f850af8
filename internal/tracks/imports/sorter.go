package imports

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"io"
	"os"
	"slices"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const (
	// runBytes is how much a sorter holds in memory.
	runBytes = 8 << 20
	// runBuffer is how much of each run a merge reads at once.
	runBuffer = 16 << 10
)

// sorter puts any number of positions in time order. Those of one instant stay
// in the order they came. What memory cannot hold goes to a scratch file as sorted runs.
type sorter struct {
	dir  string                  // of the scratch file; "" is the system's
	room func(bytes int64) error // is asked before the scratch file grows

	records []byte
	index   []record

	scratch *os.File
	size    int64
	runs    []io.Reader
}

// record is where an encoded position is in sorter.records.
type record struct {
	time       int64
	start, end int32
}

func (s *sorter) add(p *track.Position) error {
	start := len(s.records)
	s.records = appendPosition(s.records, p)
	s.index = append(s.index, record{p.Time, int32(start), int32(len(s.records))})
	if len(s.records) < runBytes {
		return nil
	}
	if err := s.room(int64(len(s.records))); err != nil {
		return err
	}
	return fault.Wrap(fault.WriteFailed, s.spill())
}

func (s *sorter) spill() (err error) {
	if s.scratch == nil {
		if s.scratch, err = os.CreateTemp(s.dir, ".wavetrail-sort-"); err != nil {
			return err
		}
		_ = os.Remove(s.scratch.Name()) // so that a crash leaves no positions behind; Windows refuses
	}
	size := int64(len(s.records))
	if err := s.writeRun(s.scratch); err != nil {
		return err
	}
	s.runs = append(s.runs, io.NewSectionReader(s.scratch, s.size, size))
	s.size += size
	return nil
}

// writeRun writes the records that are in memory, in order, and forgets them.
func (s *sorter) writeRun(to io.Writer) error {
	slices.SortFunc(s.index, func(a, b record) int { return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.start, b.start)) })
	w := bufio.NewWriterSize(to, 256<<10)
	for _, r := range s.index {
		w.Write(s.records[r.start:r.end]) // Flush reports a failure
	}
	s.records = s.records[:0]
	s.index = s.index[:0]
	return w.Flush()
}

// run is a sorted run with its next position.
type run struct {
	number int
	reader *bufio.Reader
	next   track.Position
}

func compareRuns(a, b *run) int {
	return cmp.Or(cmp.Compare(a.next.Time, b.next.Time), cmp.Compare(a.number, b.number))
}

// drain gives each position, in order. The sorter takes no more afterwards.
func (s *sorter) drain(each func(track.Position) error) error {
	last := bytes.NewBuffer(make([]byte, 0, len(s.records)))
	if err := s.writeRun(last); err != nil {
		return err
	}
	s.records = nil
	s.index = nil

	var queue []*run // by their next positions
	advance := func(r *run) error {
		if _, err := r.reader.Peek(1); err == io.EOF {
			return nil
		}
		if err := readPosition(r.reader, &r.next); err != nil {
			return fault.New(fault.Unavailable, "reading sorted positions back: %w", err)
		}
		at, _ := slices.BinarySearchFunc(queue, r, compareRuns)
		queue = slices.Insert(queue, at, r)
		return nil
	}
	for i, reader := range append(s.runs, last) {
		if err := advance(&run{number: i, reader: bufio.NewReaderSize(reader, runBuffer)}); err != nil {
			return err
		}
	}
	for len(queue) > 0 {
		first := queue[0]
		queue = slices.Delete(queue, 0, 1)
		if err := each(first.next); err != nil {
			return err
		}
		if err := advance(first); err != nil {
			return err
		}
	}
	return nil
}

func (s *sorter) close() {
	if s.scratch != nil {
		s.scratch.Close()
		os.Remove(s.scratch.Name())
	}
}

func appendPosition(out []byte, p *track.Position) []byte {
	for _, n := range [...]int64{p.Time, int64(p.Lat), int64(p.Lon), int64(len(p.TrackerID)), int64(len(p.Extra))} {
		out = binary.AppendVarint(out, n)
	}
	for _, reading := range track.Readings {
		out = binary.AppendVarint(out, int64(*reading.Of(p)))
	}
	out = append(out, p.TrackerID...)
	return append(out, p.Extra...)
}

func readPosition(r *bufio.Reader, p *track.Position) (err error) {
	number := func() (n int64) {
		if err == nil {
			n, err = binary.ReadVarint(r)
		}
		return n
	}
	p.Time = number()
	p.Lat = int32(number())
	p.Lon = int32(number())
	idLength := number()
	extraLength := number()
	for _, reading := range track.Readings {
		*reading.Of(p) = track.Measure(number())
	}
	if err != nil {
		return err
	}
	text := make([]byte, idLength+extraLength)
	_, err = io.ReadFull(r, text)
	p.TrackerID = string(text[:idLength])
	p.Extra = string(text[idLength:])
	return err
}
