package bench

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
	"github.com/wavetrail/wavetrail/internal/tracks/tracksim"
)

func BenchmarkConvertBesideGPSBabel(b *testing.B) {
	gpsbabel, path, out := testbed.Need(b, "gpsbabel"), card(b, million), filepath.Join(b.TempDir(), "out.gpx")
	for b.Loop() {
		convert := testbed.Command(b, "convert", path, "--format", "gpx")
		f := must(os.Create(out))
		convert.Stdout = f
		ours := run(b, convert)
		f.Close()
		theirs := run(b, exec.Command(gpsbabel, "-t", "-i", "unicsv,utc=0", "-f", path, "-o", "gpx", "-F", out))
		b.ReportMetric(theirs.cpu/ours.cpu, "times-less-cpu")
		b.ReportMetric(ours.cpu, "cpu-s")
		b.ReportMetric(ours.peakMB, "peak-MB")
		b.ReportMetric(theirs.peakMB, "gpsbabel-MB")
	}
}

// The baseline is given its rows already parsed, and inserts them 100 to a
// prepared statement in transactions of the importer's size.
func BenchmarkImportBesideBareInserts(b *testing.B) {
	path := card(b, million)
	var values []any
	for p := range tracksim.First(million, tracksim.Options{Seed: 1, SpikeEvery: 20_000}) {
		values = append(values, p.Time, int64(p.Lat), int64(p.Lon), p.Speed.Milli(), p.Altitude.Milli(), p.Course.Milli(),
			p.Satellites.Milli()/1000, p.HDOP.Milli(), p.FixQuality.Milli()/1000)
	}
	const row, perStatement, perCommit = "(1,0,1,?,?,?,?,?,?,?,?,?)", 100 * 9, 8000 * 9
	insert := "INSERT INTO positions (device_id, arrival, imported, " + loggerColumns + ") VALUES " + row + strings.Repeat(","+row, 99)
	for b.Loop() {
		var ours usage
		var data string
		imported, inserted := pair(3, func() {
			data = b.TempDir()
			ours = importFile(b, data, "car", path)
		}, func() {
			plain := b.TempDir()
			testbed.Run(b, "", "migrate", "--data", plain)
			db := bare(b, plain)
			statement := must(db.Prepare(insert))
			for start := 0; start < len(values); start += perCommit {
				tx := must(db.Begin())
				for i, inTx := start, tx.Stmt(statement); i < start+perCommit; i += perStatement {
					must(inTx.Exec(values[i : i+perStatement]...))
				}
				must(0, tx.Commit())
			}
		})
		b.ReportMetric(imported/inserted, "times-bare")
		b.ReportMetric(imported, "s")
		b.ReportMetric(ours.peakMB, "peak-MB")
		var positions float64
		must(0, bare(b, data).QueryRow(`SELECT SUM(pgsize) FROM dbstat WHERE name = 'positions'`).Scan(&positions))
		b.ReportMetric(positions/million, "row-bytes/point")
		b.ReportMetric(float64(must(os.Stat(filepath.Join(data, "wavetrail.db"))).Size())/million, "database-bytes/point")
	}
}

func BenchmarkWASMBesidePapaParse(b *testing.B) {
	node, path := testbed.Need(b, "node"), card(b, million)
	for b.Loop() {
		var times struct{ Parse, Preview, PapaParse float64 }
		must(0, json.Unmarshal(must(exec.Command(node, filepath.Join(testbed.Root(), "static/build/bench.js"), path).Output()), &times))
		b.ReportMetric(times.PapaParse/times.Parse, "times-faster")
		b.ReportMetric(times.PapaParse/times.Preview, "whole-preview-times-faster")
		b.ReportMetric(times.Parse, "s")
	}
}

func BenchmarkRecordsJSON(b *testing.B) {
	const size = 1_500_000_000
	f := must(os.Create(filepath.Join(b.TempDir(), "Records.json")))
	w, written, entries := bufio.NewWriter(f), 0, 0
	w.WriteString(`{"locations":[`)
	for p := range tracksim.History(tracksim.Options{Seed: 2}) {
		if entries++; entries > 1 {
			w.WriteString(",")
		}
		stamp := p.At().Format(time.RFC3339)
		written += must(fmt.Fprintf(w, `{
    "latitudeE7": %d,
    "longitudeE7": %d,
    "accuracy": 12,
    "activity": [{
      "activity": [{"type": "IN_VEHICLE", "confidence": 92}, {"type": "STILL", "confidence": 8}],
      "timestamp": %q
    }],
    "source": "GPS",
    "deviceTag": 1234567890,
    "timestamp": %q
  }`, p.Lat, p.Lon, stamp, stamp))
		if written >= size {
			break
		}
	}
	w.WriteString("]}")
	must(0, w.Flush())
	f.Close()
	for b.Loop() {
		used := importFile(b, b.TempDir(), "phone", f.Name())
		b.ReportMetric(used.peakMB, "peak-MB")
		b.ReportMetric(used.wall, "s")
		b.ReportMetric(float64(entries), "entries")
	}
}
