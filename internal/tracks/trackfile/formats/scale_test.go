package formats

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/csvfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

// generated is a file of count entries that is made while it is read.
type generated struct {
	bytes.Buffer
	entry       func(dst []byte, i int) []byte
	made, count int
}

func (g *generated) Read(b []byte) (int, error) {
	for ; g.Len() < len(b) && g.made < g.count; g.made++ {
		g.Write(g.entry(g.AvailableBuffer(), g.made))
	}
	return g.Buffer.Read(b)
}

func generate(head string, count int, entry func([]byte, int) []byte, tail string) (io.Reader, *generated) {
	g := &generated{entry: entry, count: count}
	return io.MultiReader(strings.NewReader(head), g, strings.NewReader(tail)), g
}

const epoch = 1.3e12

func recordsEntry(dst []byte, i int) []byte {
	dst = strconv.AppendInt(append(rawjson.NextElement(dst, i), `{"latitudeE7":`...), 47e7+int64(i), 10)
	dst = append(dst, `,"longitudeE7":85000000,"accuracy":20,"activity":[{"type":"STILL"}],"timestamp":"`...)
	return append(scalar.AppendTime(dst, epoch+int64(i)*1000), `"}`...)
}

func timelineEntry(dst []byte, i int) []byte {
	dst = append(rawjson.NextElement(dst, i), `{"timelinePath":[{"point":"47.25°, 8.5°","time":"`...)
	return append(scalar.AppendTime(dst, epoch+int64(i)*5*scalar.MillisPerMinute), `"}]}`...)
}

func loggerEntry(dst []byte, i int) []byte {
	p := fullRecord.Position
	p.Time, p.Lat = epoch+int64(i)*1000, 47e7+int32(i)*10
	return csvfile.AppendLoggerRow(dst, &p)
}

func liveHeap() int64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc)
}

// Points must come out while the file is still coming in, or no progress could
// be shown, and nothing may pile up behind them.
func TestLongFilesStreamInFlatMemory(t *testing.T) {
	const count = 400_000
	for name, c := range map[string]struct {
		head, tail string
		entry      func([]byte, int) []byte
		step       int64
	}{
		"Records.json": {`{"locations":[`, "]}", recordsEntry, 1000},
		"iOS Timeline": {"[", "]", timelineEntry, 5 * scalar.MillisPerMinute},
		"logger":       {loggerHead, "", loggerEntry, 1000},
		"TCX": {tcxHead, tcxEnd, func(dst []byte, i int) []byte {
			return fmt.Appendf(dst, "<Trackpoint><Time>%s%s</Trackpoint>", scalar.AppendTime(nil, epoch+int64(i)), tcxPlace[len("<Time>2025-06-15T14:23:07Z"):])
		}, 1},
		"KML points": {"<kml>", "</kml>", func(dst []byte, i int) []byte {
			return fmt.Appendf(dst, "<Placemark><when>%s</when>%s</Placemark>", scalar.AppendTime(nil, epoch+int64(i)), kmlPoint)
		}, 1},
		"IGC": {"HFDTE130311\n", "", func(dst []byte, i int) []byte {
			return fmt.Appendf(dst, "B%s%s\n", time.UnixMilli(epoch+int64(i)*1000).UTC().Format("150405"), igcFix[7:])
		}, 1000},
		"PLT": {geoLifeHead, "", func(dst []byte, i int) []byte {
			return fmt.Appendf(dst, "47,8,0,0,0,%s\n", time.UnixMilli(epoch+int64(i)*1000).UTC().Format("2006-01-02,15:04:05"))
		}, 1000},
		"GPX": {"<gpx><trk><trkseg>", "</trkseg></trk></gpx>", func(dst []byte, i int) []byte {
			return fmt.Appendf(dst, "<trkpt lat=\"1\" lon=\"0\"><time>%s</time></trkpt>\n", scalar.AppendTime(nil, epoch+int64(i)))
		}, 1},
	} {
		r, g := generate(c.head, count, c.entry, c.tail)
		before, n := liveHeap(), 0
		must(t, Read(trackfile.File{Reader: r}, trackfile.Options{}, new(trackfile.Report), func(p track.Position) error {
			if p.Time != epoch+int64(n)*c.step || g.made-n > 10_000 {
				t.Fatalf("%s: point %d is %s, with %d made", name, n, show(p), g.made)
			}
			if n++; n == count {
				if grown := liveHeap() - before; grown > 2<<20 {
					t.Errorf("%s: the heap grew by %d bytes", name, grown)
				}
			}
			return nil
		}))
		if n != count {
			t.Errorf("%s: got %d points", name, n)
		}
	}
}

func TestRunOfZeroFixes(t *testing.T) {
	points, report, err := readString(plainHead+plainRow+strings.Repeat("2025-06-15T15:00:00Z,0,0\n", 16)+plainRow, trackfile.Options{})
	if err != nil || len(points) != 2 || report.Skipped != 16 {
		t.Errorf("got %d points, %d skips, %v", len(points), report.Skipped, err)
	}
}

const benchmarkRows = 100_000

func benchmarkFile(b *testing.B, head string, entry func([]byte, int) []byte, tail string) []byte {
	r, _ := generate(head, benchmarkRows, entry, tail)
	text, err := io.ReadAll(r)
	must(b, err)
	return text
}

func perPoint(b *testing.B, name string, run func(*testing.B)) {
	b.Run(name, func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			run(b)
		}
		b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/benchmarkRows, "ns/point")
	})
}

// BenchmarkRead sets each reader beside the standard library on the logger's rows.
func BenchmarkRead(b *testing.B) {
	logger := benchmarkFile(b, loggerHead, loggerEntry, "")
	perPoint(b, "baseline", func(b *testing.B) {
		r := csv.NewReader(bytes.NewReader(logger[len(loggerHead):]))
		r.ReuseRecord = true
		for cells, err := r.Read(); err == nil; cells, err = r.Read() {
			_, _ = time.Parse(time.RFC3339, cells[0])
			for _, cell := range cells[1:] {
				_, _ = strconv.ParseFloat(cell, 64)
			}
		}
	})
	read := func(name string, text []byte) {
		perPoint(b, name, func(b *testing.B) {
			must(b, Read(trackfile.File{Reader: bytes.NewReader(text)}, trackfile.Options{}, new(trackfile.Report), func(track.Position) error { return nil }))
		})
	}
	read("logger", logger)
	read("semicolons", bytes.ReplaceAll(logger, []byte(","), []byte(";")))
	read("records", benchmarkFile(b, `{"locations":[`, recordsEntry, "]}"))
}

// BenchmarkConvert reads the logger's rows and writes each format.
func BenchmarkConvert(b *testing.B) {
	logger := benchmarkFile(b, loggerHead, loggerEntry, "")
	for _, f := range writable {
		perPoint(b, string(f), func(b *testing.B) {
			w, _ := newWriter(io.Discard, f, nil)
			var r track.Record
			must(b, Read(trackfile.File{Reader: bytes.NewReader(logger)}, trackfile.Options{}, new(trackfile.Report), func(p track.Position) error {
				r.Position = p
				return w.Write(&r)
			}))
			must(b, w.Close())
		})
	}
}
