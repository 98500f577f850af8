package share

import (
	"context"
	"encoding/json"
	"time"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/tracks/draw"
	"github.com/wavetrail/wavetrail/internal/tracks/segment"
	"github.com/wavetrail/wavetrail/internal/tracks/shape"
	"github.com/wavetrail/wavetrail/internal/tracks/timeline"
	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/native"
)

// The views are all that a link gives away. None names the user or a device.
type (
	header struct {
		Kind    string    `json:"kind"`
		Expires time.Time `json:"expires_at"`
	}
	liveView struct {
		header
		Position json.RawMessage `json:"position"`
	}
	tripView struct {
		header
		Name    string            `json:"name"`
		Start   time.Time         `json:"start,omitzero"`
		End     time.Time         `json:"end,omitzero"`
		Extent  timeline.Extent   `json:"extent"`
		Profile []timeline.Sample `json:"profile"`
	}
	journeyView struct {
		header
		Name string `json:"name"`
		timeline.Days
		Extent    timeline.Extent            `json:"extent"`
		Countries []timeline.Country         `json:"countries"`
		Map       *geojson.FeatureCollection `json:"map"`
	}
)

// liveFields leave out all else that a phone sends, such as the name of its Wi-Fi.
var liveFields = []string{"tst", "time", "lat", "lon", "speed_kmh", "altitude_m", "course_deg", "accuracy", "address"}

// View returns what the link of a token shows, to be sent as JSON.
func (s Service) View(ctx context.Context, token string) (any, error) {
	sub, err := s.open(ctx, token)
	if err != nil {
		return nil, err
	}
	head := header{sub.Kind, sub.Expires}
	if sub.Kind == Live {
		position, err := s.livePosition(ctx, sub)
		return liveView{head, position}, err
	}
	excerpt, err := sub.excerpt(ctx)
	if err != nil {
		return nil, err
	}
	if sub.Kind == Journey {
		countries, err := sub.timeline.MaskedCountries(ctx, sub.devices, sub.Span(), sub.zones.hide)
		return journeyView{head, sub.Name, sub.days, excerpt.Extent, countries, features(excerpt.Lines)}, err
	}
	view := tripView{header: head, Name: excerpt.Name, Extent: excerpt.Extent, Profile: excerpt.Profile}
	if n := len(view.Profile); n > 0 {
		view.Start, view.End = view.Profile[0].Time, view.Profile[n-1].Time
	}
	return view, nil
}

// livePosition returns nil in a zone, as for a device that has never reported.
func (s Service) livePosition(ctx context.Context, sub subject) (json.RawMessage, error) {
	last, err := s.History.Last(ctx, sub.devices[0])
	if err != nil || last == nil {
		return nil, err
	}
	if at := last.Fix().Vertex; sub.zones.hide(at, at) {
		return nil, nil
	}
	last.Extra = ""
	return native.AppendRecord(nil, last, liveFields), nil
}

// features has a line for each trip and gap, and a point for each stay.
func features(lines shape.Paths) *geojson.FeatureCollection {
	kinds := map[segment.Kind]string{segment.Trip: "trip", segment.Stay: "stay", segment.Gap: "gap"}
	collection := geojson.NewFeatureCollection()
	for _, p := range lines {
		line := make(orb.LineString, len(p.Vertices))
		// Longitudes run on across the date line, or a map would draw the long way round.
		lon := int64(p.Vertices[0].Lon)
		for i, v := range p.Vertices {
			lon += track.Eastward(p.Vertices[max(i-1, 0)].Lon, v.Lon)
			line[i] = orb.Point{float64(lon) / 1e7, float64(v.Lat) / 1e7}
		}
		feature := geojson.NewFeature(line)
		if p.Kind == segment.Stay {
			feature.Geometry = line[0]
		}
		feature.Properties["kind"] = kinds[p.Kind]
		collection.Append(feature)
	}
	return collection
}

// Image returns an SVG image of what the link of a token shows.
func (s Service) Image(ctx context.Context, token string) ([]byte, error) {
	const width, height = 1200, 900
	sub, err := s.open(ctx, token)
	if err != nil {
		return nil, err
	}
	if sub.Kind == Live {
		return nil, fault.New(fault.NotFound, "a live link has no track")
	}
	excerpt, err := sub.excerpt(ctx)
	if err != nil {
		return nil, err
	}
	var box track.Box
	for _, p := range excerpt.Lines {
		box = box.Union(p.Box())
	}
	image := draw.NewImage(box, width, height)
	image.Begin()
	for _, p := range excerpt.Lines {
		image.Line(p)
	}
	return image.Encode(), nil
}
