package jsonfile

import (
	"bytes"
	"errors"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/rawjson"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

const otherMessages = "OwnTracks messages that are not locations"

// ParseRecLine splits a line of a Recorder's .rec file. The stamp is in Unix
// milliseconds, and the payload is a part of line.
func ParseRecLine(line []byte) (stamp int64, tag string, payload []byte, err error) {
	when, rest, _ := bytes.Cut(line, []byte{'\t'})
	label, payload, found := bytes.Cut(rest, []byte{'\t'})
	if !found {
		when, label, payload, found = cutAtSpaces(line)
	}
	if !found {
		return 0, "", nil, errors.New("the line is not a time, a tag and a message with tabs between them")
	}
	stamp, _, err = scalar.ParseInstant(when)
	return stamp, string(bytes.TrimSpace(label)), bytes.TrimRight(payload, "\r\n"), err
}

// cutAtSpaces splits a line whose tabs an editor has turned into spaces.
func cutAtSpaces(line []byte) (when, tag, payload []byte, found bool) {
	start := bytes.IndexByte(line, '{')
	words := bytes.Fields(line[:max(start, 0)])
	if len(words) != 2 || !bytes.Contains(line[start:], []byte(`"_type"`)) {
		return nil, nil, nil, false
	}
	return words[0], words[1], line[start:], true
}

// IsRecLine recognises a line of a Recorder's .rec file.
func IsRecLine(line []byte) bool {
	_, _, payload, err := ParseRecLine(line)
	return err == nil && bytes.HasPrefix(payload, []byte("{"))
}

// ReadRec reads the locations of a .rec file, and ignores other messages.
func ReadRec(s *trackfile.Sink, l *trackfile.Lines) error {
	s.Format = "owntracks"
	for line, ok := l.Next(); ok; line, ok = l.Next() {
		line = trackfile.TrimFiller(line)
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		var p track.Position
		stamp, tag, payload, err := ParseRecLine(line)
		if err == nil && tag == "*" {
			p, err = ParseOwnTracks(payload, stamp)
		}
		switch {
		case err == errNotLocation || err == nil && tag != "*":
			s.Ignore(otherMessages)
		case err != nil && !l.Terminated && !rawjson.IsObject(payload):
			s.SkipTornRow()
		case s.Add(&p, err) != nil:
			return s.Stop
		}
	}
	return l.Err
}
