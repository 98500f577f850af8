package xmlfile

import (
	"bytes"
	"cmp"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/xmlscan"
)

// context is what the elements around the points of a GPX or TCX file say about them.
type context struct {
	mode     track.Mode // of the GPX track or TCX activity that is open
	inTrack  bool
	inCourse bool // of TCX, whose points have times but are a plan
	inMaker  bool // in the element that names the device or app

	hasWaypoints, hasCourse bool
}

// see takes a tag that is outside any point. isLeaf says that it ends an element that holds only text.
func (c *context) see(s *trackfile.Sink, x *xmlscan.Scanner, isLeaf bool) {
	textHas := func(word string) bool { return isLeaf && bytes.Contains(bytes.ToLower(x.Text), []byte(word)) }
	switch {
	case x.Is("trk"), x.Is("Activity"):
		c.inTrack = !x.End
		c.mode = track.ModeCalled(string(x.Attribute("Sport")))
	case x.Is("type") && c.inTrack && isLeaf:
		c.mode = cmp.Or(c.mode, track.ModeCalled(string(x.Text)))
		if textHas("virtual") {
			s.NoteVirtual()
		}
	case x.Is("Creator"), x.Is("Author"):
		c.inMaker = !x.End
	case x.Is("Name") && c.inMaker && textHas("zwift"):
		s.NoteVirtual()
	case x.Is("Course"):
		c.inCourse = !x.End
		c.hasCourse = true
	case x.Is("wpt"), x.Is("rtept"):
		c.hasWaypoints = true
	}
}

// finish notes a course that was left out, or says what a file with no point holds.
func (c *context) finish(s *trackfile.Sink, hasPlace bool) error {
	switch {
	case hasPlace && c.hasCourse:
		s.NoteCourse()
	case hasPlace:
	case c.hasCourse:
		return trackfile.NotTrack(trackfile.PlannedCourse)
	case s.Format == "tcx":
		return trackfile.NotTrack(trackfile.IndoorWorkout)
	case c.hasWaypoints && s.Skipped == 0:
		return trackfile.NotTrack("a GPX file of waypoints or a planned route, with no recorded track")
	}
	return nil
}
