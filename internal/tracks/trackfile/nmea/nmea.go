// Package nmea reads NMEA 0183 sentences, from a file or from a receiver.
package nmea

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"

	"github.com/wavetrail/wavetrail/internal/tracks/track"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/internal/tracks/trackfile/scalar"
)

var (
	errNoDate     = errors.New("the fix has no date: no RMC or ZDA sentence is near it. If the log has none at all, set the date")
	errChecksum   = errors.New("the sentence's checksum is wrong")
	errUnfinished = errors.New("the sentence ends before its checksum")
)

// Decoder joins the RMC, GGA, GNS and GLL sentences of each instant into a position.
// The zero value is ready.
type Decoder struct {
	epoch    epoch
	dated    int64 // the last instant whose date is known, or 0
	dates    bool  // this receiver sends RMC
	checksum bool  // this receiver sends checksums
	firstDay int64 // of a log without dates, if the user gave it
	cells    [][]byte
}

// epoch is what the sentences of one instant have said so far.
type epoch struct {
	position     track.Position
	clock        int64
	open, placed bool
	rmc, gga     bool
	void, taken  bool
}

// Line takes the next line, and returns a valid position when one is complete:
// once it has its RMC and GGA, or when the next instant starts. Other sentences
// and prose are ignored, and having no fix is not an error. An error is a
// damaged sentence or an unusable fix; decoding can go on after it.
func (n *Decoder) Line(line []byte) (track.Position, bool, error) {
	p, ok, err := n.line(line)
	if err == trackfile.ErrNoFix {
		err = nil
	}
	return p, ok, err
}

// Flush returns the position of an instant that is still incomplete.
func (n *Decoder) Flush() (track.Position, bool) {
	p, ok, _ := n.takePosition()
	return p, ok
}

func (n *Decoder) line(line []byte) (p track.Position, ok bool, err error) {
	kind, cells, err := n.split(line)
	if cells == nil {
		return p, false, err
	}
	if len(cells[1]) == 0 { // a receiver that has just started
		return p, false, nil
	}
	next, day, err := parseSentence(kind, cells)
	if err != nil {
		return p, false, err
	}
	if kind == "ZDA" {
		if day != 0 {
			n.dated = day + next.clock
		}
		return p, false, nil
	}
	if n.epoch.open && n.epoch.clock != next.clock {
		p, ok, err = n.takePosition()
		n.epoch = epoch{}
	}
	if day != 0 && !next.void {
		n.dated, n.dates = day+next.clock, true
	}
	if received := tagBlockTime(line); day == 0 && received != 0 {
		n.dated = received
	}
	n.epoch.join(next)
	if n.epoch.rmc && n.epoch.gga {
		return n.takePosition()
	}
	return p, ok, err
}

// tagBlockTime returns the time in a tag block such as \s:gps,c:1749981600*55\, or 0.
func tagBlockTime(line []byte) int64 {
	if len(line) == 0 || line[0] != '\\' {
		return 0
	}
	tags, _, _ := bytes.Cut(line[1:], []byte("*"))
	for tag := range bytes.SplitSeq(tags, []byte(",")) {
		if number, found := bytes.CutPrefix(tag, []byte("c:")); found {
			ms, _ := scalar.ParseEpoch(number)
			return ms
		}
	}
	return 0
}

func (e *epoch) join(next epoch) {
	e.open, e.clock = true, next.clock
	if next.placed && (!e.placed || next.gga) {
		e.placed = true
		e.position.Lat = next.position.Lat
		e.position.Lon = next.position.Lon
	}
	for _, r := range track.Readings {
		if m := *r.Of(&next.position); m.Known() {
			*r.Of(&e.position) = m
		}
	}
	e.rmc = e.rmc || next.rmc
	e.gga = e.gga || next.gga
	e.void = e.void || next.void
}

// takePosition returns the current instant's position, once. With errNoDate, its
// Time is the time of day.
func (n *Decoder) takePosition() (track.Position, bool, error) {
	e := &n.epoch
	if !e.open || e.taken {
		return track.Position{}, false, nil
	}
	e.taken = true
	p := e.position
	if e.void || !e.placed || p.Lat == 0 && p.Lon == 0 {
		return track.Position{}, false, trackfile.ErrNoFix
	}
	p.Time = e.clock
	undated := p
	if n.dated == 0 && n.firstDay != 0 {
		n.dated = n.firstDay + e.clock
	}
	if n.dated == 0 {
		return undated, false, errNoDate
	}
	// The day is the one that puts the fix nearest to the last known instant.
	p.Time = n.dated - n.dated%scalar.MillisPerDay + e.clock
	if p.Time < n.dated-scalar.MillisPerDay/2 {
		p.Time += scalar.MillisPerDay
	} else if p.Time > n.dated+scalar.MillisPerDay/2 {
		p.Time -= scalar.MillisPerDay
	}
	// After a pause, a fix that lost its RMC could be from any day.
	if n.dates && max(p.Time-n.dated, n.dated-p.Time) > scalar.MillisPerMinute {
		return undated, false, errNoDate
	}
	n.dated = p.Time
	err := p.Validate()
	return p, err == nil, err
}

// minCells is the least number of cells in each sentence that is read.
var minCells = [...]struct {
	kind  string
	least int
}{{"RMC", 10}, {"GGA", 11}, {"GNS", 10}, {"GLL", 7}, {"ZDA", 5}}

// split checks a sentence and returns its cells, or none if it is not one that
// is read. Text around it, such as a log's own time stamp, is ignored.
func (n *Decoder) split(line []byte) (kind string, cells [][]byte, err error) {
	start := bytes.LastIndexByte(line, '$')
	body := bytes.TrimSpace(line[start+1:])
	if start < 0 || len(body) < 6 || body[0] == 'P' || body[5] != ',' {
		return "", nil, nil
	}
	least := 0
	for _, known := range minCells {
		if known.kind == string(body[2:5]) {
			kind, least = known.kind, known.least
		}
	}
	if kind == "" {
		return "", nil, nil
	}
	body, tail, starred := bytes.Cut(body, []byte("*"))
	if starred && len(tail) < 2 || !starred && n.checksum {
		return "", nil, errUnfinished
	}
	if starred {
		sum, err := strconv.ParseUint(string(tail[:2]), 16, 8)
		for _, c := range body {
			sum ^= uint64(c)
		}
		if err != nil || sum != 0 {
			return "", nil, errChecksum
		}
		n.checksum = true
	}
	n.cells = n.cells[:0]
	for cell := range bytes.SplitSeq(body, []byte(",")) {
		if len(n.cells) < least {
			n.cells = append(n.cells, cell)
		}
	}
	if len(n.cells) < least {
		return "", nil, fmt.Errorf("the %s sentence has only %d fields", kind, len(n.cells)-1)
	}
	if c := n.cells; kind == "GLL" { // its time goes first, as in the others
		timeAndStatus := [2][]byte(c[5:7])
		copy(c[3:7], c[1:5])
		copy(c[1:3], timeAndStatus[:])
	}
	return kind, n.cells, nil
}

// parseSentence returns what one sentence says, and its day's start or 0.
func parseSentence(kind string, c [][]byte) (e epoch, day int64, err error) {
	t, ok := scalar.ScanClock(c[1])
	if !ok {
		return e, 0, fmt.Errorf("the time %s is not hhmmss", scalar.Excerpt(c[1]))
	}
	e.clock = t.Millis
	p := &e.position
	place := c[3:]
	switch kind {
	case "ZDA":
		day, _ = scalar.DayStart(scalar.FullYear(scalar.Atoi(c[4])), scalar.Atoi(c[3]), scalar.Atoi(c[2]))
		return e, day, nil
	case "GLL":
		e.void = string(c[2]) != "A"
	case "RMC":
		e.rmc, e.void = true, string(c[2]) != "A"
		p.Speed, _ = scalar.ParseMeasure(c[7], scalar.KmhPerKnot)
		p.Course, _ = scalar.ParseMeasure(c[8], 1)
		if len(c[9]) == 6 {
			day, _ = scalar.DayStart(scalar.FullYear(scalar.Atoi(c[9][4:])), scalar.Atoi(c[9][2:4]), scalar.Atoi(c[9][:2]))
		}
		if day == 0 && len(c[9]) > 0 && !e.void {
			return e, 0, fmt.Errorf("the date %s is not ddmmyy", scalar.Excerpt(c[9]))
		}
	case "GGA", "GNS":
		e.gga = true
		place = c[2:]
		if kind == "GGA" {
			e.void = scalar.Atoi(c[6]) == 0
			p.FixQuality, _ = scalar.ParseMeasure(c[6], 1)
		} else {
			e.void = len(bytes.Trim(c[6], "N")) == 0 // a letter for each constellation
		}
		p.Satellites, _ = scalar.ParseMeasure(c[7], 1)
		p.HDOP, _ = scalar.ParseMeasure(c[8], 1)
		p.Altitude, _ = scalar.ParseMeasure(c[9], 1)
	}
	if e.void || len(place[0]) == 0 {
		return e, day, nil
	}
	lat, latOK := parseDegrees(place[0], place[1], "N", "S")
	lon, lonOK := parseDegrees(place[2], place[3], "E", "W")
	if !latOK || !lonOK {
		return e, 0, fmt.Errorf("the position %s is not ddmm.mm,N,dddmm.mm,E", scalar.Excerpt(bytes.Join(place[:4], []byte(","))))
	}
	e.placed = true
	return e, day, scalar.SetPlace(p, lat, lon)
}

func parseDegrees(value, side []byte, plus, minus string) (int64, bool) {
	n, ok := scalar.ParseScaled(value, 7)
	n, valid := scalar.FromDegreesMinutes(n)
	ok = ok && valid && n >= 0
	if string(side) == minus {
		return -n, ok
	}
	return n, ok && string(side) == plus
}

// IsSentence recognises a sound sentence of a kind that is read.
func IsSentence(line []byte) bool {
	_, cells, _ := new(Decoder).split(line)
	return cells != nil
}
