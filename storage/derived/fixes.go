package derived

import (
	"context"
	"iter"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/storage"
)

// Pages of positions start small, as most changes need few, and grow to this.
const firstFixes, mostFixes = 512, 4096

// Fixes yields a device's positions in r with only the columns that segmenting
// needs, which takes half the time of reading them whole. Places at one instant
// come in key order, so nothing derived depends on the order of arrival. A fix
// is valid until the next.
func (s *Store) Fixes(ctx context.Context, deviceID int64, r storage.Range) iter.Seq2[*track.Fix, error] {
	return func(yield func(*track.Fix, error) bool) {
		var (
			page                  []track.Fix
			ms, place             integer
			speed, altitude, blur integer
		)
		dest := []any{&ms, &place, &speed, &altitude, &blur}
		row := func() error {
			lat := (place.value + 1<<31) >> 32
			p := track.Position{Time: ms.value, Lat: int32(lat), Lon: int32(place.value - lat<<32), Speed: speed.measure(), Altitude: altitude.measure()}
			if blur.value > 0 {
				p.Accuracy = blur.measure()
			} else {
				p.HDOP = track.Milli(-blur.value)
			}
			page = append(page, p.Fix())
			return nil
		}
		// A page can end inside an instant; seen is how far into it.
		for from, seen, limit := r.From, 0, firstFixes; ; limit = min(2*limit, mostFixes) {
			page = page[:0]
			// Each column costs the driver more than the arithmetic that saves one.
			err := s.query(ctx, `SELECT time_ms, lat_e7 * 4294967296 + lon_e7, speed_kmh_e3, altitude_m_e3,
				CASE WHEN accuracy_m_e3 > 0 THEN accuracy_m_e3 WHEN hdop_e3 > 0 THEN -hdop_e3 END
				FROM positions WHERE device_id = ? AND time_ms >= ? AND time_ms < ? ORDER BY time_ms, lat_e7, lon_e7 LIMIT ? OFFSET ?`,
				[]any{deviceID, from, r.To, limit, seen}, dest, row)
			if err != nil {
				yield(nil, err)
				return
			}
			for i := range page {
				if page[i].Time != from {
					from, seen = page[i].Time, 0
				}
				seen++
				if !yield(&page[i], nil) {
					return
				}
			}
			if len(page) < limit {
				return
			}
		}
	}
}

// integer is sql.NullInt64 without its slow, general conversion.
type integer struct {
	value int64
	known bool
}

func (n *integer) Scan(src any) error {
	n.value, n.known = src.(int64)
	return nil
}

func (n *integer) measure() track.Measure {
	if !n.known {
		return 0
	}
	return track.Milli(n.value)
}
