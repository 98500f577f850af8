package geotag

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/beevik/etree"
	"github.com/natefinch/atomic"
)

const (
	maxSidecarBytes = 16 << 20

	rdfNamespace  = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
	exifNamespace = "http://ns.adobe.com/exif/1.0/"

	emptySidecar = `<?xml version="1.0" encoding="UTF-8"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/" x:xmptk="Wavetrail">
 <rdf:RDF xmlns:rdf="` + rdfNamespace + `">
 </rdf:RDF>
</x:xmpmeta>
`
)

// sidecarPath returns a.jpg.xmp for a.jpg, unless there is only Lightroom's
// a.xmp, which a new sidecar would hide from programs that read both.
func sidecarPath(photo string) string {
	stem := strings.TrimSuffix(photo, filepath.Ext(photo))
	for _, path := range []string{photo + ".xmp", photo + ".XMP", stem + ".xmp", stem + ".XMP"} {
		if _, err := os.Lstat(path); err == nil {
			return path
		}
	}
	return photo + ".xmp"
}

// sidecar is an XMP document.
type sidecar struct {
	*etree.Document
	rdf *etree.Element
}

// openSidecar returns an empty sidecar if there is none at the path.
func openSidecar(path string) (sidecar, error) {
	f, err := openRegular(path)
	if errors.Is(err, fs.ErrNotExist) {
		return parseSidecar(nil)
	} else if err != nil {
		return sidecar{}, err
	}
	defer f.Close()
	content, err := io.ReadAll(io.LimitReader(f, maxSidecarBytes+1))
	if err != nil {
		return sidecar{}, err
	}
	s, err := parseSidecar(content)
	if err != nil {
		return s, fmt.Errorf("its sidecar %s is left as it is: %w", filepath.Base(path), err)
	}
	return s, nil
}

func parseSidecar(content []byte) (sidecar, error) {
	if len(content) > maxSidecarBytes {
		return sidecar{}, fmt.Errorf("it is larger than %d MB", maxSidecarBytes>>20)
	}
	if len(bytes.TrimSpace(content)) == 0 {
		content = []byte(emptySidecar)
	}
	doc := etree.NewDocument()
	doc.ReadSettings.PreserveCData = true
	// Otherwise a line break in an attribute would be written so that it reads as a space.
	doc.WriteSettings = etree.WriteSettings{CanonicalAttrVal: true, CanonicalText: true}
	if err := doc.ReadFromBytes(content); err != nil {
		return sidecar{}, err
	}
	rdf := doc.FindElement("//RDF[namespace-uri()='" + rdfNamespace + "']")
	if rdf == nil || rdf.Space == "" {
		return sidecar{}, errors.New("it is not XMP")
	}
	return sidecar{doc, rdf}, nil
}

// property returns the value of an EXIF property, which XMP may hold as an attribute or as an element.
func (s sidecar) property(name string) string {
	for _, description := range s.rdf.ChildElements() {
		for _, attr := range description.Attr {
			if attr.Key == name && attr.NamespaceURI() == exifNamespace {
				return attr.Value
			}
		}
		for _, child := range description.ChildElements() {
			if child.Tag == name && child.NamespaceURI() == exifNamespace {
				return child.Text()
			}
		}
	}
	return ""
}

func (s sidecar) removeProperty(name string) {
	for _, description := range s.rdf.ChildElements() {
		for _, attr := range description.Attr {
			if attr.Key == name && attr.NamespaceURI() == exifNamespace {
				description.RemoveAttr(attr.FullKey())
				break
			}
		}
		for _, child := range description.ChildElements() {
			if child.Tag == name && child.NamespaceURI() == exifNamespace {
				description.RemoveChild(child)
			}
		}
	}
}

// hasPosition is false of 0, 0, which some programs write for a photo that has none.
func (s sidecar) hasPosition() bool {
	lat, lon := s.property("GPSLatitude"), s.property("GPSLongitude")
	return lat != "" && lon != "" && strings.ContainsAny(lat+lon, "123456789")
}

// setPosition adds a description of its own, so that no prefix in the others can clash.
func (s sidecar) setPosition(lat, lon float64) {
	about := "" // which all descriptions must share
	if others := s.rdf.ChildElements(); len(others) > 0 {
		about = others[0].SelectAttrValue("about", "")
	}
	s.rdf.CreateText(" ")
	description := s.rdf.CreateElement(s.rdf.Space + ":Description")
	s.rdf.CreateText("\n ")
	description.CreateAttr(s.rdf.Space+":about", about)
	description.CreateAttr("xmlns:exif", exifNamespace)
	for _, p := range []struct{ name, value string }{
		{"GPSVersionID", "2.2.0.0"},
		{"GPSMapDatum", "WGS-84"},
		{"GPSLatitude", coordinate(lat, 'N', 'S')},
		{"GPSLongitude", coordinate(lon, 'E', 'W')},
	} {
		s.removeProperty(p.name)
		description.CreateText("\n   ")
		description.CreateElement("exif:" + p.name).SetText(p.value)
	}
	description.CreateText("\n  ")
}

// coordinate writes degrees as XMP does, with decimal minutes: 47,9.972000N.
func coordinate(degrees float64, positive, negative rune) string {
	side := positive
	if degrees < 0 {
		side = negative
	}
	whole, fraction := math.Modf(math.Abs(degrees))
	return fmt.Sprintf("%.0f,%.6f%c", whole, fraction*60, side)
}

// writePosition makes a sidecar, or adds to one. That is replaced in one step, so a crash cannot lose it.
func writePosition(path string, lat, lon float64) error {
	s, err := openSidecar(path)
	if err != nil {
		return err
	}
	s.setPosition(lat, lon)
	content, err := s.WriteToBytes()
	if err != nil {
		return err
	}
	existing, err := filepath.EvalSymlinks(path)
	if err == nil {
		return atomic.WriteFile(existing, bytes.NewReader(content))
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = f.Write(content)
	if err := errors.Join(err, f.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
