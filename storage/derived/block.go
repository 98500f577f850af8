package derived

import (
	"slices"

	"github.com/wavetrail/wavetrail/internal/tracks/segment"
	"github.com/wavetrail/wavetrail/internal/tracks/shape"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

const (
	hour = 3_600_000
	day  = 24 * hour

	// A block ends with its UTC day, or with the hour once it has hourlyPoints,
	// or at maxBlockPoints. Cutting by the clock means that a change moves no
	// boundary beyond its day.
	hourlyPoints   = 1024
	maxBlockPoints = 16_384
)

// levels are the lines of a block, finest first.
var levels = [...]struct {
	table, column string
	tolerance     float64 // metres that the line may stray from the track
	grid          int64   // to which its places are rounded, in degrees × 1e7
}{{"track_details", "fine", 2, 100}, {"track_blocks", "medium", 18, 1000}, {"track_blocks", "coarse", 75, 4000}}

// block is a row of track_blocks with its row of track_details.
type block struct {
	first, last, from int64
	begins, final     int64
	box               track.Box
	summary           []byte
	lines             [len(levels)][]byte
	runs, state       []byte
}

const bothTables = "track_blocks NATURAL JOIN track_details"

// The columns of both tables, those of track_blocks only, and those of track_details only.
var (
	sharedColumns = []string{"first_ms", "west_e7", "south_e7", "east_e7", "north_e7"}
	blockColumns  = []string{"last_ms", "from_ms", "begins", "final", "summary", "medium", "coarse", "state"}
	detailColumns = []string{"fine", "runs"}
)

// fields are in the order of the three lists of columns, and so are values.
func (b *block) fields() []any {
	return []any{&b.first, &b.box.West, &b.box.South, &b.box.East, &b.box.North,
		&b.last, &b.from, &b.begins, &b.final, &b.summary, &b.lines[1], &b.lines[2], &b.state,
		&b.lines[0], &b.runs}
}

func (b *block) values() (shared, own, details []any) {
	return []any{b.first, b.box.West, b.box.South, b.box.East, b.box.North},
		[]any{b.last, b.from, b.begins, b.final, b.summary, b.lines[1], b.lines[2], b.state},
		[]any{b.lines[0], b.runs}
}

// builder turns fixes into blocks.
type builder struct {
	segmenter segment.Segmenter
	open      block
	points    int
	summary   segment.Summary
	paths     shape.Paths
	runFinder shape.RunFinder
}

// newBuilder resumes from a block's state, or starts a history if it is nil.
func newBuilder(state []byte) (*builder, error) {
	b := new(builder)
	b.segmenter.Emit = func(l *segment.Leg) {
		b.summary.Add(l)
		b.paths.Add(l)
	}
	if state == nil {
		return b, nil
	}
	return b, damaged(b.segmenter.Restore(state))
}

// endsBefore reports whether a fix at ms belongs to the next block.
func (b *builder) endsBefore(ms int64) bool {
	last := b.open.last
	return b.points > 0 && ms > last &&
		(ms/day != last/day || b.points >= hourlyPoints && ms/hour != last/hour || b.points >= maxBlockPoints)
}

func (b *builder) add(f *track.Fix) {
	if b.points == 0 {
		b.open = block{first: f.Time, from: min(f.Time, b.segmenter.PendingFrom()), state: b.segmenter.State()}
	}
	b.points++
	b.open.last = f.Time
	b.segmenter.Add(*f)
	b.runFinder.Add(f)
}

// close returns the open block.
func (b *builder) close(final bool) block {
	out := b.open
	if final {
		out.final = 1
		b.segmenter.Flush()
	}
	if slices.ContainsFunc(b.summary.Episodes, func(e segment.Episode) bool { return e.First }) {
		out.begins = 1
	}
	for _, e := range b.summary.Episodes {
		out.box = out.box.Union(e.Box)
	}
	for _, p := range b.paths {
		if p.Kind == segment.Gap {
			out.box = out.box.Union(p.Box())
		}
	}
	for _, p := range b.runFinder.Runs {
		out.box = out.box.Union(p.Box)
	}
	for n, level := range levels {
		for i := range b.paths {
			b.paths[i].Simplify(level.tolerance)
		}
		out.lines[n] = b.paths.Encode(level.grid)
	}
	out.summary, out.runs = b.summary.Encode(), shape.EncodeRuns(b.runFinder.Runs)
	b.points, b.summary, b.paths, b.runFinder = 0, segment.Summary{}, nil, shape.RunFinder{}
	return out
}
