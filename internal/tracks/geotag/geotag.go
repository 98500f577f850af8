// Package geotag finds where photos were taken, from the time in each and the
// tracks of devices, and writes the place to an XMP sidecar. Photos are only read.
package geotag

import (
	"context"
	"slices"
	"time"

	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
	"github.com/wavetrail/wavetrail/internal/tracks/towns"
	"github.com/wavetrail/wavetrail/storage"
)

// Status is what became of a photo.
type Status string

const (
	Placed        Status = "placed"
	AlreadyPlaced Status = "already_placed" // it, or its sidecar, had a position
	Unplaced      Status = "unplaced"
	Failed        Status = "failed" // its place is known, but the sidecar could not be written
)

// Photo is a file and what became of it.
type Photo struct {
	Path   string `json:"path"`
	Status Status `json:"status"`
	Reason string `json:"reason,omitempty"`
	*Place
	Sidecar string `json:"sidecar,omitempty"`

	clock time.Time      // what the camera's clock showed, as if that were UTC
	zone  *time.Location // of that clock; nil if it is not known
}

// Place is where a device was when a photo was taken.
type Place struct {
	Time   time.Time `json:"time"` // with the offset that the camera's clock was taken to have
	Lat    float64   `json:"lat"`
	Lon    float64   `json:"lon"`
	Device string    `json:"device"`

	location timeline.Location
}

// Tagger places photos by the tracks of Devices.
type Tagger struct {
	Timeline *timeline.Service
	Towns    *towns.Index
	Devices  []storage.Device

	Zone   *time.Location // for photos that have no offset; nil means the zone of the track
	Offset time.Duration  // added to the camera's clock
	DryRun bool           // write nothing
}

// batchSize is how many photos are looked up in the tracks at once.
const batchSize = 500

// Tag places the photos at the paths, and returns them in the same order.
// A photo that cannot be read or placed is no error: it carries the reason.
func (t *Tagger) Tag(ctx context.Context, paths []string) ([]Photo, error) {
	photos := make([]Photo, len(paths))
	var pending []*Photo
	for i, path := range paths {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		photos[i] = t.read(path)
		if photos[i].Status == "" {
			pending = append(pending, &photos[i])
		}
	}
	// In time order, each batch reads a stretch of the tracks of its own.
	slices.SortStableFunc(pending, func(a, b *Photo) int { return a.clock.Compare(b.clock) })
	writtenFor := map[string]time.Time{}
	for batch := range slices.Chunk(pending, batchSize) {
		tracks, err := t.locate(ctx, batch)
		if err != nil {
			return nil, err
		}
		for _, p := range batch {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			t.tag(p, tracks, writtenFor)
		}
	}
	return photos, nil
}

// read returns the photo, with no status if it is still to be placed.
func (t *Tagger) read(path string) Photo {
	tags, err := readTags(path)
	if err != nil {
		return Photo{Path: path, Status: Unplaced, Reason: err.Error()}
	}
	if hasPosition(tags) {
		return Photo{Path: path, Status: AlreadyPlaced}
	}
	sidecar, err := openSidecar(sidecarPath(path))
	if err != nil {
		return Photo{Path: path, Status: Unplaced, Reason: err.Error()}
	}
	if sidecar.hasPosition() {
		return Photo{Path: path, Status: AlreadyPlaced}
	}
	clock, zone, err := timeTaken(tags)
	if err != nil {
		return Photo{Path: path, Status: Unplaced, Reason: err.Error()}
	}
	if zone == nil {
		zone = t.Zone
	}
	return Photo{Path: path, clock: clock.Add(t.Offset), zone: zone}
}

// tag places one photo. writtenFor has the time of the photo that each sidecar was written for.
func (t *Tagger) tag(p *Photo, tracks locations, writtenFor map[string]time.Time) {
	place, err := t.place(p, tracks)
	if err != nil {
		p.Status = Unplaced
		p.Reason = err.Error()
		return
	}
	p.Status = Placed
	p.Place = place
	p.Sidecar = sidecarPath(p.Path)
	// A raw file and its JPEG may share a sidecar. Other photos of one name may not.
	if other, shared := writtenFor[p.Sidecar]; shared && !other.Equal(place.Time) {
		p.Sidecar = p.Path + ".xmp"
	}
	writtenFor[p.Sidecar] = place.Time
	if t.DryRun {
		return
	}
	if err := writePosition(p.Sidecar, place.Lat, place.Lon); err != nil {
		p.Status = Failed
		p.Reason = "its sidecar could not be written: " + err.Error()
	}
}
