package shape

import "github.com/wavetrail/wavetrail/internal/tracks/track"

const (
	runPoints = 128
	runSize   = 60_000 // degrees × 1e7: about 670 m of latitude
	runJump   = 4_000  // about 45 m
	jumpRatio = 3      // times the step before
)

// Run is up to 128 consecutive positions that lie close together. Positions are stored by time;
// runs are how they are found by place. A run of one position is that
// position.
type Run struct {
	From, To int64 // Unix milliseconds, both included
	Box      track.Box
	Points   int64
	Speed    track.Measure // of a lone position
}

// Only returns the position of a run of one.
func (p *Run) Only() track.Vertex {
	return track.Vertex{Time: p.From, Lat: int32(p.Box.South), Lon: int32(p.Box.West)}
}

// RunFinder groups positions into runs, and gives a spike one of its own.
type RunFinder struct {
	Runs   []Run
	prev   track.Vertex
	stride int64 // the size of the step to prev
	jumped bool  // whether that step was out of the ordinary
}

// Add takes the next position.
func (p *RunFinder) Add(f *track.Fix) {
	stride := max(abs(int64(f.Lat)-int64(p.prev.Lat)), abs(track.Eastward(p.prev.Lon, f.Lon)))
	jump := stride > runJump && stride > jumpRatio*p.stride
	back := stride > runJump && p.jumped
	p.prev, p.stride, p.jumped = f.Vertex, stride, jump
	box := track.BoxOf(f.Vertex, f.Vertex)
	if n := len(p.Runs); n > 0 && !jump && !back {
		last := &p.Runs[n-1]
		grown := last.Box.Union(box)
		if last.Points < runPoints && max(grown.East-grown.West, grown.North-grown.South) <= runSize {
			last.To, last.Box, last.Speed = f.Time, grown, 0
			last.Points++
			return
		}
	}
	p.Runs = append(p.Runs, Run{f.Time, f.Time, box, 1, f.Speed})
}

func abs(n int64) int64 { return max(n, -n) }
