package derived

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"strings"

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
			stating               bool // whether a position of the page may state a mode or a visit
			ms, place             integer
			speed, altitude, blur integer
		)
		dest := []any{&ms, &place, &speed, &altitude, &blur}
		row := func() error {
			lat := (place.value + 1<<31) >> 32
			p := track.Position{Time: ms.value, Lat: int32(lat), Lon: int32(place.value - lat<<32), Speed: speed.measure(), Altitude: altitude.measure()}
			if accuracy := blur.value >> 1; accuracy > 0 {
				p.Accuracy = track.Milli(accuracy)
			} else {
				p.HDOP = track.Milli(-accuracy)
			}
			stating = stating || blur.value&1 == 1
			page = append(page, p.Fix())
			return nil
		}
		// A page can end inside an instant; seen is how far into it.
		for from, seen, limit := r.From, 0, firstFixes; ; limit = min(2*limit, mostFixes) {
			page, stating = page[:0], false
			// Each column costs the driver more than the arithmetic that saves one.
			err := s.query(ctx, `SELECT time_ms, lat_e7 * 4294967296 + lon_e7, speed_kmh_e3, altitude_m_e3,
				2 * CASE WHEN accuracy_m_e3 > 0 THEN accuracy_m_e3 WHEN hdop_e3 > 0 THEN -hdop_e3 ELSE 0 END + CASE WHEN `+mayState+` THEN 1 ELSE 0 END
				FROM positions WHERE device_id = ? AND time_ms >= ? AND time_ms < ? ORDER BY time_ms, lat_e7, lon_e7 LIMIT ? OFFSET ?`,
				[]any{deviceID, from, r.To, limit, seen}, dest, row)
			if err == nil && stating {
				err = s.addStatements(ctx, deviceID, page)
			}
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

// mayState is the condition that a position's extra keys may state something.
var mayState = `extra IS NOT NULL AND (extra LIKE '%` + strings.Join(track.StatedMarks, `%' OR extra LIKE '%`) + `%')`

// addStatements fills in what the positions of a page state. Few pages have any.
func (s *Store) addStatements(ctx context.Context, deviceID int64, page []track.Fix) error {
	var at track.Vertex
	var extra string
	return s.query(ctx, `SELECT time_ms, lat_e7, lon_e7, extra FROM positions WHERE device_id = ? AND time_ms BETWEEN ? AND ? AND `+mayState,
		[]any{deviceID, page[0].Time, page[len(page)-1].Time}, []any{&at.Time, &at.Lat, &at.Lon, &extra}, func() error {
			i, found := slices.BinarySearchFunc(page, at, func(f track.Fix, v track.Vertex) int {
				return cmp.Or(cmp.Compare(f.Time, v.Time), cmp.Compare(f.Lat, v.Lat), cmp.Compare(f.Lon, v.Lon))
			})
			if found {
				page[i].Stated = track.StatedIn(extra)
			}
			return nil
		})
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
