package browser

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// watchTasks keeps the length of the page's longest task. Chromium reports those over 50 ms.
const watchTasks = `window.longest = 0;
	new PerformanceObserver((list) => {
		for (const task of list.getEntries()) longest = Math.max(longest, task.duration);
	}).observe({type: "longtask"});`

// BenchmarkMillionRows imports a million logger rows through the page. It reports the
// longest main-thread task beside that of merely opening the page. The map is
// rendered in software here, so a run without it shows the import's own share.
func BenchmarkMillionRows(b *testing.B) {
	var rows strings.Builder
	rows.WriteString(header)
	for i := range 1_000_000 {
		x := float64(i)
		lat, lon := 47+0.5*math.Sin(x/5003)+0.004*math.Sin(x/61), 8+0.9*math.Cos(x/7001)+0.004*math.Cos(x/83)
		fmt.Fprintf(&rows, "%s,%.6f,%.6f,45.00,420.0,0.0,8,1.00,1\n", noon.Add(time.Duration(i)*time.Second).Format(time.RFC3339), lat, lon)
	}
	path := testbed.WriteFile(b, b.TempDir(), "track.csv", rows.String())
	b.Run("map", func(b *testing.B) { importMillion(b, path, watchTasks) })
	b.Run("no-map", func(b *testing.B) { importMillion(b, path, watchTasks, noWebGL) })
}

func importMillion(b *testing.B, path string, scripts ...string) {
	p := openImport(b, serve(b, testbed.Options{}).URL, scripts...)
	time.Sleep(3 * time.Second) // for the outline to be drawn
	opening := eval[float64](p, "[longest, longest = 0][0]")

	var previewing time.Duration
	for n := 0; b.Loop(); n++ {
		start := time.Now()
		p.drop(path)
		p.see("#preview-points", "1,000,000")
		previewing += time.Since(start)
		p.fill("#device", fmt.Sprint("car", n))
		p.click("#confirm-import", "")
		p.see("#result-title", "Added 1,000,000")
	}
	b.ReportMetric(previewing.Seconds()/float64(b.N), "s/preview")
	b.ReportMetric(eval[float64](p, "longest"), "ms/longest-task")
	b.ReportMetric(opening, "ms/longest-task-on-opening")
}
