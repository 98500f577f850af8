package browser

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/encoding/mvt"
	"github.com/paulmach/orb/geojson"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func TestAStylesTilesGetARefererAndMayFail(t *testing.T) {
	var referer atomic.Value
	var broken atomic.Bool
	tiles := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Access-Control-Allow-Origin", "*")
		w.Header().Set("Cache-Control", "no-store")
		switch {
		case r.URL.Path == "/style.json":
			fmt.Fprint(w, `{"version":8,"layers":[{"id":"history-line","type":"raster","source":"history"}],
				"sources":{"history":{"type":"raster","tiles":["{z}/{x}/{y}.png"],"attribution":"Invented Maps"}}}`)
		case broken.Load():
			w.WriteHeader(http.StatusServiceUnavailable)
		default:
			referer.Store(r.Referer())
			_ = png.Encode(w, image.NewGray(image.Rect(0, 0, 8, 8)))
		}
	}))
	defer tiles.Close()
	s := serve(t, testbed.Options{Config: fmt.Sprintf("[map]\nbasemap = %q\n", tiles.URL+"/style.json")})
	s.OK("POST", "/api/v1/imports?user=me&device=car&name=track.csv&wait=1", header+drive(noon, 0, 600))

	p := open(t, s.URL+"/history?device=car")
	p.see("#map", "Invented Maps")
	testbed.Eventually(t, "a tile request", func() bool { return referer.Load() != nil })
	if got := referer.Load().(string); strings.TrimSuffix(got, "/") != s.URL {
		t.Errorf("Referer %q, want the origin alone", got)
	}
	p.seeTrack()

	p.allow("status of 503")
	broken.Store(true)
	p.visit(s.URL + "/history")
	p.seeTrack()
}

// worldArchive is an uncompressed PMTiles file whose one tile is the whole world.
func worldArchive(tileType byte, tile []byte) string {
	const headerSize = 127
	directory := append(binary.AppendUvarint([]byte{1, 0, 1}, uint64(len(tile))), 1) // entries, id, run, length, offset + 1
	metadata := []byte(`{"vector_layers":[{"id":"buildings"}]}`)
	file, at := []byte("PMTiles\x03"), headerSize
	for _, section := range [][]byte{directory, metadata, nil, tile} {
		file, _ = binary.Append(file, binary.LittleEndian, []uint64{uint64(at), uint64(len(section))})
		at += len(section)
	}
	file, _ = binary.Append(file, binary.LittleEndian, []uint64{1, 1, 1})
	file = append(file, 1, 1, 1, tileType, 0, 0)
	file, _ = binary.Append(file, binary.LittleEndian, []int32{-180e7, -85e7, 180e7, 85e7})
	return string(bytes.Join([][]byte{file, make([]byte, headerSize-len(file)), directory, metadata, tile}, nil))
}

func TestALocalArchiveIsDrawnUnderTheTrack(t *testing.T) {
	grey, green := color.RGBA{0xe0, 0xe4, 0xe9, 0xff}, color.RGBA{0, 0x80, 0, 0xff}
	block := geojson.NewFeatureCollection().Append(geojson.NewFeature(orb.Bound{Max: orb.Point{4096, 4096}}.ToPolygon()))
	vector, err := mvt.Marshal(mvt.Layers{mvt.NewLayer("buildings", block)})
	if err != nil {
		t.Fatal(err)
	}
	var raster bytes.Buffer
	_ = png.Encode(&raster, image.NewPaletted(image.Rect(0, 0, 256, 256), color.Palette{green}))

	for shade, archive := range map[color.RGBA]string{grey: worldArchive(1, vector), green: worldArchive(2, raster.Bytes())} {
		path := testbed.WriteFile(t, t.TempDir(), "world.pmtiles", archive)
		s := serve(t, testbed.Options{Config: fmt.Sprintf("[map]\nbasemap = %q\n", path)})
		importRows(s, "car", drive(noon, 0, 600))
		p := open(t, s.URL+"/history")
		p.seeTrack()
		p.seeOnMap("the basemap", shade, 100_000)
	}
}
