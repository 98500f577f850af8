package towns

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"io/fs"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

func index(list string) *Index {
	return New(func() (io.ReadCloser, error) {
		var packed bytes.Buffer
		w, _ := gzip.NewWriterLevel(&packed, gzip.NoCompression)
		io.WriteString(w, list)
		return io.NopCloser(&packed), w.Close()
	})
}

func withoutList() *Index {
	return New(func() (io.ReadCloser, error) { return nil, fs.ErrNotExist })
}

const few = "Zürich\tCH\t47.37\t8.54\nKonstanz\tDE\t47.66\t9.18\nWaiyevo\tFJ\t-16.79\t-179.98\nPole Camp\tAQ\t-89.9\t0\n"

func TestNearest(t *testing.T) {
	x := index(few + "Winterthur\tCH\t47.5\t8.72\t6000\nWiesendangen\tCH\t47.52\t8.79\t700\nNiš\tRS\t43.32\t21.9\nPristina\tXK\t42.67\t21.17\n")
	for _, c := range []struct {
		lat, lon      int32
		town, country string
	}{
		{47.4e7, 8.6e7, "Zürich", "CH"},
		{47.7e7, 9.1e7, "Konstanz", "DE"},
		{47.64e7, 9.17e7, "Wiesendangen", "CH"},  // Konstanz is nearer, but abroad
		{47.52e7, 8.77e7, "Winterthur", "CH"},    // inside it, though nearer to the village's centre
		{47.52e7, 8.788e7, "Wiesendangen", "CH"}, // inside both
		{46.2e7, 7e7, "", "CH"},
		{43.3e7, 21.8e7, "Niš", "RS"},
		{42.6e7, 21.1e7, "Pristina", "XK"},
		{-16.8e7, 179.9e7, "Waiyevo", "FJ"},
		{-89.9e7, 180e7, "Pole Camp", "AQ"},
		{40e7, -40e7, "", ""},
	} {
		if town, country := x.Nearest(c.lat, c.lon); town != c.town || country != c.country {
			t.Errorf("got %q in %q, want %+v", town, country, c)
		}
	}
}

type disc struct {
	centre track.Vertex
	radius uint16
}

// scattered invents towns within some degrees of central Switzerland.
func scattered(n int, degrees float64) (list string, towns []disc) {
	r := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	for i := range n {
		v := track.Vertex{Lat: int32((47+degrees*(r.Float64()-0.5))*1e2) * 1e5, Lon: int32((8.5+2*degrees*(r.Float64()-0.5))*1e2) * 1e5}
		radius := uint16(300 / math.Sqrt(r.Float64()+1e-4)) // many villages and few cities
		fmt.Fprintf(&text, "Town %d\tCH\t%v\t%v\t%d\n", i, float64(v.Lat)/1e7, float64(v.Lon)/1e7, radius)
		towns = append(towns, disc{v, radius})
	}
	return text.String(), towns
}

func TestSearchAgreesWithTryingEveryTown(t *testing.T) {
	list, towns := scattered(3000, 4)
	tree, err := index(list).load()
	if err != nil {
		t.Fatal(err)
	}
	r := rand.New(rand.NewPCG(3, 4))
	for range 1000 {
		at := track.Vertex{Lat: 44e7 + r.Int32N(6e7), Lon: 3e7 + r.Int32N(11e7)}
		want := float32(MaxDistance)
		for _, town := range towns {
			distance := float32(track.Distance(at, town.centre))
			want = min(want, score(distance*distance, town.radius))
		}
		_, got := tree.find(locate(float64(at.Lat)/1e7, float64(at.Lon)/1e7), "CH")
		if math.Abs(float64(got-want)) > 3 {
			t.Fatalf("at %v: got a town that scores %v, the best scores %v", at, got, want)
		}
	}
}

func TestMissingList(t *testing.T) {
	x := withoutList()
	if town, country := x.Nearest(47e7, 8e7); town != "" || country != "CH" || x.Err() != nil {
		t.Errorf("got %q in %q, %v", town, country, x.Err())
	}
}

func TestBadList(t *testing.T) {
	for cause, more := range map[string]string{
		"line 5: the name":    strings.Repeat("x", MaxName+1) + "\tCH\t1\t1\n",
		"line 5: the country": "Zug\tCHE\t47\t8\n",
		"line 5: the third":   "Zug\tCH\t91\t8\n",
		"line 5: the radius":  "Zug\tCH\t47\t8\t70000\n",
		"more than":           strings.Repeat("a\tCH\t1\t1\n", MaxTowns),
	} {
		x := index(few + more)
		if town, _ := x.Nearest(47.4e7, 8.6e7); town != "" || x.Err() == nil || !strings.Contains(x.Err().Error(), cause) {
			t.Errorf("got %q and %v, want %q", town, x.Err(), cause)
		}
	}
}

func FuzzList(f *testing.F) {
	f.Add(few, int32(47e7), int32(8.5e7))
	f.Fuzz(func(t *testing.T, list string, lat, lon int32) {
		if town, country := index(list).Nearest(lat, lon); town != "" && !strings.Contains(list, town+"\t"+country+"\t") {
			t.Errorf("%q in %q is not on the list", town, country)
		}
	})
}
