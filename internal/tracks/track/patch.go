package track

const (
	patchPoints = 128
	patchSize   = 60_000 // degrees × 1e7: about 670 m of latitude
	patchJump   = 4_000  // about 45 m
)

// Patch says where a run of raw positions lies. Positions are stored by time;
// patches are how they are found by place. A patch of one position is that
// position.
type Patch struct {
	From, To int64 // Unix milliseconds, both included
	Box      Box
	Points   int64
	Speed    Measure // of a lone position
}

// Only returns the position of a patch of one.
func (p *Patch) Only() Vertex { return Vertex{p.From, int32(p.Box.South), int32(p.Box.West)} }

// Patcher groups positions into patches, and gives a spike one of its own.
type Patcher struct {
	Patches []Patch
	prev    Vertex
	stride  int64 // the size of the step to prev
	jumped  bool  // whether that step was out of the ordinary
}

// Add takes the next position.
func (p *Patcher) Add(f *Fix) {
	stride := max(abs(int64(f.Lat)-int64(p.prev.Lat)), abs(Eastward(p.prev.Lon, f.Lon)))
	jump := stride > patchJump && stride > abruptRatio*p.stride
	back := stride > patchJump && p.jumped
	p.prev, p.stride, p.jumped = f.Vertex, stride, jump
	box := BoxOf(f.Vertex, f.Vertex)
	if n := len(p.Patches); n > 0 && !jump && !back {
		last := &p.Patches[n-1]
		grown := last.Box.Union(box)
		if last.Points < patchPoints && max(grown.East-grown.West, grown.North-grown.South) <= patchSize {
			last.To, last.Box, last.Speed = f.Time, grown, 0
			last.Points++
			return
		}
	}
	p.Patches = append(p.Patches, Patch{f.Time, f.Time, box, 1, f.Speed})
}

func abs(n int64) int64 { return max(n, -n) }
