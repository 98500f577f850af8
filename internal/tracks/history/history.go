// Package history reads and exports positions. It adds their towns and their
// device's metadata as they are read.
package history

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/platform/live"
	"github.com/wavetrail/wavetrail/internal/tracks/towns"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/formats"
	"github.com/wavetrail/wavetrail/storage"
)

// The documents of a device that are merged into its last position, in this order.
const (
	CardDocument  = "card"
	ExtraDocument = "extra"
)

// Service reads positions. It checks no permissions.
type Service struct {
	DB    *storage.DB
	Towns *towns.Index
	Hub   *live.Hub // told of queries; may be nil
}

// Records yields what q selects. An unknown device has no positions. The
// record is reused from one step to the next.
func (s *Service) Records(ctx context.Context, q Query) iter.Seq2[*track.Record, error] {
	return func(yield func(*track.Record, error) bool) {
		d, err := s.DB.Device(ctx, q.User, q.Device)
		if err != nil {
			if !errors.Is(err, fault.NotFound) {
				yield(nil, err)
			}
			return
		}
		positions := s.DB.Positions
		if q.Limit > 0 {
			positions = s.DB.PositionsNewestFirst
		}
		record, count := &track.Record{User: d.User, Device: d.Name}, int64(0)
		for record.Position, err = range positions(ctx, d.ID, q.Range) {
			count++
			if !yield(record, err) || err != nil || count == q.Limit {
				return
			}
		}
	}
}

// Place fills in the record's nearest town and its country.
func (s *Service) Place(r *track.Record) { r.Address, r.CountryCode = s.Towns.Nearest(r.Lat, r.Lon) }

// Export writes what q selects in a format, and returns how many records that
// was. each is shown every record.
func (s *Service) Export(ctx context.Context, out io.Writer, q Query, format trackfile.Format, fields []string, each func(*track.Record)) (count int, err error) {
	w, err := formats.NewWriter(out, format, fields)
	if err != nil {
		return 0, err
	}
	// The place list is not loaded for an answer that shows no towns.
	withPlaces := slices.Contains(fields, "address") || slices.Contains(fields, "country_code") ||
		len(fields) == 0 && format.HasAddress
	for record, err := range s.Records(ctx, q) {
		if err != nil {
			return count, err
		}
		if withPlaces {
			s.Place(record)
		}
		if err := w.Write(record); err != nil {
			return count, err
		}
		each(record)
		count++
	}
	return count, w.Close()
}

// Last returns the device's last position with its place, and with its card
// and extra metadata in Extra. It returns nil if the device has none.
func (s *Service) Last(ctx context.Context, d storage.Device) (*track.Record, error) {
	p, found, err := s.DB.Last(ctx, d.ID, track.Horizon(time.Now()))
	if err != nil || !found {
		return nil, err
	}
	record := &track.Record{User: d.User, Device: d.Name, Position: p}
	s.Place(record)
	for _, document := range []string{CardDocument, ExtraDocument} {
		stored, err := s.DB.Pointers().Get(ctx, d.Key(document))
		if err == nil {
			record.Extra, err = merge(record.Extra, stored.Value)
		}
		if err != nil && !errors.Is(err, fault.NotFound) {
			return nil, err
		}
	}
	return record, nil
}

// merge adds to the JSON object own those keys of more that it lacks.
func merge(own string, more []byte) (string, error) {
	var merged, kept map[string]json.RawMessage
	if err := json.Unmarshal(more, &merged); err != nil || len(merged) == 0 {
		return own, err
	}
	if own != "" {
		if err := json.Unmarshal([]byte(own), &kept); err != nil {
			return own, err
		}
	}
	maps.Copy(merged, kept)
	text, err := json.Marshal(merged)
	return string(text), err
}
