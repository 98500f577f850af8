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
	"github.com/wavetrail/wavetrail/internal/tracks/tracksim"
)

func index(list string) *Index {
	return New(func() (io.ReadCloser, error) {
		var packed bytes.Buffer
		w, _ := gzip.NewWriterLevel(&packed, gzip.NoCompression)
		io.WriteString(w, list)
		return io.NopCloser(&packed), w.Close()
	})
}

const few = "Zürich\tCH\t47.37\t8.54\nKonstanz\tDE\t47.66\t9.18\nWaiyevo\tFJ\t-16.79\t-179.98\nPole Camp\tAQ\t-89.9\t0\n"

func TestNearest(t *testing.T) {
	x := index(few)
	for _, c := range []struct {
		lat, lon      int32
		town, country string
	}{
		{47.4e7, 8.6e7, "Zürich", "CH"},
		{47.6e7, 9e7, "Konstanz", "DE"},
		{-16.8e7, 179.9e7, "Waiyevo", "FJ"},
		{-89.9e7, 180e7, "Pole Camp", "AQ"},
		{40e7, -40e7, "", ""},
	} {
		if town, country := x.Nearest(c.lat, c.lon); town != c.town || country != c.country {
			t.Errorf("got %q in %q, want %+v", town, country, c)
		}
	}
}

// scattered invents towns within some degrees of central Switzerland.
func scattered(n int, degrees float64) (list string, towns []track.Vertex) {
	r := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	for i := range n {
		v := track.Vertex{Lat: int32((47+degrees*(r.Float64()-0.5))*1e2) * 1e5, Lon: int32((8.5+2*degrees*(r.Float64()-0.5))*1e2) * 1e5}
		fmt.Fprintf(&text, "Town %d\tCH\t%v\t%v\n", i, float64(v.Lat)/1e7, float64(v.Lon)/1e7)
		towns = append(towns, v)
	}
	return text.String(), towns
}

func TestNearestAgreesWithTryingEveryTown(t *testing.T) {
	list, towns := scattered(3000, 4)
	x, r := index(list), rand.New(rand.NewPCG(3, 4))
	for range 1000 {
		at := track.Vertex{Lat: 44e7 + r.Int32N(6e7), Lon: 3e7 + r.Int32N(11e7)}
		want, got := math.Inf(1), float64(MaxDistance)
		for _, v := range towns {
			want = min(want, track.Distance(at, v))
		}
		if name, _ := x.Nearest(at.Lat, at.Lon); name != "" {
			var i int
			fmt.Sscanf(name, "Town %d", &i)
			got = track.Distance(at, towns[i])
		}
		if math.Abs(got-min(want, MaxDistance)) > 2 {
			t.Fatalf("at %v: got a town %v m away, the nearest is %v m", at, got, want)
		}
	}
}

func TestMissingList(t *testing.T) {
	x := New(func() (io.ReadCloser, error) { return nil, fs.ErrNotExist })
	if town, _ := x.Nearest(47e7, 8e7); town != "" || x.Err() != nil {
		t.Errorf("got %q, %v", town, x.Err())
	}
}

func TestBadList(t *testing.T) {
	for cause, more := range map[string]string{
		"line 5: the name":     strings.Repeat("x", MaxName+1) + "\tCH\t1\t1\n",
		"line 5: the country":  "Zug\tCHE\t47\t8\n",
		"line 5: the last two": "Zug\tCH\t91\t8\n",
		"more than":            strings.Repeat("a\tCH\t1\t1\n", MaxTowns),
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

func BenchmarkNearest(b *testing.B) {
	list, _ := scattered(160_000, 20)
	x := index(list)
	if err := x.Err(); err != nil {
		b.Fatal(err)
	}
	var rows []track.Position
	for p := range tracksim.First(50_000, tracksim.Options{}) {
		rows = append(rows, p)
	}
	for i := 0; b.Loop(); i++ {
		x.Nearest(rows[i%len(rows)].Lat, rows[i%len(rows)].Lon)
	}
}
