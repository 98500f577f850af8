package trackfile

import (
	"errors"
	"strings"
)

// This file holds what is known about other products' whole exports.

// AddPlace reports a named place.
func (s *Sink) AddPlace(p Place) {
	if len(s.report.Places) == MaxPlaces {
		s.Notice("many_places", "The file names more places than the limit of %d. The further ones were left out.", MaxPlaces)
		return
	}
	p.Name = shorten(p.Name, 1000)
	s.report.Places = append(s.report.Places, p)
}

// Places returns the places so far.
func (s *Sink) Places() []Place { return s.report.Places }

// NoteDawarich says that the archive being read is Dawarich's.
func (run *readCall) NoteDawarich() { run.dawarich = true }

var (
	errOldUpload = NotTrack("an earlier upload or export of Dawarich's, whose points the export holds anyway")

	errEmptyTakeout = errors.New("this Google Takeout holds no positions, as Google now keeps the Timeline on the phone. Export it there: " +
		"on Android in Settings, Location, Location services, Timeline, Export Timeline data; " +
		"on an iPhone in Google Maps, Settings, Personal content, Export Timeline data")
)

// knowMember notes what a member's name says about its archive, and returns why it is not to be read, or nil.
func (a *Archive) knowMember(name string) error {
	switch {
	case strings.HasPrefix(name, "Takeout/"):
		a.takeout = true
	case name == "areas.jsonl":
		a.dawarich = true
	case a.dawarich && strings.HasPrefix(name, "files/"):
		return errOldUpload
	}
	return nil
}

// isOther reports whether a refusal says that a file is something other than a track.
func isOther(err error) bool {
	_, other := errors.AsType[notTrack](err)
	question, asked := errors.AsType[*Question](err)
	return other || asked && question.Code == "columns"
}

// noteOthers gives one notice of all the members, from the report's file first on, that are no tracks.
func (run *readCall) noteOthers(archive string, first int) {
	var names []string
	for _, f := range run.report.Files[first:] {
		if f.NotTrack {
			names = append(names, strings.TrimPrefix(f.Name, archive+"/"))
		}
	}
	if len(names) > 0 {
		text := "Members that are not tracks were left out: " + someOf(names) + "."
		run.report.Notices = append(run.report.Notices, Notice{archive, "other_members", text})
	}
}
