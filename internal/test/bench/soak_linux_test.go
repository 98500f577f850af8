package bench

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

func gauge(s *testbed.Server, name string) float64 {
	_, rest, _ := strings.Cut(s.OK("GET", "/metrics", ""), "\n"+name+" ")
	value, _, _ := strings.Cut(rest, "\n")
	return must(strconv.ParseFloat(value, 64))
}

// BenchmarkSoak runs ten minutes of spots, posts, imports and undos, map reads
// and sockets that come and go, and prints the median of each minute.
func BenchmarkSoak(b *testing.B) {
	for b.Loop() {
		s, feed := contest(b, "spot_retention = \"2m\"\n")
		ctx, stop := context.WithCancel(b.Context())
		var load sync.WaitGroup
		every := func(pause time.Duration, do func(n int)) {
			load.Go(func() {
				for n := 0; ctx.Err() == nil; n++ {
					do(n)
					time.Sleep(pause)
				}
			})
		}
		load.Go(func() { transmit(ctx, feed, math.MaxInt, 100, func(int) {}) })
		every(50*time.Millisecond, func(n int) {
			s.OK("POST", "/pub?u=me&d=phone", fmt.Sprintf(`{"_type":"location","tst":%d,"lat":47.%06d,"lon":8.5}`, testbed.CardStart+n, n*50))
		})
		every(10*time.Second, func(int) {
			job := testbed.Decode[struct{ ID string }](b, s.OK("POST", "/api/v1/imports?device=car&wait=1", testbed.Card(0, 10_000)))
			s.OK("DELETE", "/api/v1/imports/"+job.ID, "")
		})
		every(500*time.Millisecond, func(int) {
			for _, path := range []string{"/api/v1/tiles/8/134/89.mvt", "/api/v1/trips", "/api/v1/last", "/api/v1/spots?limit=50", "/spots/filter/f1"} {
				s.OK("GET", path, "")
			}
		})
		for range 5 {
			every(0, func(int) {
				socket := s.Dial("/api/v1/stream")
				for n := 0; n < 300 && ctx.Err() == nil; n++ {
					socket.Expect()
				}
				socket.Close()
			})
		}
		var rss, heap, goroutines []float64
		for range 120 {
			time.Sleep(5 * time.Second)
			rss, goroutines = append(rss, memory(s.Cmd.Process.Pid, "VmRSS")), append(goroutines, gauge(s, "go_goroutines"))
			heap = append(heap, gauge(s, "go_memstats_next_gc_bytes")/2e6) // twice what the last collection kept
		}
		stop()
		load.Wait()
		byMinute := func(samples []float64) (medians []float64) {
			for minute := range slices.Chunk(samples, 12) {
				medians = append(medians, quantile(minute, 0.5))
			}
			return medians
		}
		b.Logf("by minute\nresident MB %5.1f\nlive heap MB %5.1f\ngoroutines %3.0f", byMinute(rss), byMinute(heap), byMinute(goroutines))
	}
}
