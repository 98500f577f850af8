package feeds

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/wavetrail/wavetrail/internal/radio/source"
)

// scrapeTimeout bounds the reads of one scrape. What cannot be read is left
// out, so that the counts of lost spots still show while the database is down.
const scrapeTimeout = 3 * time.Second

const (
	counter = prometheus.CounterValue
	gauge   = prometheus.GaugeValue
)

// collector serves rbn-parser's metrics under its names, and two of our own.
type collector struct{ *Service }

// Describe declares nothing, because rbn_spots_total has no label until the
// first spot, and a declared metric's labels cannot change.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), scrapeTimeout)
	defer cancel()
	c.stats.collect(out)
	c.collectFeeds(ctx, out)
	if c.HasQueues() {
		c.collectQueues(ctx, out)
	}
}

// metric makes one sample; label is a name and a value, or nothing.
func metric[N int | int64 | float64](name, help string, kind prometheus.ValueType, value N, label ...string) prometheus.Metric {
	half := len(label) / 2
	return prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, label[:half], nil), kind, float64(value), label[half:]...)
}

func (st *stats) collect(out chan<- prometheus.Metric) {
	out <- metric("rbn_uptime_seconds", "Seconds since the process started.", gauge, time.Since(st.started).Seconds())
	out <- metric("rbn_spots_per_second", "Mean rate of spots since the process started.", gauge, st.spotsPerSecond())
	out <- metric("rbn_parse_failures_total", "Lines that began as a spot and could not be read.", counter, st.failures.Load())
	out <- metric("rbn_non_spot_lines_total", "Banners, prompts and other lines that are not spots.", counter, st.nonSpots.Load())
	out <- metric("rbn_bytes_processed_total", "Bytes of feed lines, without their line ends.", counter, st.bytes.Load())
	out <- metric("wavetrail_spots_lost_total", "Spots received that the database did not take.", counter, st.lost.Load())

	st.mu.Lock()
	defer st.mu.Unlock()
	const total, totalHelp = "rbn_spots_total", "Spots received, by mode."
	if len(st.byMode) == 0 {
		out <- metric(total, totalHelp, counter, 0)
	}
	for mode, n := range st.byMode {
		out <- metric(total, totalHelp, counter, n, "mode", mode)
	}
	for band, n := range st.byBand {
		out <- metric("rbn_spots_by_band_total", "Spots received, by band.", counter, n, "band", band)
	}
	for kind, n := range st.byType {
		out <- metric("rbn_spots_by_type_total", "Spots received, by type.", counter, n, "type", kind)
	}
	out <- st.snr.metric("rbn_snr_db", "Signal-to-noise ratio of spots, in dB.")
	out <- st.wpm.metric("rbn_wpm", "Speed of CW spots, in words a minute.")
}

func (t tally) metric(name, help string) prometheus.Metric {
	count, sum, quantiles := t.summary()
	return prometheus.MustNewConstSummary(prometheus.NewDesc(name, help, nil, nil), count, sum, quantiles)
}

func (c collector) collectFeeds(ctx context.Context, out chan<- prometheus.Metric) {
	states, err := c.store.FeedStates(ctx)
	if err != nil {
		return
	}
	for _, f := range *c.feeds.Load() {
		connected := 0
		if c.view(f, states[f.Name]).State == string(source.Connected) {
			connected = 1
		}
		out <- metric("wavetrail_feed_connected", "1 while the feed is logged in.", gauge, connected, "feed", f.Name)
	}
}

func (c collector) collectQueues(ctx context.Context, out chan<- prometheus.Metric) {
	out <- metric("rbn_storage_global_max_bytes", "The limit on all queues together.", gauge, c.options.Queues.GlobalMaxBytes)
	states, evictions, err := c.store.QueueStates(ctx)
	if err != nil {
		return
	}
	set, total := c.filters.Load(), int64(0)
	for i, limit := range set.layout.Queues {
		q := states[limit.Name]
		total += q.Bytes
		if set.hidden[i] {
			continue
		}
		out <- metric("rbn_filter_stored_spots", "Spots in the filter's queue.", gauge, q.Len(), "filter", limit.Name)
		out <- metric("rbn_filter_stored_bytes", "Bytes of JSON in the filter's queue.", gauge, q.Bytes, "filter", limit.Name)
		out <- metric("rbn_filter_overflow_total", "Spots evicted from the filter's queue, by either limit.", counter, q.Overflow, "filter", limit.Name)
		out <- metric("rbn_filter_max_kept_entries", "The limit on the filter's queue.", gauge, limit.MaxKept, "filter", limit.Name)
	}
	out <- metric("rbn_storage_total_bytes", "Bytes of JSON in all queues.", gauge, total)
	out <- metric("rbn_storage_global_evictions_total", "Spots evicted for the limit on all queues.", counter, evictions)
}
