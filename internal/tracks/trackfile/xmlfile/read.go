// Package xmlfile reads and writes GPX and Wavetrail's XML, and reads the
// OwnTracks Recorder's XML.
package xmlfile

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/pointkeys"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/xmlscan"
)

var errUnclosedPoint = errors.New("the point has no closing tag")

const errBlankedXML trackfile.ExpectedSkip = "part of the file is blank (NUL bytes): the points that were here are lost"

// dialects gives the format and the point element of each root element.
var dialects = map[string][2]string{
	"gpx":       {"gpx", "trkpt"},
	"positions": {"xml", "position"},
	"owntracks": {"xml", "point"},
}

// point gathers the attributes and leaf elements of one point.
type point struct {
	pointkeys.Point
	open  bool
	line  int
	depth int
	texts []byte // what Point refers to
	err   error
}

func (pt *point) keep(text []byte) []byte {
	from := len(pt.texts)
	pt.texts = append(pt.texts, text...)
	return pt.texts[from:]
}

// leaf takes an element's text. Extensions have readings, never the time or place.
func (pt *point) leaf(name, text []byte) {
	switch {
	case string(name) == "extra" && rawjson.IsObject(text):
		pt.Position.Extra = scalar.ToUTF8(text)
	case string(name) == "fix" && string(bytes.TrimSpace(text)) == "none":
		pt.err = trackfile.ErrNoFix
	case pt.depth == 1:
		pt.Set(name, pt.keep(text))
	default:
		nested := pointkeys.Point{Position: pt.Position}
		nested.Set(name, text)
		pt.Position = nested.Position
	}
}

// IsXML recognises the start of any XML document.
func IsXML(head []byte) bool {
	rest, found := bytes.CutPrefix(head, []byte("<"))
	next := bytes.TrimSpace(rest)
	return found && (len(next) == 0 || next[0] == '?' || next[0] == '!' || scalar.IsLetter(rest[0]))
}

// HasRoot returns a matcher of the documents with this root element, in any
// letter case and with any prefix.
func HasRoot(name string) func(head []byte) bool {
	return func(head []byte) bool {
		if !IsXML(head) {
			return false
		}
		x := xmlscan.New(bufio.NewReader(bytes.NewReader(head)))
		return x.Next() == nil && x.Is(name)
	}
}

// Read reads GPX 1.0 and 1.1, our own XML and the Recorder's.
func Read(s *trackfile.Sink, in *bufio.Reader) error {
	x := xmlscan.New(in)
	if err := x.Next(); err == io.EOF {
		return errors.New("the XML is cut short before its first element")
	} else if err != nil {
		return err
	}
	root := strings.ToLower(string(x.Name))
	dialect, known := dialects[root]
	if !known {
		return trackfile.NotTrack(describeRoot(x.Name))
	}
	s.Format = dialect[0]
	var pt point
	s.Line = func() int { return pt.line }
	instant := s.ParseTime
	closed := x.End
	planned := false
	isLeaf := false
	afterHole := false
	inTrack := false
	trackMode := "" // as extra keys
	for {
		if err := x.Next(); err == io.EOF {
			break
		} else if err != nil {
			return err
		}
		if x.HoleBefore || x.HoleWithin {
			// What follows may be the rest of another point.
			pt = point{line: x.Line, texts: pt.texts}
			afterHole = true
			s.Skip(errBlankedXML)
		}
		switch {
		case x.HoleWithin:
		case x.Is(dialect[1]):
			if x.Start {
				if pt.open {
					s.Skip(errUnclosedPoint)
				}
				pt = point{open: true, line: x.Line, texts: pt.texts[:0]}
				pt.Lat = pt.keep(x.Attribute("lat"))
				pt.Lon = pt.keep(x.Attribute("lon"))
			}
			if x.End && pt.open {
				pt.open = false
				pt.Position.Extra = cmp.Or(pt.Position.Extra, trackMode)
				if pt.err == nil {
					pt.err = pt.Finish(instant)
				}
				if err := s.Add(&pt.Position, pt.err); err != nil {
					return err
				}
			} else if x.End && !afterHole {
				pt.line = x.Line
				s.Skip(errors.New("the point's opening tag is damaged"))
			}
			afterHole = false
		case x.Is(root):
			closed = x.End
		case x.Is("trk"):
			inTrack, trackMode = !x.End, ""
		case !pt.open && inTrack && isLeaf && x.Is("type"):
			trackMode = track.Stated{Mode: track.ModeCalled(string(x.Text))}.Extra()
		case !pt.open:
			planned = planned || x.Is("wpt") || x.Is("rtept")
		case x.Start && !x.End:
			pt.depth++
		case !x.Start:
			if len(pt.texts) > trackfile.MaxValue {
				return fmt.Errorf("line %d: %w", pt.line, trackfile.ErrValueSize)
			}
			if isLeaf {
				pt.leaf(x.Name, x.Text)
			}
			pt.depth--
		}
		isLeaf = x.Start && !x.End
	}
	if pt.open && closed {
		s.Skip(errUnclosedPoint)
	} else if !closed {
		s.NoteCutShort()
	}
	if planned && s.Points+s.Skipped == 0 {
		return trackfile.NotTrack("a GPX file of waypoints or a planned route, with no recorded track")
	}
	return nil
}

// describeRoot names an XML document by its root element.
func describeRoot(root []byte) string {
	switch strings.ToLower(string(root)) {
	case "html", "head", "body":
		return "a web page"
	case "kml":
		return "a KML file" + trackfile.ExportAsGPX
	case "trainingcenterdatabase":
		return "a TCX file" + trackfile.ExportAsGPX
	case "svg":
		return "an SVG image"
	case "workbook":
		return "an Excel workbook" + trackfile.SaveAsCSV
	}
	return "XML with the root element " + scalar.Excerpt(root)
}
