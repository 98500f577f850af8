package shape_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/paulmach/orb"

	"github.com/wavetrail/wavetrail/internal/tracks/segment"
	"github.com/wavetrail/wavetrail/internal/tracks/shape"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/tracksim"
)

var noon = time.Date(2025, 6, 15, 12, 0, 0, 0, time.UTC)

func TestSimplifyKeepsPlaceAndTime(t *testing.T) {
	for _, home := range []orb.Point{{8.5, 47}, {179.99, -17}, {15, 80}} {
		var raw shape.Path
		for p := range tracksim.Drive(1, noon, 100, home, orb.Point{home[0] + 0.6, home[1] + 0.1}) {
			raw.Vertices = append(raw.Vertices, p.Fix().Vertex)
		}
		simple := raw
		if simple.Simplify(5); len(simple.Vertices) > len(raw.Vertices)/5 {
			t.Errorf("%d of %d vertices are left", len(simple.Vertices), len(raw.Vertices))
		}
		for _, v := range raw.Vertices {
			if off := track.Distance(v, simple.At(v.Time)); off > 51 {
				t.Fatalf("near %v the line is %v m off at %v", home, off, time.UnixMilli(v.Time))
			}
		}
	}
}

func TestCoverage(t *testing.T) {
	road := []track.Vertex{{Lat: -1000, Lon: -50_000}, {Lat: 30_000, Lon: 70_000}, {Lat: 90_000, Lon: 70_000}}
	var ground shape.Coverage
	if ground.Covers(road[0]) {
		t.Error("untouched ground is covered")
	}
	ground.Add(road...)
	for east, want := range map[int32]bool{0: true, 400: true, 1100: false} {
		if got := ground.Covers(track.Vertex{Lat: 90_000, Lon: 70_000 + east}, track.Vertex{Lat: 40_000, Lon: 70_000 + east}); got != want {
			t.Errorf("back along the road, %d e-7 degrees beside it: %v", east, got)
		}
	}
	if !ground.Covers(road...) || ground.Covers(road[0], road[2]) {
		t.Error("the road is to be covered, and not the short cut")
	}
}

func TestShapesSurviveEncoding(t *testing.T) {
	for _, home := range []orb.Point{{8.5, 47}, {-179.99, -17}, {-0.01, 0.01}} {
		var paths, all, near shape.Paths
		var runFinder shape.RunFinder
		segmenter := segment.Segmenter{Emit: paths.Add}
		rows := slices.Collect(tracksim.First(6000, tracksim.Options{Home: home, SpikeEvery: 500}))
		for i := range rows {
			rows[i].Time += int64(i / 5000 * 250)
			segmenter.Add(rows[i].Fix())
			runFinder.Add(new(rows[i].Fix()))
		}
		start := rows[0].Fix().Vertex
		area := track.BoxOf(start, start)
		if err := errors.Join(all.Decode(paths.Encode(100), track.Box{}), near.Decode(paths.Encode(1), area)); err != nil {
			t.Fatal(err)
		}
		rounded := cmp.Comparer(func(a, b track.Vertex) bool { return a.Time == b.Time && track.Distance(a, b) < 0.8 })
		if !cmp.Equal(paths, all, rounded) {
			t.Errorf("near %v the paths changed", home)
		}
		if near[0].Vertices[0] != start || len(near.Encode(1)) > len(paths.Encode(1))/4 {
			t.Errorf("near %v a small area has %d of %d bytes", home, len(near.Encode(1)), len(paths.Encode(1)))
		}

		encoded := shape.EncodeRuns(runFinder.Runs)
		for i := 0; i < len(rows); i += 7 {
			v := rows[i].Fix().Vertex
			found, err := shape.DecodeRuns(nil, encoded, track.BoxOf(v, v))
			if err != nil || !slices.ContainsFunc(found, func(p shape.Run) bool { return p.From <= v.Time && v.Time <= p.To }) {
				t.Fatalf("%v is in none of %v: %v", v, found, err)
			}
		}
	}
}

// FuzzDecode checks that damaged bytes are refused or read, never a crash.
func FuzzDecode(f *testing.F) {
	var (
		summary   segment.Summary
		paths     shape.Paths
		runFinder shape.RunFinder
	)
	segmenter := segment.Segmenter{Emit: func(l *segment.Leg) { summary.Add(l); paths.Add(l) }}
	for p := range tracksim.First(90, tracksim.Options{SpikeEvery: 20}) {
		segmenter.Add(p.Fix())
		runFinder.Add(new(p.Fix()))
	}
	for _, seed := range [][]byte{segmenter.State(), summary.Encode(), paths.Encode(10), shape.EncodeRuns(runFinder.Runs)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var again segment.Segmenter
		if segmenter.Restore(data) == nil && (again.Restore(segmenter.State()) != nil || !slices.Equal(again.State(), segmenter.State())) {
			t.Error("a state changed on its way through bytes")
		}
		if paths.Decode(data, track.Box{}) == nil && slices.ContainsFunc(paths, func(p shape.Path) bool { return len(p.Vertices) < 2 }) {
			t.Error("a path has fewer than two vertices")
		}
		summary.Decode(data)
		if runs, _ := shape.DecodeRuns(nil, data, track.Box{}); max(len(runs), len(summary.Episodes), len(summary.Slots)) > len(data) {
			t.Error("more came out than went in")
		}
	})
}
