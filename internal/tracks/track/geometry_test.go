package track_test

import (
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"
	"pgregory.net/rapid"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/tracksim"
)

var anywhere = rapid.Custom(func(t *rapid.T) track.Vertex {
	return track.Vertex{Lat: rapid.Int32Range(-90e7, 90e7).Draw(t, "lat"), Lon: rapid.Int32Range(-180e7, 180e7).Draw(t, "lon")}
})

func point(v track.Vertex) orb.Point { return orb.Point{float64(v.Lon) / 1e7, float64(v.Lat) / 1e7} }

func TestDistanceAgreesWithHaversine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := anywhere.Draw(t, "a"), anywhere.Draw(t, "b")
		if rapid.Bool().Draw(t, "near") {
			b.Lat, b.Lon = min(max(a.Lat+b.Lat/2000, -90e7), 90e7), int32(track.Eastward(b.Lon/4000, a.Lon))
		}
		got, want := track.Distance(a, b), geo.DistanceHaversine(point(a), point(b))*6371008.8/orb.EarthRadius
		if math.Abs(got-want) > 0.005+want*1e-7 {
			t.Fatalf("got %v m, want %v", got, want)
		}
	})
}

func TestBetween(t *testing.T) {
	for _, c := range [][3]track.Vertex{
		{{0, 10e7, 179.9e7}, {4, 10e7, -179.9e7}, {3, 10e7, -179.95e7}},
		{{0, 89.9e7, 10e7}, {4, 89.9e7, -170e7}, {3, 89.95e7, -170e7}},
		{{5, 1, 2}, {5, 3, 4}, {6, 3, 4}},
	} {
		if got := track.Between(c[0], c[1], c[2].Time); track.Distance(got, c[2]) > 0.05 || got.Lon < -180e7 || got.Lon > 180e7 {
			t.Errorf("got %v, want %v", got, c[2])
		}
	}
}

func TestBoxHoldsWhatItWasGiven(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		line := rapid.SliceOfN(anywhere.Filter(func(v track.Vertex) bool { return v.Lat != 0 }), 2, 6).Draw(t, "line")
		var box track.Box
		for i, v := range line[1:] {
			box = box.Union(track.BoxOf(line[i], v))
		}
		for _, v := range line {
			if !box.Intersects(track.BoxOf(v, v)) || box.East-box.West > track.Turn {
				t.Fatalf("%v does not hold %v", box, v)
			}
		}
	})
	fiji := track.Box{178e7, -18e7, 179e7, -17e7}.Union(track.Box{-179e7, -17e7, -178e7, -16e7})
	if fiji.Degrees() != [4]float64{178, -18, 182, -16} || fiji.Intersects(track.Box{-177e7, -90e7, 177e7, 90e7}) {
		t.Errorf("got %v", fiji)
	}
}

func TestSimplifyKeepsPlaceAndTime(t *testing.T) {
	for _, home := range []orb.Point{{8.5, 47}, {179.99, -17}, {15, 80}} {
		var raw track.Path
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

func TestTrodden(t *testing.T) {
	road := []track.Vertex{{Lat: -1000, Lon: -50_000}, {Lat: 30_000, Lon: 70_000}, {Lat: 90_000, Lon: 70_000}}
	var ground track.Trodden
	if ground.Covers(road[0]) {
		t.Error("untouched ground is trodden")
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

func TestARestoredTracerCarriesOn(t *testing.T) {
	rows := slices.Collect(tracksim.First(8000, tracksim.Options{SpikeEvery: 300}))
	var got track.Summary
	var state []byte
	tracer := track.Tracer{Emit: got.Add}
	for _, p := range rows {
		tracer.Add(p.Fix())
		state, tracer = tracer.State(), track.Tracer{Emit: got.Add}
		if err := tracer.Restore(state); err != nil {
			t.Fatal(err)
		}
	}
	tracer.Flush()
	var decoded track.Summary
	if err := decoded.Decode(got.Encode()); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(summarize(rows), decoded); diff != "" {
		t.Error(diff)
	}
	if err := tracer.Restore(state[:len(state)-1]); err == nil {
		t.Error("a state that was cut short was accepted")
	}
}

func TestShapesSurviveEncoding(t *testing.T) {
	for _, home := range []orb.Point{{8.5, 47}, {-179.99, -17}, {-0.01, 0.01}} {
		var paths, all, near track.Paths
		var patcher track.Patcher
		tracer := track.Tracer{Emit: paths.Add}
		rows := slices.Collect(tracksim.First(6000, tracksim.Options{Home: home, SpikeEvery: 500}))
		for i := range rows {
			rows[i].Time += int64(i / 5000 * 250)
			tracer.Add(rows[i].Fix())
			patcher.Add(new(rows[i].Fix()))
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

		encoded := track.EncodePatches(patcher.Patches)
		for i := 0; i < len(rows); i += 7 {
			v := rows[i].Fix().Vertex
			found, err := track.DecodePatches(nil, encoded, track.BoxOf(v, v))
			if err != nil || !slices.ContainsFunc(found, func(p track.Patch) bool { return p.From <= v.Time && v.Time <= p.To }) {
				t.Fatalf("%v is in none of %v: %v", v, found, err)
			}
		}
	}
}

// FuzzDecode checks that damaged bytes are refused or read, never a crash.
func FuzzDecode(f *testing.F) {
	var (
		summary track.Summary
		paths   track.Paths
		patcher track.Patcher
	)
	tracer := track.Tracer{Emit: func(l *track.Leg) { summary.Add(l); paths.Add(l) }}
	for p := range tracksim.First(90, tracksim.Options{SpikeEvery: 20}) {
		tracer.Add(p.Fix())
		patcher.Add(new(p.Fix()))
	}
	for _, seed := range [][]byte{tracer.State(), summary.Encode(), paths.Encode(10), track.EncodePatches(patcher.Patches)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var again track.Tracer
		if tracer.Restore(data) == nil && (again.Restore(tracer.State()) != nil || !slices.Equal(again.State(), tracer.State())) {
			t.Error("a state changed on its way through bytes")
		}
		if paths.Decode(data, track.Box{}) == nil && slices.ContainsFunc(paths, func(p track.Path) bool { return len(p.Vertices) < 2 }) {
			t.Error("a path has fewer than two vertices")
		}
		summary.Decode(data)
		if patches, _ := track.DecodePatches(nil, data, track.Box{}); max(len(patches), len(summary.Episodes), len(summary.Slots)) > len(data) {
			t.Error("more came out than went in")
		}
	})
}
