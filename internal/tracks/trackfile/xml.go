package trackfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
)

var errUnclosedPoint = errors.New("the point has no closing tag")

const errBlankedXML ordinary = "part of the file is blank (NUL bytes): the points that were here are lost"

// xmlDialects gives the format and the point element of each root element.
var xmlDialects = map[string][2]string{
	"gpx":       {string(GPX), "trkpt"},
	"positions": {string(XML), "position"},
	"owntracks": {string(XML), "point"},
}

// xmlPoint gathers the attributes and leaf elements of one point.
type xmlPoint struct {
	properties
	open  bool
	line  int
	depth int
	texts []byte // what properties refers to
	fault error
}

func (pt *xmlPoint) keep(text []byte) []byte {
	from := len(pt.texts)
	pt.texts = append(pt.texts, text...)
	return pt.texts[from:]
}

// leaf takes an element's text. Extensions have readings, never the time or place.
func (pt *xmlPoint) leaf(name, text []byte) {
	switch {
	case string(name) == "extra" && isObject(text):
		pt.position.Extra = toUTF8(text)
	case string(name) == "fix" && string(bytes.TrimSpace(text)) == "none":
		pt.fault = errNoFix
	case pt.depth == 1:
		pt.set(name, pt.keep(text))
	default:
		nested := properties{position: pt.position}
		nested.set(name, text)
		pt.position = nested.position
	}
}

// readXML reads GPX 1.0 and 1.1, our own XML and the Recorder's.
func readXML(s *sink, in *bufio.Reader) error {
	x := &xmlScanner{in: in, line: 1}
	if err := x.next(); err == io.EOF {
		return errors.New("the XML is cut short before its first element")
	} else if err != nil {
		return err
	}
	root := strings.ToLower(string(x.name))
	dialect, known := xmlDialects[root]
	if !known {
		return notTrack(foreignXML(x.name))
	}
	s.Format = dialect[0]
	var pt xmlPoint
	s.line = func() int { return pt.line }
	is := func(name string) bool { return len(x.name) == len(name) && bytes.EqualFold(x.name, []byte(name)) }
	instant := s.instant
	closed, planned, isLeaf, afterHole := x.end, false, false, false
	for {
		if err := x.next(); err == io.EOF {
			break
		} else if err != nil {
			return err
		}
		if x.holeBefore || x.holeWithin {
			// What follows may be the rest of another point.
			pt, afterHole = xmlPoint{line: x.line, texts: pt.texts}, true
			s.skip(errBlankedXML)
		}
		switch {
		case x.holeWithin:
		case is(dialect[1]):
			if x.start {
				if pt.open {
					s.skip(errUnclosedPoint)
				}
				pt = xmlPoint{open: true, line: x.line, texts: pt.texts[:0]}
				pt.lat, pt.lon = pt.keep(x.attribute("lat")), pt.keep(x.attribute("lon"))
			}
			if x.end && pt.open {
				if pt.open = false; pt.fault == nil {
					pt.fault = pt.finish(instant)
				}
				if err := s.add(&pt.position, pt.fault); err != nil {
					return err
				}
			} else if x.end && !afterHole {
				pt.line = x.line
				s.skip(errors.New("the point's opening tag is damaged"))
			}
			afterHole = false
		case is(root):
			closed = x.end
		case !pt.open:
			planned = planned || is("wpt") || is("rtept")
		case x.start && !x.end:
			pt.depth++
		case !x.start:
			if len(pt.texts) > MaxValue {
				return fmt.Errorf("line %d: %w", pt.line, errValueSize)
			}
			if isLeaf {
				pt.leaf(x.name, x.text)
			}
			pt.depth--
		}
		isLeaf = x.start && !x.end
	}
	if pt.open && closed {
		s.skip(errUnclosedPoint)
	} else if !closed {
		s.cutShort()
	}
	if planned && s.Points+s.Skipped == 0 {
		return notTrack("a GPX file of waypoints or a planned route, with no recorded track")
	}
	return nil
}
