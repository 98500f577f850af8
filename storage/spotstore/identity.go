package spotstore

import (
	"context"
	"fmt"
	"hash/fnv"
	"math"
	"strings"

	"github.com/uptrace/bun"

	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/storage"
)

// key is the same for every copy of one report.
type key struct{ minute, fingerprint int64 }

// keysOf returns the key to store a spot under, then the others that a copy of it may have.
func keysOf(s *spot.Spot) []key {
	minute := s.At.Unix() / 60
	keys := []key{keyAt(s, minute)}
	for distance := range minutesApart(s) {
		keys = append(keys, keyAt(s, minute-distance-1), keyAt(s, minute+distance+1))
	}
	return keys
}

// minutesApart is how far the times of a report's copies can differ. PSKReporter's
// live feed gives the start of a transmission, and its downloads about the end.
func minutesApart(s *spot.Spot) int64 {
	switch {
	case s.Source != spot.PSKReporter:
		return 0
	case s.Mode == spot.WSPR || s.Mode == "FST4W":
		return 2
	}
	return 1
}

func keyAt(s *spot.Spot, minute int64) key {
	h := fnv.New64a()
	switch {
	case s.Type == spot.Contact:
		// Logs differ in the seconds, the exact frequency and the name of the mode.
		fmt.Fprintln(h, minute, s.Type, s.Spotter, s.DXCall, s.Band())
	case s.Source.Cluster():
		// A relay, a cluster and the daily archive differ in the seconds, the skimmer's
		// -#, tens of hertz, the mode and the words after a skimmer's report.
		snr, comment := s.SNR, s.Comment
		if snr.Known {
			comment = ""
		}
		fmt.Fprintln(h, minute, strings.TrimSuffix(s.Spotter, "-#"), s.DXCall, int64(math.Round(s.FrequencyKHz*10)), snr.Known, snr.Value, comment)
	default:
		fmt.Fprintln(h, minute, s.Source, s.Spotter, s.DXCall, int64(math.Round(s.FrequencyKHz*1000)), s.SNR, s.Park)
	}
	return key{minute, int64(h.Sum64()) ^ ownerPrint(s.Owner)}
}

// ownerPrint is the owner's share of a fingerprint. It is combined by
// exclusive or, so that a change of owner can exchange it.
func ownerPrint(owner string) int64 {
	if owner == "" {
		return 0
	}
	h := fnv.New64a()
	fmt.Fprint(h, owner)
	return int64(h.Sum64())
}

// findStored returns the ids of the spots that have one of the keys.
func findStored(ctx context.Context, tx *storage.Tx, keys []key) (map[key]int64, error) {
	byMinute := map[int64][]int64{}
	for _, k := range keys {
		byMinute[k.minute] = append(byMinute[k.minute], k.fingerprint)
	}
	ids := map[key]int64{}
	for minute, fingerprints := range byMinute {
		var fingerprint, id int64
		err := eachRow(ctx, tx, `SELECT fingerprint, id FROM spots WHERE minute = ? AND fingerprint IN (?)`,
			[]any{minute, bun.List(fingerprints)}, []any{&fingerprint, &id}, func() { ids[key{minute, fingerprint}] = id })
		if err != nil {
			return nil, err
		}
	}
	return ids, nil
}
