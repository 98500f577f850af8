// Package xmlfile reads and writes GPX, KML and Wavetrail's XML, and reads TCX
// and the OwnTracks Recorder's XML.
package xmlfile

import (
	"bufio"
	"bytes"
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

	"trainingcenterdatabase": {"tcx", "Trackpoint"},
}

// point gathers the attributes and leaf elements of one point.
type point struct {
	pointkeys.Point
	effort track.Effort
	open   bool
	line   int
	depth  int
	texts  []byte // what Point refers to
	err    error
}

func (pt *point) keep(text []byte) []byte {
	from := len(pt.texts)
	pt.texts = append(pt.texts, text...)
	return pt.texts[from:]
}

// leaf takes an element's text. Extensions have readings, never the time or place.
func (pt *point) leaf(name, text []byte) {
	setEffort(&pt.effort, name, text)
	switch {
	case string(name) == "LatitudeDegrees":
		pt.Lat = pt.keep(text)
	case string(name) == "LongitudeDegrees":
		pt.Lon = pt.keep(text)
	case string(name) == "Value": // in TCX, only HeartRateBpm has one
		setEffort(&pt.effort, []byte("hr"), text)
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

// finish completes the position, or returns why there is none.
func (pt *point) finish(s *trackfile.Sink, mode track.Mode) error {
	if pt.err != nil {
		return pt.err
	}
	if s.Format == "tcx" && !pt.hasPlace() {
		return trackfile.ErrNoFix
	}
	if pt.Position.Extra == "" {
		pt.Position.Extra = pt.effort.Extra(mode)
	}
	return pt.Finish(s.ParseTime)
}

func (pt *point) hasPlace() bool { return len(pt.Lat)+len(pt.Lon) > 0 }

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

// Read reads GPX 1.0 and 1.1, TCX, our own XML and the Recorder's.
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
	closed := x.End
	var around context
	hasPlace := false
	unnamed := false // the track has had neither a name nor a point
	isLeaf := false
	afterHole := false
	for {
		if err := x.Next(); err == io.EOF {
			break
		} else if err != nil {
			return err
		}
		if x.Start && (x.Is("trk") || x.Is("Activity")) {
			s.BeginTrack()
			unnamed = true
		} else if unnamed && (pt.open || isLeaf && x.End && x.Is("name")) {
			unnamed = false
			if !pt.open {
				s.NameTrack(x.Text)
			}
		}
		if x.HoleBefore || x.HoleWithin {
			// What follows may be the rest of another point.
			pt = point{line: x.Line, texts: pt.texts}
			afterHole = true
			s.Skip(errBlankedXML)
		}
		switch {
		case x.HoleWithin:
		case x.Is(dialect[1]) && !around.inCourse:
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
				pt.err = pt.finish(s, around.mode)
				hasPlace = hasPlace || pt.hasPlace()
				if pt.BadKey != "" {
					s.NoteBadValue(pt.BadKey, pt.BadValue)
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
		case !pt.open:
			around.see(s, x, isLeaf && !x.Start)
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
	if !closed && !hasPlace && s.Format == "tcx" {
		return errors.New("the TCX is cut short before its first position")
	}
	return around.finish(s, hasPlace)
}

// describeRoot names an XML document by its root element.
func describeRoot(root []byte) string {
	switch strings.ToLower(string(root)) {
	case "html", "head", "body":
		return "a web page"
	case "svg":
		return "an SVG image"
	case "workbook":
		return "an Excel workbook in the XML of 2003" + trackfile.SaveAsXLSX
	}
	return "XML with the root element " + scalar.Excerpt(root)
}
