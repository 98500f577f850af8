// Package stationstest gives tests a small invented world of stations.
package stationstest

import (
	"log/slog"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/radio/stations"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/blob"
	"github.com/wavetrail/wavetrail/storage/files"
)

// The station files that Open uploads.
const (
	Cty = `Germany: 14: 28: EU: 51.00: -10.00: -1.0: DL:
    DL;
Canary Islands: 33: 36: AF: 28.00: 16.00: 0.0: EA8:
    EA8;
Japan: 25: 45: AS: 36.00: -138.00: -9.0: JA:
    JA;
United States: 5: 8: NA: 38.00: 92.00: 5.0: K:
    K,W,W6<36.00/119.00>;
`
	Skimmers = "W3ZZQ\t40m,20m\tFN20\nDL1ZZQ-2\t20m\tJO62qm\n"
)

// Open returns an offline service that has Cty and Skimmers.
func Open(t testing.TB, db *storage.DB, operators ...stations.Operator) *stations.Service {
	t.Helper()
	s, err := stations.New(t.Context(), stations.Options{
		Files: &files.Store{DB: db, Blobs: blob.NewMemory()}, Operators: operators, Offline: true, Log: slog.New(slog.DiscardHandler),
	})
	for name, text := range map[string]string{"cty": Cty, "skimmers": Skimmers} {
		if err == nil {
			err = s.Upload(t.Context(), name, strings.NewReader(text))
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}
