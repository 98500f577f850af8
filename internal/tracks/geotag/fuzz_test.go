package geotag

import (
	"bytes"
	"testing"
)

func FuzzPhoto(f *testing.F) {
	f.Add([]byte("II*\x00\x08\x00\x00\x00\x01\x00\x03\x90\x02\x00\x14\x00\x00\x00\x1a\x00\x00\x00\x00\x00\x00\x002025:06:15 16:00:00\x00"))
	f.Add([]byte("\xff\xd8\xff\xe1\x00\x10Exif\x00\x00MM\x00*\x00\x00\x00\x08"))
	f.Add([]byte("\x00\x00\x00\x0cftypheic\x00\x00\x00\x0cmeta\x00\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, content []byte) {
		tags, err := decodeTags(bytes.NewReader(content))
		if err != nil {
			return
		}
		hasPosition(tags)
		clock, _, err := timeTaken(tags)
		if err == nil && clock.Location().String() != "UTC" {
			t.Errorf("the clock %v has a zone", clock)
		}
	})
}

func FuzzSidecar(f *testing.F) {
	f.Add([]byte(emptySidecar))
	f.Add([]byte(`<r:RDF xmlns:r="` + rdfNamespace + `"><r:Description xmlns:e="` + exifNamespace + `" e:GPSLatitude="0,0N"/></r:RDF>`))
	f.Fuzz(func(t *testing.T, content []byte) {
		s, err := parseSidecar(content)
		if err != nil {
			return
		}
		s.setPosition(-33.5, 151.25)
		if got := s.property("GPSLatitude"); got != "33,30.000000S" {
			t.Errorf("the latitude is %q", got)
		}
	})
}
