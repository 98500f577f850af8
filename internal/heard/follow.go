package heard

import (
	"context"
	"slices"
	"sort"
	"strings"

	"github.com/wavetrail/wavetrail/internal/radio/callsign"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/internal/radio/stations"
	"github.com/wavetrail/wavetrail/storage"
)

// stay is when a device was parked, in Unix milliseconds.
type stay struct{ since, until int64 }

// followed returns each call's devices that the viewer may read, in the link's order.
func (s *Service) followed(ctx context.Context, atlas *stations.Atlas, calls []string, canRead func(user, device string) bool) (map[string][]storage.Device, error) {
	all, err := s.DB.Devices(ctx)
	followed := map[string][]storage.Device{}
	for _, call := range calls {
		o, linked := atlas.Operator(call)
		for _, d := range all {
			if linked && d.Points > 0 && o.Follows(d.User, d.Name) && canRead(d.User, d.Name) {
				followed[call] = append(followed[call], d)
			}
		}
		slices.SortStableFunc(followed[call], func(a, b storage.Device) int {
			return slices.Index(o.Devices, a.Name) - slices.Index(o.Devices, b.Name)
		})
	}
	return followed, err
}

// follow sets From on the reports, which are in time order, where a track can say.
//
// The operator is with the device that moves, or else with the one that moved
// last: a car left at the trailhead loses to the phone on the summit.
func (s *Service) follow(ctx context.Context, devices []storage.Device, reports []*Report) error {
	times := make([]int64, len(reports))
	for i, r := range reports {
		times[i] = r.Spot.At.UnixMilli()
	}
	for _, d := range devices {
		found, err := s.Timeline.Locate(ctx, d, times)
		if err != nil {
			return err
		}
		stays, err := s.stays(ctx, d, times)
		if err != nil {
			return err
		}
		for i, at := range found {
			r, during := reports[i], stay{}
			if r.Spot.Source == spot.APRS && !strings.EqualFold(r.Spot.DXCall, d.Name) {
				continue // each of a call's trackers is a device of its own
			}
			if at.Parked {
				during = stayAt(stays, d, times[i])
			}
			if !at.Known || r.From != nil && (!r.From.Parked || at.Parked && during.since <= r.stay.since) {
				continue
			}
			lat, lon := float64(at.Lat)/1e7, float64(at.Lon)/1e7
			r.stay, r.From = during, &stations.Place{
				Lat: lat, Lon: lon, Grid: callsign.Grid(lat, lon), Source: stations.ByTrack, User: d.User, Device: d.Name, Parked: at.Parked,
			}
		}
	}
	return nil
}

// stays returns a device's stays around the times, and its last stay if the times are after its history.
func (s *Service) stays(ctx context.Context, d storage.Device, times []int64) (stays []stay, err error) {
	around := storage.Range{From: min(times[0], d.Last) - 1, To: times[len(times)-1] + 1}
	for found, err := range s.Timeline.Stays(ctx, []storage.Device{d}, around) {
		if err != nil {
			return nil, err
		}
		stays = append(stays, stay{found.Start.UnixMilli(), found.End.UnixMilli()})
	}
	return stays, nil
}

// stayAt returns the stay of a device that is parked at ms. One that outlasts
// the history is known to have lasted until ms.
func stayAt(stays []stay, d storage.Device, ms int64) stay {
	begun := sort.Search(len(stays), func(i int) bool { return stays[i].since > ms })
	if begun > 0 && stays[begun-1].until >= min(ms, d.Last) {
		return stay{stays[begun-1].since, max(stays[begun-1].until, ms)}
	}
	return stay{min(ms, d.Last), ms}
}
