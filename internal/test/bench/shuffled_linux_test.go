package bench

import (
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func BenchmarkShuffledBesideOrdered(b *testing.B) {
	for _, rows := range []int{50_000, 500_000, 2 * million} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			path := card(b, rows)
			shuffledPath := shuffle(b, path)
			for b.Loop() {
				ordered, orderedUndo := importAndUndo(b, path)
				shuffled, shuffledUndo := importAndUndo(b, shuffledPath)
				b.ReportMetric(shuffled.cpu, "cpu-s")
				b.ReportMetric(shuffled.cpu/ordered.cpu, "times-cpu")
				b.ReportMetric(shuffled.writtenMB/ordered.writtenMB, "times-written")
				b.ReportMetric(shuffledUndo/orderedUndo, "times-undo-cpu")
				b.ReportMetric(shuffled.peakMB, "peak-MB")
			}
		})
	}
}

// shuffle writes a copy of a card with its rows in random order.
func shuffle(b *testing.B, path string) string {
	header, body, _ := strings.Cut(string(must(os.ReadFile(path))), "\n")
	rows := slices.Collect(strings.Lines(body))
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(rows), reflect.Swapper(rows))
	return testbed.WriteFile(b, b.TempDir(), "shuffled.csv", header+"\n"+strings.Join(rows, ""))
}

func importAndUndo(b *testing.B, path string) (imported usage, undoCPU float64) {
	data := b.TempDir()
	imported = importFile(b, data, "car", path)
	s := testbed.Serve(b, testbed.Options{Data: data})
	defer s.Stop()
	before := cpuOf(s.Cmd.Process.Pid)
	s.OK("DELETE", "/api/v1/imports/1", "")
	return imported, cpuOf(s.Cmd.Process.Pid) - before
}
