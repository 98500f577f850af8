package draw

import (
	"encoding/xml"
	"math"
	"math/rand/v2"
	"regexp"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/paulmach/orb"
	"github.com/paulmach/orb/encoding/mvt"
	"github.com/paulmach/orb/geojson"
	"github.com/paulmach/orb/maptile"
	"github.com/paulmach/orb/planar"

	"github.com/wavetrail/wavetrail/internal/tracks/shape"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// path visits the places a minute apart.
func path(places ...orb.Point) (p shape.Path) {
	for i, at := range places {
		p.Vertices = append(p.Vertices, track.Vertex{Time: 1e12 + int64(i)*60_000, Lat: int32(math.Round(at[1] * 1e7)), Lon: int32(math.Round(at[0] * 1e7))})
	}
	return p
}

func decode(t *testing.T, tile *Tile) map[string]*mvt.Layer {
	t.Helper()
	data, err := tile.Encode()
	if err != nil {
		t.Fatal(err)
	}
	layers, err := mvt.Unmarshal(data)
	if err != nil {
		t.Fatal(err)
	}
	byName := map[string]*mvt.Layer{}
	for _, l := range layers {
		if byName[l.Name] = l; l.Version != 2 {
			t.Errorf("layer %s has version %d", l.Name, l.Version)
		}
	}
	return byName
}

func TestTileLayers(t *testing.T) {
	a, b := orb.Point{8.505, 47.165}, orb.Point{8.515, 47.165} // 756 m
	at := maptile.At(a, 14)
	tile := NewTile(at, true)
	for _, device := range []string{"car", "<van>"} {
		tile.Begin("ada", device)
		tile.Line(path(a, b), "")
		tile.Line(path(b, a), "")
	}
	tile.Point(path(a).Vertices[0], track.Measured(35.37))
	tile.Point(path(orb.Point{9, 47}).Vertices[0], 0)
	layers := decode(t, tile)

	lines, points, heat := layers["lines"].Features, layers["points"].Features, layers["heat"].Features
	if len(lines) != 2 || len(points) != 1 || len(heat) != 1 {
		t.Fatalf("got %d lines, %d points and %d weights", len(lines), len(points), len(heat))
	}
	want := []geojson.Properties{
		{"user": "ada", "device": "car", "speed_kmh": 45.0},
		{"user": "ada", "device": "<van>", "speed_kmh": 35.37, "tst": 1e9},
		{"weight": 4.0},
	}
	if diff := cmp.Diff(want, []geojson.Properties{lines[0].Properties, points[0].Properties, heat[0].Properties}); diff != "" {
		t.Error(diff)
	}
	layers["lines"].ProjectToWGS84(at)
	if line := lines[0].Geometry.(orb.LineString); len(line) != 2 || planar.Distance(line[0], a) > 1e-5 || planar.Distance(line[1], b) > 1e-5 {
		t.Errorf("the line is %v", line)
	}
}

func TestPathsThatMeetLeaveNoGap(t *testing.T) {
	tile := NewTile(maptile.New(0, 0, 0), false)
	tile.Begin("ada", "boat")
	tile.Line(path(orb.Point{10, 0}, orb.Point{20, 0}), "")
	tile.Line(path(orb.Point{0, 0}, orb.Point{9, 0}, orb.Point{10, 0}), "")
	var length float64
	for _, f := range decode(t, tile)["lines"].Features {
		length += planar.Length(f.Geometry)
	}
	if want := math.Round(extent * 20.0 / 360); length != want {
		t.Errorf("the lines are %v units long, want %v", length, want)
	}
}

func TestTileEdgesOfTheWorld(t *testing.T) {
	for name, c := range map[string]struct {
		tile   maptile.Tile
		path   shape.Path
		length float64
	}{
		"both sides of the date line":   {maptile.New(0, 0, 0), path(orb.Point{178, 0}, orb.Point{-178, 0}), 91},
		"west of the date line":         {maptile.New(15, 7, 4), path(orb.Point{-179.9, 1}, orb.Point{179.9, 1}, orb.Point{179, 1}), 200},
		"east of the date line":         {maptile.New(0, 7, 4), path(orb.Point{179.9, 1}, orb.Point{-179.9, 1}, orb.Point{-179, 1}), 200},
		"the pole, on the map's edge":   {maptile.New(2, 0, 2), path(orb.Point{9, 90}, orb.Point{18, 89}), 409},
		"through, with no point inside": {maptile.At(orb.Point{8, 47}, 18), path(orb.Point{7, 47}, orb.Point{9, 47}), extent + 2*margin},
		"a stay, as a dot":              {maptile.At(orb.Point{8, 47}, 10), path(orb.Point{8, 47}, orb.Point{8, 47}), 1},
	} {
		tile := NewTile(c.tile, false)
		tile.Begin("ada", "boat")
		tile.Line(c.path, "")
		var length float64
		if lines := decode(t, tile)["lines"]; lines != nil {
			for _, f := range lines.Features {
				length += planar.Length(f.Geometry)
			}
		}
		if math.Abs(length-c.length) > c.length/50 || !tile.Box().Intersects(track.BoxOf(c.path.Vertices[0], c.path.Vertices[1])) {
			t.Errorf("%s: the lines are %v units long, want %v; the box is %v", name, length, c.length, tile.Box())
		}
	}
}

func TestSizeIsBoundedByTheView(t *testing.T) {
	at := maptile.At(orb.Point{8, 47}, 14)
	area := at.Bound()
	sizes := func(paths int) (tileBytes, imageBytes int) {
		r := rand.New(rand.NewPCG(1, 1))
		somewhere := func() orb.Point {
			return orb.Point{area.Min[0] + r.Float64()*(area.Max[0]-area.Min[0]), area.Min[1] + r.Float64()*(area.Max[1]-area.Min[1])}
		}
		tile := NewTile(at, false)
		image := NewImage(tile.Box(), 160, 100)
		tile.Begin("ada", "car")
		image.Begin()
		for range paths {
			p := path(somewhere(), somewhere())
			tile.Line(p, "")
			image.Line(p)
			tile.Point(p.Vertices[0], 0)
		}
		data, err := tile.Encode()
		if err != nil {
			t.Fatal(err)
		}
		return len(data), len(image.Encode())
	}
	tile, image := sizes(30_000)
	if moreTile, moreImage := sizes(150_000); moreTile > tile*5/4 || moreImage > image*3/2 || moreTile > 400_000 {
		t.Errorf("five times the scribbles grew a tile from %d to %d bytes, and an image from %d to %d", tile, moreTile, image, moreImage)
	}
}

func TestClaim(t *testing.T) {
	tile := NewTile(maptile.At(orb.Point{8.51, 47.165}, 14), false)
	road, lane := track.Box{West: 8.505e7, South: 47.165e7, East: 8.51e7, North: 47.166e7}, track.Box{West: 8.51e7, South: 47.16e7, East: 8.511e7, North: 47.165e7}
	if !tile.Claim(road) || tile.Claim(road) || !tile.Claim(lane) {
		t.Error("only new ground is to be claimed")
	}
}

func TestImage(t *testing.T) {
	p := path(orb.Point{179.9, 0.01}, orb.Point{-179.9, 0.01})
	image := NewImage(track.BoxOf(p.Vertices[0], p.Vertices[1]), 200, 100)
	image.Begin()
	image.Line(p)
	data := image.Encode()
	var svg struct {
		Path []struct {
			D string `xml:"d,attr"`
		} `xml:"path"`
		Circle []struct {
			X int `xml:"cx,attr"`
		} `xml:"circle"`
	}
	if err := xml.Unmarshal(data, &svg); err != nil {
		t.Fatal(err)
	}
	if len(svg.Path) != 1 || svg.Path[0].D != "M32 200l 736 0" || len(svg.Circle) != 2 || svg.Circle[0].X != 32 || svg.Circle[1].X != 768 {
		t.Errorf("got %s", data)
	}
	if regexp.MustCompile(`style|script`).Match(data) {
		t.Errorf("a strict content security policy would refuse %s", data)
	}
	svg.Path, svg.Circle = nil, nil
	if err := xml.Unmarshal(NewImage(track.Box{}, MinImageSide, MaxImageSide).Encode(), &svg); err != nil || svg.Path != nil || svg.Circle != nil {
		t.Errorf("an empty image has %+v, %v", svg, err)
	}
}
