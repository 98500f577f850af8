// Package bench measures the real binary beside peers and baselines, each pair
// in one run. It has only benchmarks, for Linux; `make bench` runs them.
package bench
