package geotag

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
)

// samePlace is how many metres apart two answers may be and still agree.
const samePlace = 200

// locations holds, for instants in Unix milliseconds, where each of the tagger's devices was.
type locations map[int64][]timeline.Location

// instants returns the instants that a photo's clock can mean, each with its
// offset. With a zone that is one, but two in the hour that repeats when summer
// time ends, and none in the hour that is skipped. Without, it is one for every
// offset in the world.
func (p *Photo) instants() (all []time.Time) {
	at := func(offset int) time.Time {
		return p.clock.Add(-time.Duration(offset) * time.Second).In(time.FixedZone("", offset))
	}
	if p.zone == nil {
		for offset := 14 * 3600; offset >= -12*3600; offset -= 900 {
			all = append(all, at(offset))
		}
		return all
	}
	for _, days := range []int{-1, 1} {
		_, offset := p.clock.AddDate(0, 0, days).In(p.zone).Zone()
		if hasOffsetOf(at(offset), p.zone) {
			all = append(all, at(offset))
		}
	}
	return slices.CompactFunc(all, time.Time.Equal)
}

func hasOffsetOf(t time.Time, zone *time.Location) bool {
	_, own := t.Zone()
	_, zones := t.In(zone).Zone()
	return own == zones
}

// locate looks up every instant that the photos can mean.
func (t *Tagger) locate(ctx context.Context, photos []*Photo) (locations, error) {
	found := locations{}
	for _, p := range photos {
		for _, instant := range p.instants() {
			found[instant.UnixMilli()] = nil
		}
	}
	instants := slices.Sorted(maps.Keys(found))
	for _, device := range t.Devices {
		located, err := t.Timeline.Locate(ctx, device, instants)
		if err != nil {
			return nil, err
		}
		for i, ms := range instants {
			found[ms] = append(found[ms], located[i])
		}
	}
	return found, nil
}

// candidates returns every place where a device was when a photo's clock showed
// its time. A clock with no zone is taken to show the local time of that place.
func (t *Tagger) candidates(p *Photo, tracks locations) (all []Place) {
	for _, instant := range p.instants() {
		for i, l := range tracks[instant.UnixMilli()] {
			if !l.Known || p.zone == nil && !hasOffsetOf(instant, t.Towns.Zone(l.Lat, l.Lon)) {
				continue
			}
			all = append(all, Place{Time: instant, Lat: float64(l.Lat) / 1e7, Lon: float64(l.Lon) / 1e7, Device: t.Devices[i].String(), location: l})
		}
	}
	return all
}

// place returns the one place of a photo, or why there is none.
func (t *Tagger) place(p *Photo, tracks locations) (*Place, error) {
	all := t.candidates(p, tracks)
	if len(all) == 0 {
		return nil, t.whyUnknown(p)
	}
	// A device that stands still while another moves has been left behind.
	var places []Place
	for _, a := range all {
		movesInstead := func(b Place) bool { return b.Device != a.Device && !b.location.Parked }
		if !a.location.Parked || !slices.ContainsFunc(all, movesInstead) {
			places = append(places, a)
		}
	}
	first := places[0]
	for _, other := range places[1:] {
		meters := track.Distance(first.vertex(), other.vertex())
		switch {
		case meters <= samePlace:
		case other.Device != first.Device:
			return nil, fmt.Errorf("%s and %s were %.1f km apart at %s; choose one with --device", first.Device, other.Device, meters/1000, p.describeTime())
		default:
			return nil, fmt.Errorf("%s came twice, in places %.1f km apart; choose --timezone=%s or --timezone=%s",
				p.describeTime(), meters/1000, first.Time.Format("-07:00"), other.Time.Format("-07:00"))
		}
	}
	return &first, nil
}

func (p Place) vertex() track.Vertex { return track.Vertex{Lat: p.location.Lat, Lon: p.location.Lon} }

// whyUnknown says why no device has a place at a photo's time.
func (t *Tagger) whyUnknown(p *Photo) error {
	instants := p.instants()
	if len(instants) == 0 {
		return fmt.Errorf("%s was skipped when the clocks went forward; give the camera's offset with --timezone", p.describeTime())
	}
	first, last := t.Devices[0].First, t.Devices[0].Last
	for _, d := range t.Devices {
		first = min(first, d.First)
		last = max(last, d.Last)
	}
	utc := func(ms int64) string { return time.UnixMilli(ms).UTC().Format(time.DateTime + " MST") }
	switch {
	case instants[len(instants)-1].UnixMilli() < first:
		return fmt.Errorf("it was taken at %s, before the track begins at %s", p.describeTime(), utc(first))
	case instants[0].UnixMilli() > last:
		return fmt.Errorf("it was taken at %s, after the track ends at %s", p.describeTime(), utc(last))
	}
	return fmt.Errorf("the track has no position at %s", p.describeTime())
}

func (p *Photo) describeTime() string {
	if p.zone == nil {
		return p.clock.Format(time.DateTime) + " local time"
	}
	return p.clock.Format(time.DateTime) + " " + p.zone.String()
}
